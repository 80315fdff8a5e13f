package io.lowtide.platform.topic;

import io.lowtide.client.UnreachableException;
import io.lowtide.model.Units;
import io.lowtide.platform.ClusterObserver;
import io.lowtide.platform.Finding;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.KnownServers;
import io.lowtide.platform.Remedy;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.InterruptException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A cluster as a metrics topic shows it now. A thread of its own reads the topic from its end, since only the arrival of
 * a sample shows that it is current, whatever its sender's clock says.
 */
final class TopicObserver implements ClusterObserver {
    private static final Logger LOG = LoggerFactory.getLogger(TopicObserver.class);
    private static final Duration POLL = Duration.ofMillis(500);
    private static final long PARTITIONS_EVERY_MS = Duration.ofMinutes(1).toMillis();
    private static final long LOG_EVERY_MS = Duration.ofMinutes(10).toMillis();

    /** An agent's first reading waits this long for the first round, and is otherwise an outage. */
    private static final long FIRST_WAIT_MS = Duration.ofSeconds(40).toMillis();

    private final MetricsSource source;
    private final Consumer<String> notes;
    private final long maxAgeMs;
    private final CountDownLatch closed = new CountDownLatch(1);

    // All below is guarded by this.
    private final ClusterSamples samples;
    private long startedMs = Long.MIN_VALUE;

    private @Nullable String failure;
    private long loggedFaults;
    private long nextLogMs = Long.MIN_VALUE;

    TopicObserver(MetricsSource source, Consumer<String> notes) {
        this.source = source;
        this.notes = notes;
        samples = source.newSamples();
        maxAgeMs = source.mapping().maxAge().toMillis();
    }

    private static long nowMs() {
        return System.nanoTime() / 1_000_000;
    }

    /** Kafka is first asked for here, since 'lowtide run' opens its platform before it starts its own Kafka. */
    private void start() {
        if (startedMs == Long.MIN_VALUE) {
            startedMs = nowMs();
            Thread thread = new Thread(this::follow, "lowtide-metrics");
            thread.setDaemon(true);
            thread.start();
        }
    }

