package io.lowtide.agent;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.Decision;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.GuestControl;
import io.lowtide.platform.PowerControl;
import java.util.concurrent.CompletableFuture;

/** Turns a decision into the platform's command for it. */
public record PlatformCommands(GuestControl guests, PowerControl power) {
    public CompletableFuture<CommandResult> start(Decision decision) {
        String id = decision.getId();
        String server = requireNonNull(decision.getServerId());
        String app = requireNonNullElse(decision.getAppId(), "");
        String source = requireNonNullElse(decision.getSourceServerId(), "");
        String replica = requireNonNullElse(decision.getReplicaId(), "");
        return switch (decision.getKind()) {
            case ADMIT -> guests.start(id, app, server);
            case MIGRATE -> guests.migrate(id, app, source, server);
            case SCALE_OUT -> guests.addReplica(id, app, source, replica, server);
            case SCALE_IN -> guests.removeReplica(id, app, replica, server);
            case WAKE -> power.powerOn(id, server);
            case SLEEP -> power.shutDown(id, server);
            case SET_FREQUENCY -> power.setFrequency(id, server, requireNonNull(decision.getFrequencyMhz()));
            case REJECT, ESCALATE, UNKNOWN -> CommandResult.refusal("there is no command for " + decision.getKind());
        };
    }
}
