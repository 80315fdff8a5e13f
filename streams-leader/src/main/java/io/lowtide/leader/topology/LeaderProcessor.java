package io.lowtide.leader.topology;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.DeadLetter;
import io.lowtide.avro.FederationEvent;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.Tick;
import io.lowtide.client.Connection;
import io.lowtide.client.Topics;
import io.lowtide.event.InvalidEventException;
import io.lowtide.event.Limits;
import io.lowtide.event.Require;
import io.lowtide.leader.core.Leader;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.processor.Cancellable;
import org.apache.kafka.streams.processor.PunctuationType;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.processor.api.RecordMetadata;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.KeyValueStore;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Leads the clusters of one partition, on its stream thread.
 *
 * <p>The store is what lasts. The leaders on the heap are rebuilt from it, and write each change through to it.
 */
final class LeaderProcessor implements Processor<String, byte[], String, byte[]> {
    private static final Logger LOG = LoggerFactory.getLogger(LeaderProcessor.class);

    private static final long TICK_MS = 5000;
    /** How long after a command, or its first event, a cluster gets a tick. */
    private static final long SOON_MS = 200;

    private static final int DEAD_LETTER_BYTES = 64 << 10;

    private final RetryingSerde serde;
    private final Topics topics;
    private final int partitions;
    private final CommitWatch commits;
    private final boolean keepsHistory;
    private final StateCodec codec = new StateCodec();
    private final Map<String, Leader> leaders = new HashMap<>();
    private final Map<String, Long> tickedMs = new HashMap<>();
    private @Nullable ProcessorContext<String, byte[]> context;
    private @Nullable KeyValueStore<String, byte[]> store;
    private @Nullable RepeatedReports repeats;
    private @Nullable Cancellable timer;
    private long timerDueMs = Long.MAX_VALUE;
    private boolean handledTick;

    /**
     * When the first tick was sent after one had been handled. Only such a tick shows that commits work: an earlier one
     * may have been committed alone, while the topics that take a tick's results are down.
     */
    private long firstProofMs = Long.MAX_VALUE;

    LeaderProcessor(RetryingSerde serde, Topics topics, int partitions, CommitWatch commits, boolean keepsHistory) {
        this.keepsHistory = keepsHistory;
        this.commits = commits;
        this.serde = serde;
        this.topics = topics;
        this.partitions = partitions;
    }

    @Override
    public void init(ProcessorContext<String, byte[]> taskContext) {
        context = taskContext;
        store = taskContext.getStateStore(LeaderTopology.STORE);
        leaders.clear();
        tickedMs.clear();
        handledTick = false;
        firstProofMs = Long.MAX_VALUE;
        restore("");
        watchCommits();
        timerDueMs = Long.MAX_VALUE;
        setTimer(taskContext.currentSystemTimeMs(), SOON_MS);
        taskContext.schedule(
                Duration.ofHours(6),
                PunctuationType.WALL_CLOCK_TIME,
                unused -> repeats().forgetAll());
    }

    private void restore(String keyPrefix) {
        Map<String, Map<String, SpecificRecord>> clusters = new HashMap<>();
        try (KeyValueIterator<String, byte[]> stored = store().all()) {
            while (stored.hasNext()) {
                KeyValue<String, byte[]> entry = stored.next();
                if (!entry.key.startsWith(keyPrefix)) {
                    continue;
                }
                int split = entry.key.indexOf(LeaderTopology.KEY_SEPARATOR);
                clusters.computeIfAbsent(entry.key.substring(0, split), unused -> new LinkedHashMap<>())
                        .put(entry.key.substring(split + 1), codec.decode(entry.value));
            }
        }
        clusters.forEach((clusterId, entries) -> leaders.put(clusterId, Leader.restore(clusterId, entries)));
    }

