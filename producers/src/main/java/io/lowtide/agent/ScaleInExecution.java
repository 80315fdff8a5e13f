package io.lowtide.agent;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.Blame;
import io.lowtide.avro.Decision;
import io.lowtide.platform.CommandResult;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** The removal of a replica. It is done when its server no longer lists it. */
final class ScaleInExecution extends Execution {
    private final String replicaId;

    ScaleInExecution(ExecutionContext context, Decision decision) {
        super(context, decision);
        replicaId = requireNonNull(decision.getReplicaId());
    }

    @Override
    Optional<ActionOutcome> check(Observation seen, long nowMs) {
        return checkServer(seen)
                .or(() -> seen.holds(serverId, replicaId)
                        ? Optional.empty()
                        : refused(Blame.NOBODY, replicaId + " is not on " + serverId));
    }

    @Override
    CompletableFuture<CommandResult> run() {
        return context.platform()
                .guests()
                .removeReplica(decision.getId(), requireNonNull(decision.getAppId()), replicaId, serverId);
    }

    @Override
    Optional<ActionOutcome> verify(Observation seen, CommandResult result, long nowMs) {
        if (seen.host(serverId).isPresent() && !seen.holds(serverId, replicaId)) {
            return done();
        }
        if (result.failure().isPresent()) {
            return failed(null, result.failure().get());
        }
        return overdue(nowMs)
                ? failed(null, "its command succeeded, but " + replicaId + " is not seen to have gone")
                : Optional.empty();
    }
}
