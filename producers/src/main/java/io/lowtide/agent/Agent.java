package io.lowtide.agent;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.client.Connection;
import io.lowtide.client.TelemetryProducer;
import io.lowtide.client.TopicReader;
import io.lowtide.client.Topics;
import io.lowtide.config.Inventory;
import io.lowtide.event.InvalidEventException;
import io.lowtide.event.Require;
import io.lowtide.platform.ClusterObserver;
import io.lowtide.platform.HostReading;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Telemetry in, commands out. Without hooks it only logs the leader's decisions as advice.
 *
 * <p>One thread reads telemetry, one sends events, one follows decisions, and a pool runs commands.
 */
public final class Agent implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Agent.class);
    private static final long RETRY_MS = 1000;
    private static final long POLL_MS = 200;
    /** Decisions that come together share one reading. */
    private static final long FRESH_NANOS = Duration.ofSeconds(1).toNanos();

    private final String clusterId;
    private final ClusterObserver source;
    private final ManagedServers servers;
    private final @Nullable DecisionExecutor operator;
    private final EventBacklog backlog = new EventBacklog();
    private final TelemetryProducer producer;
    private final TopicReader decisions;
    private final TopicReader statuses;
    private final ExecutorService loops = Executors.newFixedThreadPool(3);
    private final ThreadPoolExecutor commands =
            new ThreadPoolExecutor(256, 256, 1, TimeUnit.MINUTES, new LinkedBlockingQueue<>());
    private final CountDownLatch firstReading = new CountDownLatch(1);
    private final Object readingLock = new Object();
    private List<HostReading> reading = List.of();
    private long readNanos = System.nanoTime() - FRESH_NANOS;
    private long cycledMs;

    /** What an agent needs in order to act. */
    public record Acting(PlatformCommands commands, Duration wakeTimeout, Journal journal) {}

    private interface Step {
        void run() throws InterruptedException;
    }

    public Agent(
            Connection connection,
            String clusterId,
            ClusterObserver source,
            Inventory inventory,
            @Nullable Acting acting) {
        Require.that(
                !Topics.isReplay(clusterId),
                "the cluster id '" + clusterId + "' is kept for replays, which no agent serves");
        this.clusterId = clusterId;
        this.source = source;
        servers = new ManagedServers(
                inventory, acting == null ? Map.of() : acting.journal().frequencies());
        operator = acting == null
                ? null
                : new DecisionExecutor(
                        acting.commands(),
                        acting.wakeTimeout(),
                        acting.journal(),
                        servers,
                        this::read,
                        System::currentTimeMillis);
        // No decision lasts longer than a day.
        decisions = new TopicReader(
                connection,
                connection.topics().decisions(),
                clusterId,
                Instant.now().minus(Duration.ofDays(1)));
        statuses = TopicReader.fromEnd(connection, List.of(connection.topics().status()), clusterId);
        producer = new TelemetryProducer(connection);
        commands.allowCoreThreadTimeOut(true);
        loops.execute(() -> repeat("Telemetry", this::watch));
        loops.execute(() -> repeat("Sending", this::send));
        loops.execute(() -> repeat("Following decisions", this::follow));
    }

    /** Logs an outage once when it starts, and once when it ends. */
    private void repeat(String what, Step step) {
        String trouble = "";
        try {
            while (!loops.isShutdown()) {
                try {
                    step.run();
                    if (!trouble.isEmpty()) {
                        LOG.info("{} works again", what);
                    }
                    trouble = "";
                } catch (RuntimeException e) {
                    String cause = requireNonNullElse(e.getMessage(), e.toString());
                    if (!cause.equals(trouble) && !loops.isShutdown()) {
                        LOG.warn("{} is paused and will be retried: {}", what, cause);
                    }
                    trouble = cause;
                    Thread.sleep(RETRY_MS);
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private List<HostReading> read() {
        synchronized (readingLock) {
            if (System.nanoTime() - readNanos >= FRESH_NANOS) {
                long startNanos = System.nanoTime();
                reading = source.read();
                readNanos = startNanos;
            }
            return reading;
        }
    }

    private void watch() throws InterruptedException {
        while (System.currentTimeMillis() / servers.intervalMs() == cycledMs / servers.intervalMs()) {
            Thread.sleep(POLL_MS);
        }
        List<HostReading> hosts = read();
        cycledMs = System.currentTimeMillis();
        servers.cycle(hosts, cycledMs).forEach(body -> backlog.add(new ClusterEvent(clusterId, cycledMs, body)));
        firstReading.countDown();
    }

    private void send() throws InterruptedException {
        List<ClusterEvent> batch =
                backlog.next(() -> System.currentTimeMillis() - Math.max(2000, servers.intervalMs()));
        for (ClusterEvent event : batch) {
            try {
                producer.send(event);
            } catch (InvalidEventException e) {
                LOG.warn("An event of {} is left out: {}", ((SpecificRecord) event.getBody()).get(0), e.getMessage());
            }
        }
        producer.flush();
        backlog.sent(batch);
    }

    private void follow() throws InterruptedException {
        statuses.poll(Duration.ZERO).forEach(value -> {
            if (value instanceof ClusterStatus status) {
                servers.follow(status);
            }
        });
        // Before the first reading no server is known, and every decision would be refused.
        if (firstReading.await(POLL_MS, TimeUnit.MILLISECONDS)) {
            decisions.poll(Duration.ofMillis(POLL_MS)).forEach(value -> {
                if (value instanceof Decision decision
                        && decision.getClusterId().equals(clusterId)
                        && decision.getExpiresMs() > System.currentTimeMillis()) {
                    handle(decision);
                }
            });
        }
    }

    private void handle(Decision decision) {
        DecisionExecutor acting = operator;
        if (decision.getKind() == DecisionKind.ESCALATE || decision.getKind() == DecisionKind.REJECT) {
            LOG.warn("{}", decision.getExplanation());
        } else if (acting == null) {
            LOG.info("Advice: {}", decision.getExplanation());
        } else {
            commands.execute(() -> {
                try {
                    acting.carryOut(decision)
                            .ifPresent(outcome ->
                                    backlog.add(new ClusterEvent(clusterId, System.currentTimeMillis(), outcome)));
                } catch (InterruptedException e) {
                    LOG.warn("Stopped while {} was running. It will not be run again", decision.getId());
                } catch (RuntimeException e) {
                    LOG.warn("{} got no outcome: {}", decision.getId(), e.getMessage());
                }
            });
        }
    }

    /** Commands that are running are left to finish on their own. */
    @Override
    public void close() {
        loops.shutdownNow();
        commands.shutdownNow();
        try {
            if (loops.awaitTermination(5, TimeUnit.SECONDS) && commands.awaitTermination(5, TimeUnit.SECONDS)) {
                decisions.close();
                statuses.close();
                source.close();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        producer.close();
    }
}
