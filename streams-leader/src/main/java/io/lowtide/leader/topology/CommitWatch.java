package io.lowtide.leader.topology;

import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.LongSupplier;

/**
 * Knows for how long each partition with a live cluster has shown no commit. Thread-safe.
 *
 * <p>A tick is written in a transaction, so it comes back through the log only while commits work. The times are kept
 * here because Kafka Streams replaces a processor whose commit has failed, and stays in its state RUNNING meanwhile.
 */
public final class CommitWatch {
    private final LongSupplier nanoTime;
    private final Map<Integer, Long> waitingSinceNanos = new HashMap<>();

    CommitWatch(LongSupplier nanoTime) {
        this.nanoTime = nanoTime;
    }

    /** Starts timing a partition that has a live cluster, unless it is timed already. */
    synchronized void expectTicks(int partition) {
        waitingSinceNanos.putIfAbsent(partition, nanoTime.getAsLong());
    }

    synchronized void expectNoTicks(int partition) {
        waitingSinceNanos.remove(partition);
    }

    synchronized void committed(int partition) {
        waitingSinceNanos.put(partition, nanoTime.getAsLong());
    }

    /** Forgets the partitions that have gone to other leaders. */
    synchronized void retain(Set<Integer> partitions) {
        waitingSinceNanos.keySet().retainAll(partitions);
    }

    /** Resets every timer, for a delay that Kafka did not cause. */
    synchronized void restart() {
        waitingSinceNanos.replaceAll((partition, since) -> nanoTime.getAsLong());
    }

    /** Describes the stall, if a partition has waited for this long. */
    synchronized Optional<String> stall(Duration limit) {
        long nowNanos = nanoTime.getAsLong();
        List<String> stalled = waitingSinceNanos.entrySet().stream()
                .filter(entry -> nowNanos - entry.getValue() >= limit.toNanos())
                .map(Map.Entry::getKey)
                .sorted()
                .map(String::valueOf)
                .toList();
        return stalled.isEmpty()
                ? Optional.empty()
                : Optional.of("commits have stalled: no tick has come back through Kafka on "
                        + (stalled.size() == 1 ? "partition " : "partitions ") + String.join(", ", stalled)
                        + ", so no decision gets out. Check that the brokers are up, and that each topic has enough"
                        + " replicas in sync");
    }
}
