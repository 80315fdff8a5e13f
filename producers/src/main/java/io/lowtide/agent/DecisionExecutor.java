package io.lowtide.agent;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.client.UnreachableException;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.HostReading;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Carries out one decision at a time on each of its callers' threads, and at most once. */
final class DecisionExecutor {
    private static final Logger LOG = LoggerFactory.getLogger(DecisionExecutor.class);

    private final PlatformCommands commands;
    private final Duration wakeTimeout;
    private final Journal journal;
    private final ManagedServers servers;
    private final Supplier<List<HostReading>> telemetry;
    private final LongSupplier clockMs;

    DecisionExecutor(
            PlatformCommands commands,
            Duration wakeTimeout,
            Journal journal,
            ManagedServers servers,
            Supplier<List<HostReading>> telemetry,
            LongSupplier clockMs) {
        this.commands = commands;
        this.wakeTimeout = wakeTimeout;
        this.journal = journal;
        this.servers = servers;
        this.telemetry = telemetry;
        this.clockMs = clockMs;
    }

    /** The outcome to send, if there is one. A repeat gets the first one's. */
    Optional<ActionOutcome> carryOut(Decision decision) throws InterruptedException {
        if (expired(decision) || !journal.start(decision)) {
            return journal.outcome(decision);
        }
        ActionOutcome outcome = attempt(decision);
        journal.finish(decision, outcome);
        LOG.info(
                "{} {}{}: {}",
                decision.getId(),
                outcome.getKind(),
                outcome.getDetail().isEmpty() ? "" : " (" + outcome.getDetail() + ")",
                decision.getExplanation());
        return Optional.of(outcome);
    }

    private boolean expired(Decision decision) {
        return clockMs.getAsLong() >= decision.getExpiresMs();
    }

    private ActionOutcome attempt(Decision decision) throws InterruptedException {
        try {
            List<HostReading> reading = decision.getKind() == DecisionKind.WAKE ? List.of() : telemetry.get();
            Optional<String> refusal = expired(decision)
                    ? Optional.of("it expired before it could start")
                    : servers.admit(decision, reading, clockMs.getAsLong());
            if (refusal.isPresent()) {
                return new ActionOutcome(decision.getId(), OutcomeKind.REFUSED, refusal.get());
            }
        } catch (UnreachableException e) {
            return new ActionOutcome(decision.getId(), OutcomeKind.REFUSED, String.valueOf(e.getMessage()));
        }
        CommandResult result;
        try {
            result = commands.start(decision).get();
        } catch (ExecutionException e) {
            throw new IllegalStateException(e.getCause());
        }
        if (result instanceof CommandResult.Refused refused) {
            servers.end(decision, false, clockMs.getAsLong());
            return new ActionOutcome(decision.getId(), OutcomeKind.REFUSED, refused.reason());
        }
        Optional<String> failure =
                result instanceof CommandResult.Failed failed ? Optional.of(failed.message()) : Optional.empty();
        if (failure.isEmpty() && decision.getKind() == DecisionKind.WAKE && !comesUp(decision.getServerId())) {
            failure = Optional.of("it did not answer within " + wakeTimeout.toSeconds() + " s of the command");
        }
        servers.end(decision, failure.isEmpty(), clockMs.getAsLong());
        return new ActionOutcome(
                decision.getId(), failure.isEmpty() ? OutcomeKind.DONE : OutcomeKind.FAILED, failure.orElse(""));
    }

    /** A wake is done when the server shows in telemetry again, not when its command returns. */
    private boolean comesUp(@Nullable String serverId) throws InterruptedException {
        long deadlineMs = clockMs.getAsLong() + wakeTimeout.toMillis();
        while (clockMs.getAsLong() < deadlineMs) {
            try {
                if (telemetry.get().stream().anyMatch(host -> host.id().equals(serverId))) {
                    return true;
                }
            } catch (UnreachableException e) {
                LOG.debug("Still waiting for {}: {}", serverId, e.getMessage());
            }
            Thread.sleep(Math.min(5000, servers.intervalMs() / 2));
        }
        return false;
    }
}