    /** Kafka Streams commits after each punctuation, so one is set only for when a tick is due. */
    private void setTimer(long nowMs, long delayMs) {
        if (nowMs + delayMs < timerDueMs) {
            cancelTimer();
            timerDueMs = nowMs + delayMs;
            timer = context().schedule(Duration.ofMillis(delayMs), PunctuationType.WALL_CLOCK_TIME, this::appendTicks);
        }
    }

    private void cancelTimer() {
        if (timer != null) {
            timer.cancel();
        }
        timerDueMs = Long.MAX_VALUE;
    }

    /** Decides nothing: a tick takes effect when it comes back through the log. */
    private void appendTicks(long nowMs) {
        cancelTimer();
        leaders.forEach((clusterId, leader) -> {
            OptionalLong intervalMs = Topics.isReplay(clusterId) ? OptionalLong.empty() : leader.intervalMs();
            if (intervalMs.isEmpty()) {
                tickedMs.remove(clusterId);
                return;
            }
            long periodMs = Math.min(TICK_MS, intervalMs.getAsLong());
            if (nowMs / periodMs != tickedMs.getOrDefault(clusterId, 0L) / periodMs) {
                tickedMs.put(clusterId, nowMs);
                send(topics.events(), clusterId, new ClusterEvent(clusterId, nowMs, new Tick(true)));
            }
            setTimer(nowMs, periodMs - nowMs % periodMs);
        });
        if (handledTick) {
            firstProofMs = Math.min(firstProofMs, nowMs);
        }
        watchCommits();
    }

    private void watchCommits() {
        if (leaders.entrySet().stream().anyMatch(cluster -> getsTicks(cluster.getKey(), cluster.getValue()))) {
            commits.expectTicks(partition());
        } else {
            commits.expectNoTicks(partition());
        }
    }

    private static boolean getsTicks(String clusterId, Leader leader) {
        return !Topics.isReplay(clusterId) && leader.intervalMs().isPresent();
    }

    private void noteTick(long timeMs) {
        handledTick = true;
        if (timeMs >= firstProofMs) {
            commits.committed(partition());
        }
    }

    @Override
    public void process(Record<String, byte[]> input) {
        // A header may name another schema.
        boolean plain = !input.headers().iterator().hasNext();
        ClusterEvent repeat = plain ? repeats().decode(input.key(), input.value()) : null;
        ClusterEvent event;
        try {
            event = repeat != null
                    ? repeat
                    : serde.decodeEvent(input.key(), input.headers(), input.value(), input.timestamp());
            checkPartition(event.getClusterId());
            Require.that(
                    leaders.size() < Limits.CLUSTERS_PER_PARTITION || leaders.containsKey(event.getClusterId()),
                    "this partition has " + Limits.CLUSTERS_PER_PARTITION + " clusters, which is the limit");
        } catch (InvalidEventException e) {
            deadLetter(input, String.valueOf(e.getMessage()));
            return;
        }
        String clusterId = event.getClusterId();
        Leader leader = Objects.requireNonNullElseGet(leaders.get(clusterId), () -> new Leader(clusterId));
        List<Map.Entry<String, SpecificRecord>> outputs;
        try {
            Leader.Result result = leader.handle(event);
            result.errors().stream()
                    .findFirst()
                    .ifPresent(error -> LOG.error("Cluster {} skipped a part of its work", clusterId, error));
            outputs = outputs(leader, result);
            if (plain && repeat == null && event.getBody() instanceof LoadReport report) {
                repeats().remember(clusterId, report, input.value(), leader::ownAppId);
            }
        } catch (InvalidEventException e) {
            deadLetter(input, String.valueOf(e.getMessage()));
            return;
        } catch (RuntimeException e) {
            // Nothing of this event has been stored or sent, so the cluster goes on from its store.
            LOG.error("Cluster {} could not handle an event", clusterId, e);
            leaders.remove(clusterId);
            restore(clusterId + LeaderTopology.KEY_SEPARATOR);
            deadLetter(input, "the leader failed on this event, which is a fault in Lowtide: " + e);
            leader = Objects.requireNonNullElseGet(leaders.get(clusterId), () -> new Leader(clusterId));
            outputs = outputs(leader, leader.reportFailure(event, e));
        }
        leaders.put(clusterId, leader);
        leader.save((key, value) -> store().put(
                        clusterId + LeaderTopology.KEY_SEPARATOR + key, value == null ? null : codec.encode(value)));
        outputs.forEach(output -> send(
                output.getKey(),
                output.getValue() instanceof FederationEvent sent ? sent.getFederationId() : clusterId,
                output.getValue()));
        if (event.getBody() instanceof OperatorCommand command
                && command.getKind() != CommandKind.SET_RATES
                && command.getKind() != CommandKind.OUTAGE
                && command.getKind() != CommandKind.HANDOVER) {
            tickedMs.remove(clusterId);
        }
        if (!Topics.isReplay(clusterId) && !tickedMs.containsKey(clusterId)) {
            setTimer(context().currentSystemTimeMs(), SOON_MS);
            // The commit of a cluster's first event may hang before the timer can run.
            if (getsTicks(clusterId, leader)) {
                commits.expectTicks(partition());
            }
        }
        if (event.getBody() instanceof Tick && getsTicks(clusterId, leader)) {
            noteTick(event.getTimeMs());
        }
    }

