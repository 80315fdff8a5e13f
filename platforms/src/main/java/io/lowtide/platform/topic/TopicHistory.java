package io.lowtide.platform.topic;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.config.text.InputException;
import io.lowtide.platform.ClusterHistory;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.GuestState;
import io.lowtide.platform.HostReading;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;

/** A cluster's past from what a metrics topic still holds. The times that Kafka has for its records stand for their arrival. */
final class TopicHistory implements ClusterHistory {
    private static final Duration PATIENCE = Duration.ofMinutes(1);

    private final MetricsSource source;
    private final Consumer<String> notes;

    /** What has been fetched of one partition. Its clock never goes back, and ignores a time that has yet to come. */
    private static final class Backlog {
        final TopicPartition partition;
        final long end;
        final Deque<ConsumerRecord<String, byte[]>> records = new ArrayDeque<>();
        long clockMs;

        Backlog(TopicPartition partition, long end, long clockMs) {
            this.partition = partition;
            this.end = end;
            this.clockMs = clockMs;
        }

        long nextMs(long nowMs) {
            long stampMs = records.getFirst().timestamp();
            return stampMs > nowMs ? clockMs : Math.max(clockMs, stampMs);
        }
    }

    TopicHistory(MetricsSource source, Consumer<String> notes) {
        this.source = source;
        this.notes = notes;
    }

    @Override
    public String platform() {
        return "Kafka";
    }

    @Override
    public String place() {
        return "the topic " + source.topic();
    }

    @Override
    public void read(Duration last, Duration step, Sink sink) {
        ClusterSamples samples = source.newSamples();
        long stepMs = step.toMillis();
        long nowMs = System.currentTimeMillis();
        int readings = 0;
        try (KafkaConsumer<String, byte[]> consumer = source.kafka().consumer()) {
            List<Backlog> backlogs = open(consumer, Math.max(0, nowMs - last.toMillis()));
            long stepEndMs = Long.MAX_VALUE;
            while (fill(consumer, backlogs)) {
                Backlog earliest =
                        Collections.min(backlogs, Comparator.comparingLong(backlog -> backlog.nextMs(nowMs)));
                earliest.clockMs = earliest.nextMs(nowMs);
                // A step without any record is left out, and so is a gap in the trace.
                if (earliest.clockMs > stepEndMs) {
                    requireOneCluster(samples);
                    readings += pass(samples.read(stepEndMs, true), stepEndMs - stepMs, sink);
                }
                stepEndMs = -Math.floorDiv(-earliest.clockMs, stepMs) * stepMs;
                samples.accept(earliest.records.removeFirst(), earliest.clockMs);
            }
        } catch (KafkaException e) {
            throw source.kafka().failure(e);
        }
        requireOneCluster(samples);
        if (readings == 0) {
            throw source.nothingUsable(
                    samples,
                    place() + " has no guest's load for a whole step of " + step.toSeconds()
                            + " s (--interval) within --last");
        }
        samples.tally.problems().forEach(problem -> notes.accept("On " + source.topic() + ", " + problem + "."));
    }

    private void requireOneCluster(ClusterSamples samples) {
        samples.confusion().ifPresent(confusion -> {
            throw new InputException(place(), confusion);
        });
    }

    private List<Backlog> open(KafkaConsumer<String, byte[]> consumer, long fromMs) {
        List<TopicPartition> partitions = source.partitions(consumer);
        consumer.assign(partitions);
        Map<TopicPartition, Long> ends = consumer.endOffsets(partitions);
        List<Backlog> backlogs = new ArrayList<>();
        consumer.offsetsForTimes(partitions.stream().collect(Collectors.toMap(Function.identity(), unused -> fromMs)))
                .forEach((partition, found) -> {
                    if (found != null) {
                        consumer.seek(partition, found.offset());
                        backlogs.add(new Backlog(partition, ends.getOrDefault(partition, 0L), fromMs));
                    }
                });
        backlogs.sort(Comparator.comparingInt(backlog -> backlog.partition.partition()));
        return backlogs;
    }

    /** Fetches until each partition has a record at hand, or is dropped at its end. Returns whether any is left. */
    private boolean fill(KafkaConsumer<String, byte[]> consumer, List<Backlog> backlogs) {
        long deadline = System.nanoTime() + PATIENCE.toNanos();
        while (true) {
            backlogs.removeIf(
                    backlog -> backlog.records.isEmpty() && consumer.position(backlog.partition) >= backlog.end);
            if (backlogs.stream().noneMatch(backlog -> backlog.records.isEmpty())) {
                return !backlogs.isEmpty();
            }
            if (System.nanoTime() > deadline) {
                throw source.kafka().failure(new TimeoutException());
            }
            consumer.pause(consumer.assignment());
            consumer.resume(backlogs.stream()
                    .filter(backlog -> backlog.records.isEmpty())
                    .map(backlog -> backlog.partition)
                    .toList());
            var fetched = consumer.poll(Duration.ofMillis(200));
            backlogs.forEach(backlog -> backlog.records.addAll(fetched.records(backlog.partition)));
        }
    }

    /** Returns how many loads it passed on. */
    private static int pass(List<HostReading> hosts, long timeMs, Sink sink) {
        int loads = 0;
        for (HostReading host : hosts) {
            sink.server(host.id());
            sink.machineSize(host.id(), host.cores(), host.memoryMib());
            for (GuestReading guest : host.guests()) {
                if (guest.state() == GuestState.RUNNING) {
                    Double cores = guest.demandCores();
                    loads += cores == null ? 0 : 1;
                    sink.sample(
                            guest.id(),
                            timeMs,
                            requireNonNullElse(cores, Double.NaN),
                            requireNonNullElse(guest.usedMib(), Double.NaN),
                            host.id());
                    sink.guestSize(guest.id(), host.id(), guest.cores(), guest.memoryMib());
                }
            }
        }
        return loads;
    }
}
