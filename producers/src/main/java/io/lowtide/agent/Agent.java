package io.lowtide.agent;

import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.GridRates;
import io.lowtide.avro.ServerStatusPage;
import io.lowtide.avro.Trust;
import io.lowtide.client.Connection;
import io.lowtide.client.TelemetryProducer;
import io.lowtide.client.TopicReader;
import io.lowtide.client.TopicSetup;
import io.lowtide.client.Topics;
import io.lowtide.client.UnreachableException;
import io.lowtide.config.Inventory;
import io.lowtide.event.Commands;
import io.lowtide.event.InvalidEventException;
import io.lowtide.event.Require;
import io.lowtide.platform.ClusterObserver;
import io.lowtide.platform.Platform;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.apache.avro.specific.SpecificRecord;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A live agent: an {@link AgentCore} between a platform and Kafka.
 *
 * <p>One thread runs the core, one sends its events, one reads the leader's topics, and one watches the quorum.
 */
public final class Agent implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Agent.class);
    private static final long RETRY_MS = 1000;
    private static final long POLL_MS = 100;
    /** How long a status may lie unread while no decision comes. Asking Kafka more often is most of an idle agent's work. */
    private static final Duration RECEIVE_WAIT = Duration.ofMillis(400);

    private final String clusterId;
    private final ClusterObserver observer;
    private final boolean advising;
    private final AgentCore core;
    private final Supplier<Optional<GridRates>> rates;
    private final LeaderLog leaderLog = new LeaderLog();
    private final EventBacklog backlog = new EventBacklog();

    /** Calls of the core, which only its own thread may make. */
    private final Queue<Runnable> inbox = new ConcurrentLinkedQueue<>();

    private final TelemetryProducer producer;
    private final TopicReader decisions;
    private final TopicReader statuses;
    private final ExecutorService loops = Executors.newFixedThreadPool(4);
    private final long startMs = System.currentTimeMillis();
    private final long startNanos = System.nanoTime();
    private final AgentHealth health = new AgentHealth(LOG, this::nowMs);
    private final AgentHealth.Task telemetry = health.task("Telemetry");
    private volatile long intervalMs;
    private long lastIntervalMs;
    private long nextTryMs;

    private interface Step {
        void run() throws InterruptedException;
    }

    /** The rates are asked for once an interval. */
    public Agent(
            Connection connection,
            String clusterId,
            Platform platform,
            Inventory inventory,
            Journal journal,
            AgentOptions options,
            Supplier<Optional<GridRates>> rates) {
        this.rates = rates;
        Require.that(
                !Topics.isReplay(clusterId),
                "the cluster id '" + clusterId + "' is kept for replays, which no agent serves");
        this.clusterId = clusterId;
        observer = platform.observer();
        advising = options.trust() == Trust.ADVISE;
        core = new AgentCore(new AgentContext(platform, inventory, journal, options, LOG), this::enqueue);
        intervalMs = core.intervalMs();
        Topics topics = connection.topics();
        // No decision lasts longer than a day.
        decisions = new TopicReader(
                connection,
                TopicSetup.decisionTopics(connection),
                clusterId,
                Instant.now().minus(Duration.ofDays(1)));
        statuses = TopicReader.fromEnd(
                connection,
                advising ? List.of(topics.status(), topics.servers()) : List.of(topics.status()),
                clusterId);
        producer = new TelemetryProducer(connection);
        loops.execute(() -> repeat(health.task("Acting"), this::runCore));
        loops.execute(() -> repeat(health.task("Sending"), this::send));
        loops.execute(() -> repeat(health.task("Following decisions"), this::receive));
        loops.execute(() -> repeat(health.task("Watching the quorum"), this::watchQuorum));
    }

    /** Present if it has stopped acting, so that a restart may help. */
    public Optional<String> livenessProblem() {
        return health.livenessProblem();
    }

    /** Present if it has lost its platform or Kafka. */
    public Optional<String> readinessProblem() {
        return health.readinessProblem();
    }

    /** The wall clock at the start, plus the time since. It does not jump when the machine's clock is set. */
    private long nowMs() {
        return startMs + (System.nanoTime() - startNanos) / 1_000_000;
    }

    private void repeat(AgentHealth.Task task, Step step) {
        try {
            while (!loops.isShutdown()) {
                try {
                    step.run();
                    task.worked();
                } catch (RuntimeException e) {
                    if (!loops.isShutdown()) {
                        task.failed(e);
                    }
                    Thread.sleep(RETRY_MS);
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private void enqueue(SpecificRecord body) {
        backlog.add(new ClusterEvent(clusterId, nowMs(), body));
    }

    private void runCore() throws InterruptedException {
        if (nowMs() / intervalMs != lastIntervalMs / intervalMs && nowMs() >= nextTryMs) {
            endInterval();
        }
        for (Runnable call = inbox.poll(); call != null; call = inbox.poll()) {
            call.run();
        }
        intervalMs = core.intervalMs();
        core.advance(this::nowMs);
        health.noteProgress();
        Thread.sleep(POLL_MS);
    }

    /** Commands that are under way are still followed while telemetry is down. */
    private void endInterval() {
        long beganMs = nowMs();
        try {
            core.endInterval(beganMs).alerts().forEach(this::enqueue);
            lastIntervalMs = beganMs;
            if (!core.standingBy()) {
                rates.get().ifPresent(now -> enqueue(Commands.setRates(now)));
            }
            core.outage()
                    .ifPresentOrElse(cause -> telemetry.failed(new UnreachableException(cause)), telemetry::worked);
        } catch (UnreachableException e) {
            nextTryMs = nowMs() + RETRY_MS;
            telemetry.failed(e);
        }
    }

    private void watchQuorum() throws InterruptedException {
        core.watchQuorum(nowMs());
        Thread.sleep(RETRY_MS);
    }

    private void send() throws InterruptedException {
        List<ClusterEvent> batch = backlog.next(() -> nowMs() - Math.max(2000, intervalMs));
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

    private void receive() {
        for (Object value : decisions.poll(RECEIVE_WAIT)) {
            if (value instanceof Decision decision && decision.getClusterId().equals(clusterId)) {
                log(decision);
                inbox.add(() -> core.onDecision(decision));
            }
        }
        for (Object value : statuses.poll(Duration.ZERO)) {
            if (value instanceof ServerStatusPage page) {
                leaderLog.show(page);
            } else if (value instanceof ClusterStatus status) {
                leaderLog.show(status);
                long receivedMs = nowMs();
                inbox.add(() -> core.onStatus(status, receivedMs));
            }
        }
    }

    private void log(Decision decision) {
        // An escalation from well before this start would read as news. The history has it.
        if (decision.getExpiresMs() <= System.currentTimeMillis()
                || (decision.getKind() == DecisionKind.ESCALATE && decision.getTimeMs() < startMs - intervalMs)) {
            return;
        }
        if (decision.getKind() == DecisionKind.ESCALATE || decision.getKind() == DecisionKind.REJECT) {
            LOG.warn("{}", decision.getExplanation());
        } else if (advising) {
            LOG.info("Advice: {}", decision.getExplanation());
        }
    }

    /** Commands that are running are left to finish on their own. The next agent follows them to their end. */
    @Override
    public void close() {
        loops.shutdownNow();
        try {
            if (loops.awaitTermination(5, TimeUnit.SECONDS)) {
                decisions.close();
                statuses.close();
                observer.close();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        producer.close();
    }
}
