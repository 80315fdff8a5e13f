package io.lowtide.agent;

import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.MaintenancePhase;
import io.lowtide.avro.MaintenanceStatus;
import io.lowtide.event.Require;
import io.lowtide.platform.ClusterObserver;
import io.lowtide.platform.Duty;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Takes a last look at the server whose turn it is in a maintenance. An operator's hook restarts that server, so no
 * shutdown of Lowtide's own would. The look is costly, so every other server counts as not looked at.
 */
final class RestartCheck {
    static final String NOT_LOOKED_AT = "its agent has yet to take a last look at it";

    private final ClusterObserver observer;
    private @Nullable String serverInTurn;

    RestartCheck(ClusterObserver observer) {
        this.observer = observer;
    }

    void follow(ClusterStatus status) {
        MaintenanceStatus maintenance = status.getMaintenance();
        serverInTurn = maintenance != null
                        && (maintenance.getPhase() == MaintenancePhase.DRAINING
                                || maintenance.getPhase() == MaintenancePhase.READY)
                ? maintenance.getServerId()
                : null;
    }

    void judge(ManagedServer server) {
        String delay = server.id.equals(serverInTurn) && server.answering
                ? server.rules
                        .cause(term -> term == Duty.Term.UNTIL_JOB_ENDS)
                        .or(() -> observer.unlistedGuest(server.id).map(Require::oneLine))
                        .orElse(null)
                : NOT_LOOKED_AT;
        server.profileStale |= !Objects.equals(delay, server.restartDelay);
        server.restartDelay = delay;
    }
}
