package io.lowtide.leader.topology;

import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.Tick;
import io.lowtide.client.Topics;
import io.lowtide.leader.core.Leader;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.apache.kafka.streams.processor.Cancellable;
import org.apache.kafka.streams.processor.PunctuationType;
import org.jspecify.annotations.Nullable;

/** Appends the ticks of one partition's live clusters to the log. It decides nothing: a tick takes effect when it comes back. */
final class Ticker {
    private static final long TICK_MS = 5000;

    /** How long after a command, or its first event, a cluster gets a tick. */
    private static final long SOON_MS = 200;

    private final Sinks sinks;
    private final Leaders leaders;
    private final CommitWatch commits;
    private final int partition;
    private final Map<String, Long> tickedMs = new HashMap<>();
    private @Nullable Cancellable timer;
    private long timerDueMs = Long.MAX_VALUE;
    private boolean handledTick;

    /**
     * When the first tick was sent after one had been handled. Only such a tick shows that commits work: an earlier one
     * may have been committed alone, while the topics that take a tick's results are down.
     */
    private long firstProofMs = Long.MAX_VALUE;

    Ticker(Sinks sinks, Leaders leaders, CommitWatch commits) {
        this.sinks = sinks;
        this.leaders = leaders;
        this.commits = commits;
        partition = sinks.context().taskId().partition();
        watchCommits();
        setTimer(sinks.context().currentSystemTimeMs(), SOON_MS);
    }

    /** Kafka Streams commits after each punctuation, so one is set only for when a tick is due. */
    private void setTimer(long nowMs, long delayMs) {
        if (nowMs + delayMs < timerDueMs) {
            cancelTimer();
            timerDueMs = nowMs + delayMs;
            timer = sinks.context()
                    .schedule(Duration.ofMillis(delayMs), PunctuationType.WALL_CLOCK_TIME, this::appendTicks);
        }
    }

    private void cancelTimer() {
        if (timer != null) {
            timer.cancel();
        }
        timerDueMs = Long.MAX_VALUE;
    }

    private void appendTicks(long nowMs) {
        cancelTimer();
        leaders.all().forEach((clusterId, leader) -> {
            if (!getsTicks(clusterId)) {
                tickedMs.remove(clusterId);
                return;
            }
            long periodMs = Math.min(TICK_MS, leader.intervalMs().orElseThrow());
            if (nowMs / periodMs != tickedMs.getOrDefault(clusterId, 0L) / periodMs) {
                tickedMs.put(clusterId, nowMs);
                sinks.send(sinks.topics().events(), clusterId, new ClusterEvent(clusterId, nowMs, new Tick(true)));
            }
            setTimer(nowMs, periodMs - nowMs % periodMs);
        });
        if (handledTick) {
            firstProofMs = Math.min(firstProofMs, nowMs);
        }
        watchCommits();
    }

    private void watchCommits() {
        if (leaders.all().keySet().stream().anyMatch(this::getsTicks)) {
            commits.expectTicks(partition);
        } else {
            commits.expectNoTicks(partition);
        }
    }

    private boolean getsTicks(String clusterId) {
        Leader leader = leaders.all().get(clusterId);
        return !Topics.isReplay(clusterId)
                && leader != null
                && leader.intervalMs().isPresent();
    }

    /** To be called once an event has been handled. */
    void follow(ClusterEvent event) {
        String clusterId = event.getClusterId();
        if (event.getBody() instanceof OperatorCommand command
                && command.getKind() != CommandKind.SET_RATES
                && command.getKind() != CommandKind.OUTAGE
                && command.getKind() != CommandKind.HANDOVER) {
            tickedMs.remove(clusterId);
        }
        if (!Topics.isReplay(clusterId) && !tickedMs.containsKey(clusterId)) {
            setTimer(sinks.context().currentSystemTimeMs(), SOON_MS);
            // The commit of a cluster's first event may hang before the timer can run.
            if (getsTicks(clusterId)) {
                commits.expectTicks(partition);
            }
        }
        if (event.getBody() instanceof Tick && getsTicks(clusterId)) {
            handledTick = true;
            if (event.getTimeMs() >= firstProofMs) {
                commits.committed(partition);
            }
        }
    }
}
