package io.lowtide.leader.topology;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.client.Connection;
import io.lowtide.client.TopicReplication;
import io.lowtide.client.TopicSetup;
import io.lowtide.client.Topics;
import io.lowtide.event.Limits;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.streams.CloseOptions;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.ThreadMetadata;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.errors.StreamsUncaughtExceptionHandler;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A running leader or federation broker. Several with the same topics share the partitions, and stand by for one another. */
public final class LeaderService implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(LeaderService.class);
    /** A stream thread that fails is replaced. After this many failures in a minute the service gives up. */
    private static final int MOST_FAILURES = 10;

    private static final long MOST_SET_BACK_MS = 5000;

    /** With its default settings, Kafka often recovers from a dead broker in half of this time. */
    private static final Duration STALLED_AFTER = Duration.ofSeconds(30);

    /** A restart seldom ends a stall, so the liveness check fails only after this long. */
    private static final Duration UNHEALTHY_AFTER = Duration.ofMinutes(5);

    private final String applicationId;
    private final CommitWatch commits = new CommitWatch(System::nanoTime);
    private final RetryingSerde serde;
    private final Supplier<KafkaStreams> newStreams;
    private final ScheduledExecutorService watches = Executors.newSingleThreadScheduledExecutor(task -> {
        Thread thread = new Thread(task, "lowtide-leader-watch");
        thread.setDaemon(true);
        return thread;
    });
    private volatile KafkaStreams streams;
    private long clockOffsetMs = clockOffsetMs();
    private final Path folder;
    private final Deque<Long> failuresNanos = new ArrayDeque<>();
    private final CompletableFuture<Boolean> running = new CompletableFuture<>();
    private final CompletableFuture<Boolean> ended = new CompletableFuture<>();
    private volatile boolean closing;
    private boolean stallLogged;

    /** Creates missing topics with this many partitions and this replication. The connection's settings override the defaults. */
    public LeaderService(Connection connection, int partitions, TopicReplication replication, Map<String, ?> defaults) {
        this(connection, partitions, replication, defaults, false);
    }

    /** The same, with or without the JSON copies of its output topics. */
    public LeaderService(
            Connection connection,
            int partitions,
            TopicReplication replication,
            Map<String, ?> defaults,
            boolean json) {
        this(
                connection,
                partitions,
                replication,
                defaults,
                applicationId(connection.topics()),
                connection.topics().events(),
                (serde, topics, count, commits) -> LeaderTopology.build(
                        serde, Outputs.prepare(connection, serde, json, replication), count, commits));
    }

    /** Builds a topology over Lowtide's topics. */
    public interface Layout {
        Topology build(RetryingSerde serde, Topics topics, int partitions, CommitWatch commits);
    }

    /** Runs another topology with the leader's own settings, to compare the two. */
    public LeaderService(Connection connection, int partitions, Map<String, ?> defaults, Layout layout) {
        this(
                connection,
                partitions,
                TopicReplication.DEFAULT,
                defaults,
                applicationId(connection.topics()),
                connection.topics().events(),
                layout);
    }

    /** Runs the federation broker, and creates missing topics with this replication. */
    public static LeaderService broker(
            Connection connection, int partitions, TopicReplication replication, Map<String, ?> defaults) {
        Topics topics = connection.topics();
        return new LeaderService(
                connection,
                partitions,
                replication,
                defaults,
                brokerApplicationId(topics),
                topics.federation(),
                (serde, unused, count, unwatched) -> BrokerTopology.build(serde, topics));
    }

    private LeaderService(
            Connection connection,
            int partitions,
            TopicReplication replication,
            Map<String, ?> defaults,
            String applicationId,
            String input,
            Layout layout) {
        this.applicationId = applicationId;
        TopicSetup.ensure(connection, partitions, replication);
        int actual = TopicSetup.ensureBeside(
                connection, input, changelog(applicationId), LeaderTopology.CHANGELOG_SETTINGS, replication);
        serde = new RetryingSerde(connection);
        serde.register();
        try {
            folder = Files.createTempDirectory("lowtide-leader");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        newStreams = () -> new KafkaStreams(
                layout.build(serde, connection.topics(), actual, commits),
                settings(connection, defaults),
                new GrowingTimeouts(System::nanoTime));
        streams = newStreams.get();
        start();
        watches.execute(this::watch);
    }

    private void start() {
        KafkaStreams started = streams;
        started.setUncaughtExceptionHandler(this::failed);
        started.setStateListener((now, before) -> {
            if (now == KafkaStreams.State.RUNNING) {
                running.complete(true);
            }
            if (now.hasCompletedShutdown() && started == streams) {
                ended.complete(true);
            }
        });
        started.start();
    }

    @SuppressWarnings("FutureReturnValueIgnored") // It schedules itself again, and ends with the executor.
    private void watch() {
        try {
            watchClock();
            watchCommits();
        } finally {
            if (!closing) {
                watches.schedule(this::watch, 1, TimeUnit.SECONDS);
            }
        }
    }

    /** Logs the start and the end of a stall. A stream thread cannot, since a commit blocks it. */
    private void watchCommits() {
        Set<ThreadMetadata> threads = streams.metadataForLocalThreads();
        // In any other state a thread lists no tasks, though it may be about to get the same ones again.
        if (!threads.isEmpty()
                && threads.stream().allMatch(thread -> thread.threadState().equals("RUNNING"))) {
            commits.retain(threads.stream()
                    .flatMap(thread -> thread.activeTasks().stream())
                    .map(task -> task.taskId().partition())
                    .collect(Collectors.toSet()));
        }
        if (serde.paused() && !stallLogged) {
            commits.restart();
        }
        Optional<String> stall = commits.stall(STALLED_AFTER);
        if (stall.isPresent() && !stallLogged) {
            LOG.warn("For {} s, {}", STALLED_AFTER.toSeconds(), stall.get());
        } else if (stall.isEmpty() && stallLogged) {
            LOG.info("Commits are no longer stalled");
        }
        stallLogged = stall.isPresent();
    }

    /** The wall clock minus the monotonic clock. It changes when the wall clock is set. */
    private static long clockOffsetMs() {
        return System.currentTimeMillis() - System.nanoTime() / 1_000_000;
    }

    /**
     * Kafka's clients time their commits, heartbeats and our ticks by the wall clock. After it is set back they would all
     * wait until it has caught up, so they are replaced.
     */
    private void watchClock() {
        long setBackMs = clockOffsetMs - clockOffsetMs();
        clockOffsetMs -= setBackMs;
        if (setBackMs > MOST_SET_BACK_MS && !closing) {
            LOG.warn("The clock was set back by {} s, so the leader starts anew", setBackMs / 1000);
            try {
                KafkaStreams old = streams;
                streams = newStreams.get();
                old.close(Duration.ofSeconds(5));
                start();
            } catch (RuntimeException e) {
                ended.completeExceptionally(e);
            }
        }
    }

    public static String applicationId(Topics topics) {
        return topics.prefix() + "-leader";
    }

    public static String brokerApplicationId(Topics topics) {
        return topics.prefix() + "-broker";
    }

    /** The name that Kafka Streams gives an application's changelog. */
    public static String changelog(String applicationId) {
        return applicationId + "-" + LeaderTopology.STORE + "-changelog";
    }

    /** Every topic that leaders and federation brokers write to, with their changelogs. */
    public static List<String> writtenTopics(Topics topics) {
        return Stream.of(
                        topics.withDemand().stream(),
                        topics.outputs().stream().map(Topics::json),
                        Stream.of(changelog(applicationId(topics)), changelog(brokerApplicationId(topics))))
                .flatMap(names -> names)
                .toList();
    }

    private Properties settings(Connection connection, Map<String, ?> defaults) {
        Properties settings = new Properties();
        settings.put(StreamsConfig.NUM_STANDBY_REPLICAS_CONFIG, 1);
        settings.put(StreamsConfig.COMMIT_INTERVAL_MS_CONFIG, 100);
        settings.put(StreamsConfig.POLL_MS_CONFIG, 20);
        settings.put(StreamsConfig.ENABLE_METRICS_PUSH_CONFIG, false);
        // Together these let another leader resume within seconds of a crash, against 45 with Kafka's defaults.
        settings.put(ConsumerConfig.SESSION_TIMEOUT_MS_CONFIG, 6000);
        settings.put(ConsumerConfig.HEARTBEAT_INTERVAL_MS_CONFIG, 500);
        settings.put(ProducerConfig.TRANSACTION_TIMEOUT_CONFIG, 6000);
        settings.put(ProducerConfig.MAX_REQUEST_SIZE_CONFIG, Limits.STATE_BYTES);
        settings.put(ProducerConfig.BATCH_SIZE_CONFIG, 262_144);
        settings.putAll(defaults);
        settings.putAll(connection.clientSettings());
        settings.remove(ConsumerConfig.GROUP_ID_CONFIG);
        settings.put(StreamsConfig.APPLICATION_ID_CONFIG, applicationId);
        settings.put(StreamsConfig.PROCESSING_GUARANTEE_CONFIG, StreamsConfig.EXACTLY_ONCE_V2);
        // An instance that is being replaced may still hold the lock on its own folder.
        settings.put(
                StreamsConfig.STATE_DIR_CONFIG,
                folder.resolve(UUID.randomUUID().toString()).toString());
        return settings;
    }

    private synchronized StreamsUncaughtExceptionHandler.StreamThreadExceptionResponse failed(Throwable failure) {
        long now = System.nanoTime();
        failuresNanos.add(now);
        failuresNanos.removeIf(then -> now - then > Duration.ofMinutes(1).toNanos());
        if (closing || failure instanceof Error || failuresNanos.size() >= MOST_FAILURES) {
            if (!closing) {
                running.completeExceptionally(failure);
                ended.completeExceptionally(failure);
            }
            return StreamsUncaughtExceptionHandler.StreamThreadExceptionResponse.SHUTDOWN_CLIENT;
        }
        LOG.warn(
                "A stream thread failed, and is replaced: {}",
                String.valueOf(requireNonNullElse(failure.getCause(), failure)));
        return StreamsUncaughtExceptionHandler.StreamThreadExceptionResponse.REPLACE_THREAD;
    }

    /** Waits until it has its partitions and their state, and says so if that takes long. */
    public LeaderService awaitRunning() {
        if (!running.copy().completeOnTimeout(false, 1, TimeUnit.MINUTES).join()) {
            LOG.warn("The leader is not ready after a minute. It may be reading a large state, or waiting for Kafka"
                    + " to end a transaction. LOWTIDE_LOG=info shows its progress.");
        }
        running.join();
        return this;
    }

    /** Waits until it is closed, or throws what made it give up. */
    public void awaitEnd() {
        ended.join();
    }

    /** Waits at most this long for it to end, and returns whether it has. */
    public boolean awaitEnd(Duration patience) {
        return ended.copy()
                .completeOnTimeout(false, patience.toMillis(), TimeUnit.MILLISECONDS)
                .join();
    }

    /** Makes it give up when another service of the same process does. */
    @SuppressWarnings("FutureReturnValueIgnored") // Its only effect is the one on this service.
    public void endWith(LeaderService other) {
        other.ended.exceptionally(ended::completeExceptionally);
    }

    public boolean alive() {
        return !ended.isDone();
    }

    /** Why it should be restarted, if it should. */
    public Optional<String> livenessProblem() {
        return alive() ? commits.stall(UNHEALTHY_AFTER) : Optional.of("the leader has stopped");
    }

    /** Why it decides nothing just now, if that is so. */
    public Optional<String> readinessProblem() {
        if (serde.paused()) {
            return Optional.of("the leader is waiting for the registry");
        }
        return commits.stall(STALLED_AFTER)
                .or(() -> streams.state() == KafkaStreams.State.RUNNING
                        ? Optional.empty()
                        : Optional.of("the leader is starting or rebalancing"));
    }

    @Override
    public void close() {
        closing = true;
        watches.shutdownNow();
        serde.close();
        streams.close(CloseOptions.timeout(Duration.ofSeconds(10))
                .withGroupMembershipOperation(CloseOptions.GroupMembershipOperation.LEAVE_GROUP));
        ended.complete(true);
        try {
            org.apache.kafka.common.utils.Utils.delete(folder.toFile());
        } catch (IOException e) {
            LOG.warn("Could not remove {}: {}", folder, e.getMessage());
        }
    }
}
