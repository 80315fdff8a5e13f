package io.lowtide.agent;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.Blame;
import io.lowtide.avro.Decision;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.PowerReading;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** A shutdown. It starts only on fresh evidence that the server is empty, and is done only when the server is off. */
final class SleepExecution extends PowerExecution {
    /** Where power cannot be read, a server counts as off once it has not answered for this long. */
    private static final long LONGEST_QUIET_MS = Duration.ofSeconds(30).toMillis();

    private long quietSinceMs = -1;

    SleepExecution(ExecutionContext context, Decision decision) {
        super(context, decision);
    }

    @Override
    Optional<ActionOutcome> check(Observation seen, long nowMs) {
        PowerReading power = takePowerReading(nowMs);
        return switch (power.state()) {
            case OFF ->
                seen.host(serverId).isEmpty()
                        ? done()
                        : refused(Blame.TARGET, "its BMC says that it is off, but it answers; is that its own BMC?");
            // A server whose BMC does not answer could not be woken again.
            case FAILED -> refused(Blame.TARGET, power.problem());
            case ON, UNSUPPORTED -> checkServer(seen);
        };
    }

    @Override
    CompletableFuture<CommandResult> run() {
        return context.platform().power().shutDown(decision.getId(), serverId);
    }

    /** A command that fails may have worked all the same, as when the server goes down under its own ssh session. */
    @Override
    Optional<ActionOutcome> verify(Observation seen, CommandResult result, long nowMs) {
        PowerReading power = takePowerReading(nowMs);
        boolean quiet = seen.outage() == null && seen.host(serverId).isEmpty();
        quietSinceMs = !quiet ? -1 : quietSinceMs < 0 ? nowMs : quietSinceMs;
        long enoughQuietMs = Math.min(LONGEST_QUIET_MS, context.servers().intervalMs());
        if (power.state() == PowerReading.State.OFF
                || (power.state() == PowerReading.State.UNSUPPORTED
                        && quiet
                        && nowMs - quietSinceMs >= enoughQuietMs)) {
            return done();
        }
        if (!overdue(nowMs)) {
            return Optional.empty();
        }
        return failed(
                Blame.TARGET,
                result.failure()
                        .orElse(serverId + " was not seen off within " + timeoutMs() / 1000 + " s"
                                + (power.problem().isEmpty() ? "" : ": " + power.problem())));
    }
}
