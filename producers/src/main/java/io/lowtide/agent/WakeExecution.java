package io.lowtide.agent;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.Blame;
import io.lowtide.avro.Decision;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.PowerReading;
import io.lowtide.platform.Problem;
import io.lowtide.sam.ServerManager;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/** A power-on. It is done when the server answers with a list of guests that is believed. */
final class WakeExecution extends PowerExecution {
    /** A BMC ignores a power-on while its server is still shutting down, and a packet can be lost, so it is sent again this often. */
    private static final long REPEAT_MS = Duration.ofSeconds(30).toMillis();

    private long repeatedMs;
    private CompletableFuture<CommandResult> repeat = CompletableFuture.completedFuture(CommandResult.success());

    WakeExecution(ExecutionContext context, Decision decision) {
        super(context, decision);
    }

    /** A guest that starts with the server must not be running elsewhere, so then every server is looked at. */
    @Override
    Set<String> serversToObserve() {
        boolean startsGuests = context.servers()
                .find(serverId)
                .filter(server -> !server.autostartGuests.isEmpty())
                .isPresent();
        return startsGuests && !started() ? context.servers().ids() : Set.of(serverId);
    }

    @Override
    Optional<ActionOutcome> check(Observation seen, long nowMs) {
        boolean off = freshPower.take(nowMs).state() == PowerReading.State.OFF;
        if (context.servers()
                .usableManager(serverId)
                .filter(ServerManager::shuttingDown)
                .isPresent()) {
            return refused(Blame.TARGET, serverId + " is still shutting down");
        }
        if (seen.outage() != null && (!off || !server().autostartGuests.isEmpty())) {
            return refused(Blame.NOBODY, seen.outage());
        }
        // A server that answers may be one that has yet to act on a shutdown, so its answer must not pass for a wake.
        if (!off && seen.host(serverId).isPresent()) {
            return refused(Blame.NOBODY, serverId + " is up already");
        }
        server().toldToShutDownMs = null;
        return context.servers().secondCopies().atStartOf(server()).stream()
                .findFirst()
                .map(
                        guestId -> "it would start a second copy of " + guestId
                                + ", which is defined on it with autostart; switch it on only while that guest is stopped, and remove the definition")
                .or(() -> server().pairing
                        .mistake()
                        .filter(unused ->
                                requireNonNull(server().inspection).wake().byBmc())
                        .map(Problem::text))
                .flatMap(cause -> refused(Blame.TARGET, cause));
    }

    @Override
    void start(long nowMs) {
        server().toldToWakeMs = nowMs;
        super.start(nowMs);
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
    Optional<ActionOutcome> verify(Observation seen, CommandResult result, long nowMs) {
        PowerReading power = freshPower.take(nowMs);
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
        boolean mayBeOff = off
                || (power.state() != PowerReading.State.ON
                        && seen.host(serverId).isEmpty());
        // Only a wake that this agent started is repeated. One taken over from another agent has passed none of its
        // checks.
        if (mayBeOff
                && context.journal().wasStarted(decision)
                && repeat.isDone()
                && sinceCommandEndedMs(nowMs) >= repeatedMs + REPEAT_MS) {
            repeatedMs = sinceCommandEndedMs(nowMs);
            repeat = run();
        }
        return Optional.empty();
    }
}
