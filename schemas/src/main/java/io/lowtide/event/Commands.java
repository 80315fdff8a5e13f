package io.lowtide.event;

import io.lowtide.avro.CommandKind;
import io.lowtide.avro.GridRates;
import io.lowtide.avro.Handover;
import io.lowtide.avro.OperatorCommand;
import org.jspecify.annotations.Nullable;

/** The commands that have a field of their own. */
public final class Commands {
    private Commands() {}

    /** One of the two is null. */
    public static OperatorCommand clear(@Nullable String serverId, @Nullable String appId) {
        return new OperatorCommand(CommandKind.CLEAR, serverId, null, appId, null, null, null);
    }

    public static OperatorCommand lease(String agentId) {
        return new OperatorCommand(CommandKind.LEASE, null, null, null, agentId, null, null);
    }

    public static OperatorCommand setRates(GridRates rates) {
        return new OperatorCommand(CommandKind.SET_RATES, null, null, null, null, rates, null);
    }

    public static OperatorCommand handover(Handover step) {
        return new OperatorCommand(CommandKind.HANDOVER, null, null, null, null, null, step);
    }
}
