package io.lowtide.agent;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.client.UnreachableException;
import io.lowtide.event.InvalidEventException;
import io.lowtide.telemetry.TelemetrySource;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Carries out one decision at a time on each of its callers' threads, and at most once. */
final class Operator {
    private static final Logger LOG = LoggerFactory.getLogger(Operator.class);

    private final Hooks hooks;
    private final Journal journal;
    private final Roster roster;
    private final Supplier<List<TelemetrySource.Host>> telemetry;
    private final LongSupplier clockMs;

    Operator(
            Hooks hooks,
            Journal journal,
            Roster roster,
            Supplier<List<TelemetrySource.Host>> telemetry,
            LongSupplier clockMs) {
        this.hooks = hooks;
        this.journal = journal;
        this.roster = roster;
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
        List<String> command;
        try {
            command = hooks.command(decision);
            List<TelemetrySource.Host> reading = decision.getKind() == DecisionKind.WAKE ? List.of() : telemetry.get();
            Optional<String> refusal = expired(decision)
                    ? Optional.of("it expired before it could start")
                    : roster.admit(decision, reading, clockMs.getAsLong());
            if (refusal.isPresent()) {
                return new ActionOutcome(decision.getId(), OutcomeKind.REFUSED, refusal.get());
            }
        } catch (InvalidEventException | UnreachableException e) {
            return new ActionOutcome(decision.getId(), OutcomeKind.REFUSED, String.valueOf(e.getMessage()));
        }
        Path output = journal.folder().resolve("running-" + decision.getSequence() + ".log");
        Optional<String> failure = hooks.run(command, output);
        keepIfFailed(output, failure.isPresent(), decision);
        if (failure.isEmpty() && decision.getKind() == DecisionKind.WAKE && !comesUp(decision.getServerId())) {
            failure = Optional.of("it did not answer within " + hooks.timeout().toSeconds() + " s of the command");
        }
        roster.end(decision, failure.isEmpty(), clockMs.getAsLong());
        return new ActionOutcome(
                decision.getId(), failure.isEmpty() ? OutcomeKind.DONE : OutcomeKind.FAILED, failure.orElse(""));
    }

    private static void keepIfFailed(Path output, boolean failed, Decision decision) {
        try {
            if (failed && Files.exists(output)) {
                Path kept = output.resolveSibling(
                        "failed-" + decision.getKind().name().toLowerCase(Locale.ROOT) + ".log");
                Files.move(output, kept, StandardCopyOption.REPLACE_EXISTING);
                LOG.warn("The output of the command for {} is in {}", decision.getId(), kept);
            }
            Files.deleteIfExists(output);
        } catch (IOException e) {
            LOG.warn("Could not tidy {}: {}", output, e.getMessage());
        }
    }

    /** A wake is done when the server shows in telemetry again, not when its command returns. */
    private boolean comesUp(@Nullable String serverId) throws InterruptedException {
        long deadlineMs = clockMs.getAsLong() + hooks.timeout().toMillis();
        while (clockMs.getAsLong() < deadlineMs) {
            try {
                if (telemetry.get().stream().anyMatch(host -> host.id().equals(serverId))) {
                    return true;
                }
            } catch (UnreachableException e) {
                LOG.debug("Still waiting for {}: {}", serverId, e.getMessage());
            }
            Thread.sleep(Math.min(5000, roster.intervalMs() / 2));
        }
        return false;
    }
}