    private void checkPartition(String clusterId) {
        int actual = partition();
        int home = Connection.partitionOf(clusterId, partitions);
        if (actual != home) {
            throw new InvalidEventException("this cluster's events belong on partition " + home + ", not " + actual
                    + "; a librdkafka client needs partitioner=murmur2_random");
        }
    }

    /** The status goes last, since it tells a reader that the tick's other records exist. */
    private List<Map.Entry<String, SpecificRecord>> outputs(Leader leader, Leader.Result result) {
        List<Map.Entry<String, SpecificRecord>> outputs = new ArrayList<>();
        result.decisions().forEach(decision -> outputs.add(Map.entry(topics.of(decision.getKind()), decision)));
        result.federationEvents().forEach(sent -> outputs.add(Map.entry(topics.federation(), sent)));
        if (keepsHistory) {
            result.history().forEach(entry -> outputs.add(Map.entry(topics.history(), entry)));
            Optional.ofNullable(result.endedDay()).ifPresent(day -> outputs.add(Map.entry(topics.totals(), day)));
        }
        if (result.planned()) {
            leader.serverPages().forEach(page -> outputs.add(Map.entry(topics.servers(), page)));
            leader.classChanges().forEach(changes -> outputs.add(Map.entry(topics.appClasses(), changes)));
        }
        if (result.status() != null) {
            outputs.add(Map.entry(topics.status(), result.status()));
        }
        return outputs;
    }

    private void deadLetter(Record<String, byte[]> input, String cause) {
        RecordMetadata place = context().recordMetadata().orElseThrow();
        String key = input.key() == null ? null : cut(input.key());
        byte[] value = requireNonNullElse(input.value(), new byte[0]);
        send(
                topics.deadLetters(),
                key,
                new DeadLetter(
                        key,
                        place.partition(),
                        place.offset(),
                        cut(cause),
                        ByteBuffer.wrap(value, 0, Math.min(value.length, DEAD_LETTER_BYTES))));
    }

    private static String cut(String text) {
        return text.substring(0, Math.min(text.length(), 1000));
    }

    private void send(String topic, @Nullable String key, SpecificRecord value) {
        context()
                .forward(new Record<>(key, serde.encode(topic, value), context().currentSystemTimeMs()), topic);
    }

    private RepeatedReports repeats() {
        if (repeats == null) {
            repeats = new RepeatedReports(serde.encode(topics.events(), new ClusterEvent("", 0L, new Tick(false))));
        }
        return repeats;
    }

    private int partition() {
        return context().taskId().partition();
    }

    private ProcessorContext<String, byte[]> context() {
        return requireNonNull(context);
    }

    private KeyValueStore<String, byte[]> store() {
        return requireNonNull(store);
    }
}
