package io.lowtide.agent;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.Blame;
import io.lowtide.avro.Decision;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.PowerReading;
import io.lowtide.sam.ServerManager;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** A power-on. It is done when the server answers with a list of guests that is believed. */
final class WakeExecution extends PowerExecution {
    /** A BMC ignores a power-on while its server is still shutting down, so it is sent again this often. */
    private static final long REPEAT_MS = Duration.ofSeconds(30).toMillis();

    private long repeatedMs;

    WakeExecution(ExecutionContext context, Decision decision) {
        super(context, decision);
    }

    @Override
    Optional<ActionOutcome> check(Observation seen, long nowMs) {
        boolean off = takePowerReading(nowMs).state() == PowerReading.State.OFF;
        if (context.servers()
                .usableManager(serverId)
                .filter(ServerManager::shuttingDown)
                .isPresent()) {
            return refused(Blame.TARGET, serverId + " is still shutting down");
        }
        if (!off && seen.outage() != null) {
            return refused(Blame.NOBODY, seen.outage());
        }
        // A server that answers may be one that has yet to act on a shutdown, so its answer must not pass for a wake.
        return !off && seen.host(serverId).isPresent()
                ? refused(Blame.NOBODY, serverId + " is up already")
                : Optional.empty();
    }

    private boolean up(Observation seen) {
        return seen.host(serverId)
                .filter(host -> host.listing().doubt() == null)
                .isPresent();
    }

    @Override
    CompletableFuture<CommandResult> run() {
        return context.platform().power().powerOn(decision.getId(), serverId);
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // The next power reading shows what came of the repeat.
    Optional<ActionOutcome> verify(Observation seen, CommandResult result, long nowMs) {
        PowerReading power = takePowerReading(nowMs);
        boolean off = power.state() == PowerReading.State.OFF;
        if (!off && up(seen)) {
            Long tookMs = context.options().live() && !rejoined()
                    ? Long.valueOf(Math.min(86_400_000, sinceStartMs(nowMs)))
                    : null;
            return Optional.of(new ActionOutcome(decision.getId(), OutcomeKind.DONE, "", null, null, tookMs));
        }
        if (result.failure().isPresent() && power.state() != PowerReading.State.ON) {
            return failed(Blame.TARGET, result.failure().get());
        }
        if (overdue(nowMs)) {
            return failed(
                    Blame.TARGET,
                    serverId + (off ? " was still off " : " did not answer ") + timeoutMs() / 1000
                            + " s after the command");
        }
        if (off && sinceCommandEndedMs(nowMs) >= repeatedMs + REPEAT_MS) {
            repeatedMs = sinceCommandEndedMs(nowMs);
            run();
        }
        return Optional.empty();
    }
}
