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
 * Checks a server before an operator's hook restarts it in a maintenance, since that restart does not pass the shutdown
 * gate. The check is costly, so it is made only for the server whose turn it is.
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
