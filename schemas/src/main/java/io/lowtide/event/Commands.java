package io.lowtide.event;

import io.lowtide.avro.CommandKind;
import io.lowtide.avro.GridRates;
import io.lowtide.avro.Handover;
import io.lowtide.avro.MaintenanceRequest;
import io.lowtide.avro.MaintenanceStep;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.WaitingApps;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Builds the operator commands that need more than a kind and a server. */
public final class Commands {
    private Commands() {}

    /** Clears either a server or an application. The other argument is null. */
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

    /** Tells the leader why the agent sees no server. */
    public static OperatorCommand outage(String cause) {
        OperatorCommand command = new OperatorCommand(CommandKind.OUTAGE, null, null);
        command.setCause(Require.oneLine(cause));
        return command;
    }

    /** Tells the leader of all applications that wait for a server. */
    public static OperatorCommand waiting(List<WaitingApps> all) {
        OperatorCommand command = new OperatorCommand(CommandKind.WAITING, null, null);
        command.setWaiting(all);
        return command;
    }

    /** Pauses the cluster for a fault of a server, which is escalated and held until it is cleared. */
    public static OperatorCommand pauseFor(String serverId, String cause) {
        OperatorCommand command = new OperatorCommand(CommandKind.PAUSE, serverId, null);
        command.setCause(Require.oneLine(cause));
        command.setOperator("the agent");
        return command;
    }

    /** Pauses the cluster before every server is switched on. */
    public static OperatorCommand pauseToWakeAll() {
        OperatorCommand command = new OperatorCommand(CommandKind.PAUSE, null, null);
        command.setWakesAll(true);
        return command;
    }

    public static OperatorCommand approve(String proposalId) {
        OperatorCommand command = new OperatorCommand(CommandKind.APPROVE, null, null);
        command.setProposalId(proposalId);
        return command;
    }

    /** Without a span the rejection lasts for a day. */
    public static OperatorCommand reject(String proposalId, @Nullable Duration span) {
        OperatorCommand command = new OperatorCommand(CommandKind.REJECT, null, null);
        command.setProposalId(proposalId);
        command.setForMs(span == null ? null : span.toMillis());
        return command;
    }

    /** Without a span the server stays on for an hour. */
    public static OperatorCommand wake(String serverId, @Nullable Duration span) {
        OperatorCommand command = new OperatorCommand(CommandKind.WAKE, serverId, null);
        command.setForMs(span == null ? null : span.toMillis());
        return command;
    }

    public static OperatorCommand pin(String appId, boolean pinned) {
        OperatorCommand command = new OperatorCommand(pinned ? CommandKind.PIN : CommandKind.UNPIN, null, null);
        command.setAppId(appId);
        return command;
    }

    /** Only the steps WORK_BEGUN, WORK_DONE and WORK_FAILED need a server. */
    public static OperatorCommand maintain(MaintenanceStep step, @Nullable String serverId) {
        OperatorCommand command = new OperatorCommand(CommandKind.MAINTAIN, serverId, null);
        command.setMaintenance(new MaintenanceRequest(step, List.of(), false, null, null, null));
        return command;
    }
}
