package io.lowtide.client;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.event.Require;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Hands a program of one's own the decisions of a cluster that may be carried out, and takes their outcomes.
 *
 * <p>It gives a decision only before its expiry, only while a current status lists it as startable, only if no agent
 * of Lowtide's has acted since it was made, and only once, also across restarts. The caller must still check that an application is on its
 * {@code sourceServerId}, and that a server holds nothing before a {@code SLEEP}. Run one for each cluster, with a clock that is right.
 *
 * <p>{@link #next} is for one thread. Outcomes may be reported from any.
 */
public final class ClusterExecutor implements AutoCloseable {
    /** A leader writes a status every five seconds. An older one than this may not know of a pause. */
    private static final long MOST_STATUS_AGE_MS = 30_000;

    /** No decision lasts longer. */
    private static final Duration LONGEST_DECISION = Duration.ofDays(1);

    private static final Duration POLL = Duration.ofMillis(200);

    private final String clusterId;

    private final long openedMs;
    private final StartedDecisions started;
    private final TopicReader reader;
    private final TelemetryProducer producer;
    private final Map<String, Decision> waiting = new HashMap<>();

    /** The last time at which an agent acted. It may have started any decision up to then. */
    private long agentUntilMs = Long.MIN_VALUE;

    private @Nullable ClusterStatus status;

    /**
     * Connects, and reads the decisions that are still open.
     *
     * @param journal a file of this executor's own that outlasts it, in which it notes what it has handed out
     * @throws IOException if that cannot be used, or another executor has it
     */
    public ClusterExecutor(Connection connection, String clusterId, Path journal) throws IOException {
        this.clusterId = clusterId;
        openedMs = System.currentTimeMillis();
        started = new StartedDecisions(journal, openedMs - 2 * LONGEST_DECISION.toMillis());
        try {
            List<String> topics = new ArrayList<>(TopicSetup.decisionTopics(connection));
            topics.add(connection.topics().status());
            reader = new TopicReader(
                    connection,
                    topics,
                    clusterId,
                    Instant.ofEpochMilli(openedMs).minus(LONGEST_DECISION));
            producer = new TelemetryProducer(connection);
        } catch (RuntimeException e) {
            started.close();
            throw e;
        }
    }

    /**
     * Waits up to this long for a decision that may start now. Start it at once, and report its outcome. One that was
     * handed out before a restart, and has no outcome, is reported as failed here.
     *
     * @throws IOException if the journal cannot be written, so that nothing may start
     */
    public Optional<Decision> next(Duration patience) throws IOException {
        long deadline = System.nanoTime() + patience.toNanos();
        do {
            // A later status may have withdrawn a decision, so all that Kafka has is read first.
            reader.readLatest(this::take);
            // An outcome can take long to send, so the status is read again after one.
            while (answerUnstartable()) {
                reader.readLatest(this::take);
            }
            Optional<Decision> next = firstStartable();
            if (next.isPresent()) {
                waiting.remove(next.get().getId());
                started.add(next.get());
                return next;
            }
            reader.poll(POLL).forEach(this::take);
        } while (System.nanoTime() < deadline);
        return Optional.empty();
    }

    private void take(Object value) {
        if (value instanceof ClusterStatus next) {
            status = next;
            agentUntilMs = next.getLease() == null ? agentUntilMs : next.getTimeMs();
        } else if (value instanceof Decision decision
                && !Set.of(DecisionKind.REJECT, DecisionKind.ESCALATE, DecisionKind.UNKNOWN)
                        .contains(decision.getKind())) {
            waiting.put(decision.getId(), decision);
        }
    }

    private boolean expired(Decision decision) {
        return Math.max(System.currentTimeMillis(), status == null ? 0 : status.getTimeMs()) >= decision.getExpiresMs();
    }

    /** Drops the decisions that will never start here, and returns whether it sent an outcome for any. */
    private boolean answerUnstartable() {
        boolean answered = false;
        for (Decision decision : List.copyOf(waiting.values())) {
            boolean anothers = decision.getTimeMs() <= agentUntilMs;
            if (started.wasInterrupted(decision)) {
                failed(decision, "its executor was restarted while it ran");
                answered = true;
            } else if (!started.contains(decision) && !anothers) {
                if (!expired(decision)) {
                    continue;
                }
                // Of an earlier one it is not known that nobody has started it.
                if (decision.getTimeMs() >= openedMs) {
                    refused(decision, "it expired before it could start");
                    answered = true;
                }
            }
            waiting.remove(decision.getId());
        }
        return answered;
    }

    private Optional<Decision> firstStartable() {
        if (status == null
                || status.getLease() != null
                || Math.abs(System.currentTimeMillis() - status.getTimeMs()) > MOST_STATUS_AGE_MS) {
            return Optional.empty();
        }
        Set<Long> startable = new HashSet<>(requireNonNullElse(status.getStartable(), List.of()));
        return waiting.values().stream()
                .filter(decision -> startable.contains(decision.getSequence()) && !expired(decision))
                .min(Comparator.comparingLong(Decision::getSequence));
    }

    /** Says that its effect has been seen. Each of these methods returns once Kafka has the outcome. */
    public void done(Decision decision) {
        report(decision, new ActionOutcome(decision.getId(), OutcomeKind.DONE, ""));
    }

    /** Says that nothing of it was started. */
    public void refused(Decision decision, String cause) {
        report(decision, new ActionOutcome(decision.getId(), OutcomeKind.REFUSED, Require.oneLine(cause)));
    }

    /** Says that it was started, and its effect was not seen. The leader allows for its taking effect later. */
    public void failed(Decision decision, String cause) {
        report(
                decision,
                new ActionOutcome(decision.getId(), OutcomeKind.FAILED, Require.oneLine(cause), null, true, null));
    }

    /** Sends an outcome with further fields, such as whose fault a failure was. */
    public void report(Decision decision, ActionOutcome outcome) {
        Require.that(decision.getId().equals(outcome.getDecisionId()), "the outcome is of another decision");
        producer.send(clusterId, outcome);
        producer.flush();
        started.noteOutcome(decision);
    }

    @Override
    public void close() throws IOException {
        reader.close();
        producer.close();
        started.close();
    }
}
