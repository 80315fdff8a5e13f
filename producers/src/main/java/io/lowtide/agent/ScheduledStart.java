package io.lowtide.agent;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.Blame;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.Scheduler;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** An admission on a platform that places guests by itself. There is no command: it is done when the guest has a server. */
final class ScheduledStart extends Execution {
    /** A scheduler tries a waiting guest again within seconds of a server's opening. */
    private static final long PATIENCE_MS = Duration.ofMinutes(1).toMillis();

    private final Scheduler scheduler;
    private final String guestId;

    ScheduledStart(ExecutionContext context, Decision decision, Scheduler scheduler) {
        super(context, decision);
        this.scheduler = scheduler;
        guestId = requireNonNull(decision.getAppId());
    }

    @Override
    Optional<ActionOutcome> check(Observation seen, long nowMs) {
        return decision.getKind() == DecisionKind.ADMIT
                        && scheduler.locate(guestId).isPresent()
                ? Optional.empty()
                : refused(Blame.NOBODY, "its platform starts guests by itself, and has none of that name waiting");
    }

    @Override
    CompletableFuture<CommandResult> run() {
        return CompletableFuture.completedFuture(CommandResult.success());
    }

    @Override
    Optional<ActionOutcome> verify(Observation seen, CommandResult result, long nowMs) {
        Optional<Scheduler.Place> place = scheduler.locate(guestId);
        String reached = place.map(Scheduler.Place::serverId).orElse(null);
        if (reached != null) {
            ActionOutcome done = new ActionOutcome(
                    decision.getId(), OutcomeKind.DONE, reached.equals(serverId) ? "" : "it was put on " + reached);
            done.setServerId(reached);
            return Optional.of(done);
        }
        return place.isPresent() && sinceStartMs(nowMs) < PATIENCE_MS
                ? Optional.empty()
                : refused(
                        Blame.NOBODY,
                        place.isEmpty()
                                ? "it has been deleted"
                                : "its platform's scheduler has not placed it, although " + serverId + " is up");
    }
}
