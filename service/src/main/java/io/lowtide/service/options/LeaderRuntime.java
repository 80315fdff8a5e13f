package io.lowtide.service.options;

import static java.util.Objects.requireNonNull;

import io.lowtide.client.Connection;
import io.lowtide.client.ReplicationCheck;
import io.lowtide.client.TopicReplication;
import io.lowtide.client.TopicSetup;
import io.lowtide.client.UnreachableException;
import io.lowtide.config.Secrets;
import io.lowtide.console.feed.StatusCache;
import io.lowtide.console.routes.ClusterLog;
import io.lowtide.console.routes.Health;
import io.lowtide.console.routes.StatusServer;
import io.lowtide.console.webhook.Webhook;
import io.lowtide.leader.topology.LeaderService;
import io.lowtide.service.console.OpenResources;
import io.lowtide.service.console.Subcommand;
import io.lowtide.service.console.Terminal;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** A leader with its status page. */
public final class LeaderRuntime {
    @Mixin
    public PageOptions page = new PageOptions();

    @Option(
            names = "--health-only",
            description = "Serves the health routes, and does not follow the topics for the page and metrics.")
    private boolean healthOnly;

    @Option(
            names = "--threads",
            paramLabel = "COUNT",
            description = "Stream threads. Each leads the clusters of some partitions. Default: 1.")
    private int threads = 1;

    @Option(
            names = "--partitions",
            paramLabel = "COUNT",
            description = "For topics that have to be created. It cannot be changed later. Default: 4.")
    private int partitions = 4;

    @Option(
            names = "--replication-factor",
            paramLabel = "COUNT",
            description =
                    "Replicas of the topics that have to be created. Default: 3, as far as Kafka has brokers, or Kafka's default if higher.")
    private @Nullable Integer replicationFactor;

    @Option(
            names = "--min-insync-replicas",
            paramLabel = "COUNT",
            description =
                    "How many of those must have a record before it counts. Default: 2 of 3 or more, or Kafka's default if higher.")
    private @Nullable Integer minInsyncReplicas;

    @Option(
            names = "--federation-broker",
            description = "Also runs the broker between the clusters of federations. Several stand by for one another.")
    private boolean broker;

    @Option(
            names = "--json-topics",
            description = "Also writes each output topic as plain JSON, under its name with .json added.")
    private boolean jsonTopics;

    @Option(
            names = "--webhook",
            paramLabel = "URL",
            description =
                    "Gets each escalation as JSON. A URL that is a secret goes in --client-config, as webhook.url.")
    private @Nullable String webhookUrl;

    private final Health health = new Health();

    /** What the health routes go by. The rest of the process may add checks, before or after the start. */
    public Health health() {
        return health;
    }

    public int partitions() {
        return partitions;
    }

    public TopicReplication replication() {
        return new TopicReplication(replicationFactor, minInsyncReplicas);
    }

    static void checkPort(int number, String option) {
        Subcommand.require(number >= 0 && number <= 65_535, option + " must be from 0 to 65535");
    }

    public Optional<Webhook> webhook(Map<String, String> settings) {
        return Optional.of(
                        webhookUrl == null
                                ? Secrets.get(settings, "webhook.url").strip()
                                : webhookUrl)
                .filter(url -> !url.isEmpty())
                .map(url -> new Webhook(url, settings));
    }

    /** Runs until the process is stopped. The settings are those of --client-config. */
    public void serve(Connection connection, Map<String, String> settings, Terminal terminal, OpenResources resources)
            throws IOException {
        LeaderService leader = start(connection, settings, Map.of(), terminal, resources);
        terminal.result("Lowtide is ready. Ctrl-C stops it.");
        leader.awaitEnd();
    }

    /** Returns once the leader runs. It ends if the broker does. */
    public LeaderService start(
            Connection connection,
            Map<String, String> settings,
            Map<String, ?> streamsDefaults,
            Terminal terminal,
            OpenResources resources)
            throws IOException {
        Optional<Webhook> webhook = webhook(settings);
        TopicReplication replication = replication();

        Subcommand.require(
                threads >= 1 && threads <= 1000 && partitions >= 1 && partitions <= 1000,
                "--threads and --partitions must be from 1 to 1000");

        StatusCache cache = new StatusCache();
        AtomicReference<Optional<LeaderService>> started = new AtomicReference<>(Optional.empty());
        health.addLiveness(() -> requireNonNull(started.get()).flatMap(LeaderService::livenessProblem));
        health.addReadiness(() -> requireNonNull(started.get())
                .map(LeaderService::readinessProblem)
                .orElse(Optional.of("the leader is starting")));
        StatusServer server = resources.add(page.open(cache, health, ClusterLog.on(connection)));
        TopicSetup.ensure(connection, partitions, replication);
        // The webhook starts listening before the leader can escalate anything.
        webhook.ifPresent(hook -> resources.add(hook.follow(connection)));
        Map<String, Object> defaults = new HashMap<>(streamsDefaults);
        defaults.put("num.stream.threads", threads);
        LeaderService leader =
                resources.add(new LeaderService(connection, partitions, replication, defaults, jsonTopics));
        if (broker) {
            leader.endWith(resources.add(LeaderService.broker(connection, partitions, replication, streamsDefaults)));
        }
        started.set(Optional.of(leader));
        warnOfFewReplicas(connection, replication);
        if (!healthOnly) {
            resources.add(cache.follow(connection));
        }
        leader.awaitRunning();
        terminal.result("Status page      " + page.url(server));
        return leader;
    }

    private static void warnOfFewReplicas(Connection connection, TopicReplication replication) {
        Logger log = LoggerFactory.getLogger(LeaderRuntime.class);
        try {
            ReplicationCheck.of(connection, LeaderService.writtenTopics(connection.topics()), replication)
                    .warnings()
                    .forEach(log::warn);
        } catch (UnreachableException e) {
            log.warn("The topics' replicas could not be checked: {}", e.getMessage());
        }
    }
}