    private void follow() {
        try {
            do {
                try (KafkaConsumer<String, byte[]> consumer = source.kafka().consumer()) {
                    consume(consumer);
                } catch (RuntimeException e) {
                    noteFailure((e instanceof KafkaException ? source.kafka().failure(e) : e).getMessage());
                }
            } while (!closed.await(1, TimeUnit.SECONDS));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private void consume(KafkaConsumer<String, byte[]> consumer) {
        Map<TopicPartition, Long> behindSinceMs = new HashMap<>();
        for (long checkMs = nowMs(); closed.getCount() > 0; take(consumer.poll(POLL))) {
            skipIfFarBehind(consumer, behindSinceMs);
            if (nowMs() >= checkMs) {
                List<TopicPartition> all = source.partitions(consumer);
                List<TopicPartition> added = all.stream()
                        .filter(partition -> !consumer.assignment().contains(partition))
                        .toList();
                if (!added.isEmpty()) {
                    consumer.assign(all);
                    consumer.seekToEnd(added);
                }
                noteFailure(null);
                checkMs = nowMs() + PARTITIONS_EVERY_MS;
            }
        }
    }

    /** A reader that stays behind would take old samples for current ones from a slow clock. */
    private void skipIfFarBehind(KafkaConsumer<String, byte[]> consumer, Map<TopicPartition, Long> behindSinceMs) {
        for (TopicPartition partition : consumer.assignment()) {
            if (consumer.currentLag(partition).orElse(0) == 0) {
                behindSinceMs.remove(partition);
            } else if (nowMs() - behindSinceMs.computeIfAbsent(partition, unused -> nowMs()) > maxAgeMs) {
                LOG.warn("The reading of {} cannot keep up, and skips to its end", source.topic());
                consumer.seekToEnd(consumer.assignment());
                behindSinceMs.clear();
                synchronized (this) {
                    samples.noteBreak();
                }
            }
        }
    }

    private synchronized void noteFailure(@Nullable String cause) {
        failure = cause;
        notifyAll();
    }

    private synchronized void take(ConsumerRecords<String, byte[]> records) {
        long nowMs = nowMs();
        records.forEach(next -> samples.accept(next, nowMs));
        notifyAll();
    }

    /** Waits until this long after the start at most, and not at all while Kafka fails. */
    private void await(BooleanSupplier done, long patienceMs) {
        start();
        try {
            while (!done.getAsBoolean() && failure == null && nowMs() < startedMs + patienceMs) {
                wait(POLL.toMillis());
            }
        } catch (InterruptedException e) {
            throw new InterruptException(e);
        }
    }

    private List<HostReading> reading(long patienceMs, boolean endsInterval) {
        await(() -> samples.complete(nowMs()) || samples.confusion().isPresent() || isSilent(), patienceMs);
        long nowMs = nowMs();
        samples.forgetOld(nowMs);
        if (samples.confusion().isPresent()) {
            throw new UnreachableException("the topic " + source.topic() + " cannot be used, since "
                    + samples.confusion().get());
        }
        if (!samples.complete(nowMs)) {
            throw failure != null
                    ? new UnreachableException(failure)
                    : source.nothingUsable(
                            samples,
                            isSilent()
                                    ? "no server's sample has come on " + source.topic() + " for " + maxAgeMs / 1000
                                            + " s (--max-age)"
                                    : "a round of samples on " + source.topic() + " is not complete yet");
        }
        return samples.read(nowMs, endsInterval);
    }

    private boolean isSilent() {
        return nowMs() >= startedMs + maxAgeMs && !samples.anyCurrent(nowMs());
    }

    @Override
    public synchronized List<HostReading> read() {
        List<HostReading> hosts = reading(FIRST_WAIT_MS, true);
        if (samples.tally.faults() > loggedFaults && nowMs() >= nextLogMs) {
            loggedFaults = samples.tally.faults();
            nextLogMs = nowMs() + LOG_EVERY_MS;
            samples.tally.problems().forEach(problem -> LOG.warn("On {} so far, {}", source.topic(), problem));
        }
        return hosts;
    }

    @Override
    public synchronized List<HostReading> readThoroughly() {
        notes.accept("Listening to " + source.topic() + " for " + maxAgeMs / 2000
                + " s from its next sample, which is half of --max-age.");
        List<HostReading> hosts = reading(2 * maxAgeMs, false);
        if (!samples.otherSenders().isEmpty()) {
            notes.accept(samples.describeOtherSenders() + ".");
        }
        samples.missingLoads()
                .ifPresent(
                        lead -> notes.accept(source.nothingUsable(samples, lead).getMessage() + "."));
        return hosts;
    }

    @Override
    public synchronized List<HostReading> inspect(Set<String> serverIds) {
        return reading(0, false).stream()
                .filter(host -> serverIds.contains(host.id()))
                .toList();
    }

    /** What doctor says of the topic. */
    synchronized void check(Consumer<Finding> findings) {
        readThoroughly();
        findings.accept(Finding.ok(samples.tally.usedSamples + " usable samples came in " + samples.tally.records
                + " records on " + source.topic()));
        samples.missingLoads()
                .ifPresent(text -> findings.accept(new Finding(
                        Finding.Severity.FAIL, text, new Remedy("Compare the mapping with a record of the topic"))));
        samples.tally
                .problems()
                .forEach(problem -> findings.accept(new Finding(Finding.Severity.NOTE, problem, Remedy.NONE)));
        await(() -> samples.slowServers().isEmpty(), nowMs() - startedMs + maxAgeMs / 2);
        if (!samples.slowServers().isEmpty()) {
            findings.accept(new Finding(
                    Finding.Severity.FAIL,
                    "A sample counts for " + maxAgeMs / 1000
                            + " s, and these send less often than twice in that time, so they would fall silent: "
                            + Units.names(samples.slowServers()),
                    new Remedy("Set --max-age to three of the collectors' intervals")));
        }
    }

    @Override
    public synchronized KnownServers knownServers() {
        return new KnownServers(samples.servers(), false);
    }

    @Override
    public Duration lag() {
        return source.mapping().maxAge().plusSeconds(30);
    }

    @Override
    public Duration longestOverlap() {
        return source.mapping().maxAge().plus(ClusterObserver.super.longestOverlap());
    }

    @Override
    public void close() {
        closed.countDown();
    }
}
