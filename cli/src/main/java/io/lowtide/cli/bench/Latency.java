package io.lowtide.cli.bench;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.ImperativeRequest;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.RequestKind;
import io.lowtide.avro.Settings;
import io.lowtide.avro.Tick;
import io.lowtide.client.Connection;
import io.lowtide.client.TopicReader;
import io.lowtide.client.Topics;
import io.lowtide.event.Defaults;
import io.lowtide.leader.topology.LeaderService;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;

/** From an imperative request to its committed decision, while load reports stream through the same partition. */
public final class Latency {
    private static final String ASKING = "replay-asking";
    private static final String REPORTING = "replay-reporting";
    private static final int REQUESTS = 600;
    private static final int UNCOUNTED = 100;
    private static final long GAP_NANOS = Duration.ofMillis(15).toNanos();
    /** With the gap between requests, this makes 5,000 reports a second. */
    private static final int REPORTS_PER_REQUEST = 75;

    private static final int REPORTING_SERVERS = 3000;

    private Latency() {}

    public static void measure(Connection base, Map<String, Double> figures) {
        List<List<Double>> runs = IntStream.range(0, 3)
                .mapToObj(repeat -> List.of(p99Ms(base, true), p99Ms(base, false)))
                .toList();
        double leader = BenchTopics.median(runs.stream().map(run -> run.get(0)).toList());
        double passThrough =
                BenchTopics.median(runs.stream().map(run -> run.get(1)).toList());
        figures.put("latency_p99_ms", leader);
        figures.put("pass_through_latency_p99_ms", passThrough);
        figures.put("latency_p99_ratio", leader / passThrough);
    }

    private static double p99Ms(Connection base, boolean leader) {
        try (BenchTopics bench = new BenchTopics(base, 1);
                LeaderService service = bench.start(leader, 1)) {
            Topics topics = bench.connection.topics();
            service.awaitRunning();
            try (TopicReader ticks = TopicReader.fromEnd(bench.connection, List.of(topics.status()), null)) {
                prepare(bench);
                AtomicInteger seen = new AtomicInteger();
                BenchTopics.pollUntil(ticks, () -> seen.get() == 3, status -> seen.incrementAndGet());
            }
            Map<String, Long> sentNanos = new ConcurrentHashMap<>();
            Map<String, Double> tookMs = new LinkedHashMap<>();
            try (TopicReader answers = TopicReader.fromEnd(bench.connection, List.of(topics.migrations()), ASKING)) {
                CompletableFuture<Void> asking = CompletableFuture.runAsync(() -> ask(bench, sentNanos));
                BenchTopics.pollUntil(answers, () -> tookMs.size() == REQUESTS, value -> {
                    String server = value instanceof Decision decision
                            ? String.valueOf(decision.getSourceServerId())
                            : ((ImperativeRequest) ((ClusterEvent) value).getBody()).getServerId();
                    tookMs.putIfAbsent(
                            server, (double) (System.nanoTime() - requireNonNull(sentNanos.get(server))) / 1e6);
                });
                asking.join();
            }
            return tookMs.values().stream()
                    .skip(UNCOUNTED)
                    .sorted()
                    .toList()
                    .get((REQUESTS - UNCOUNTED) * 99 / 100 - 1);
        }
    }

    /** As many overloaded servers as there will be requests, and as many with room. */
    private static void prepare(BenchTopics bench) {
        Settings settings = Defaults.settings();
        settings.setMaxMigrationsPerCluster(100_000);
        settings.setMaxMigrationsPerServer(1000);
        bench.send(ASKING, 0, new OperatorCommand(CommandKind.CONFIGURE, null, settings));
        bench.introduce(ASKING, 2 * REQUESTS);
        bench.introduce(REPORTING, REPORTING_SERVERS);
        IntStream.range(0, 2 * REQUESTS)
                .forEach(server -> bench.send(ASKING, 0, bench.report(server, server < REQUESTS ? 1 : 0.2)));
        bench.send(ASKING, 0, new Tick(false));
    }

    private static void ask(BenchTopics bench, Map<String, Long> sentNanos) {
        long startNanos = System.nanoTime();
        for (int request = 0; request < REQUESTS; request++) {
            java.util.concurrent.locks.LockSupport.parkNanos(startNanos + request * GAP_NANOS - System.nanoTime());
            for (int report = request * REPORTS_PER_REQUEST; report < (request + 1) * REPORTS_PER_REQUEST; report++) {
                long timeMs = (1 + report / REPORTING_SERVERS) * BenchTopics.INTERVAL_MS;
                if (report % REPORTING_SERVERS == 0) {
                    bench.send(REPORTING, timeMs, new Tick(false));
                }
                bench.send(REPORTING, timeMs, bench.report(report % REPORTING_SERVERS, 0.5));
            }
            sentNanos.put("server-" + request, System.nanoTime());
            bench.send(ASKING, 1, new ImperativeRequest("server-" + request, RequestKind.SCALE, 44_000.0, List.of()));
        }
    }
}
