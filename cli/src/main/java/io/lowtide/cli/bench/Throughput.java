package io.lowtide.cli.bench;

import io.lowtide.avro.Tick;
import io.lowtide.client.Connection;
import io.lowtide.client.TopicReader;
import io.lowtide.leader.topology.LeaderService;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleSupplier;
import java.util.stream.IntStream;

/** Load reports a second, from a topic that was filled beforehand to their commit. */
public final class Throughput {
    private static final int SERVERS = 4000;
    private static final int ROUNDS = 66;
    /** The first rounds fill the demand windows, and are not counted. */
    private static final int UNCOUNTED_ROUNDS = 6;

    private static final int WARM_UPS = 1;
    private static final int REPEATS = 5;

    private Throughput() {}

    public static void againstPassThrough(Connection base, Map<String, Double> figures) {
        List<Double> rates = compare(() -> rate(base, true, 1, 1), () -> rate(base, false, 1, 1));
        figures.put("reports_per_s", rates.get(0));
        figures.put("pass_through_reports_per_s", rates.get(1));
        figures.put("throughput_ratio", rates.get(0) / rates.get(1));
    }

    public static void byThreads(Connection base, Map<String, Double> figures) {
        List<Double> rates = compare(() -> rate(base, true, 40, 2), () -> rate(base, true, 40, 1));
        figures.put("two_threads_ratio", rates.get(0) / rates.get(1));
    }

    /** Measures both in turns, since the machine's speed drifts. Returns the pair with the median ratio. */
    private static List<Double> compare(DoubleSupplier one, DoubleSupplier other) {
        List<List<Double>> pairs = IntStream.range(0, WARM_UPS + REPEATS)
                .mapToObj(repeat -> List.of(one.getAsDouble(), other.getAsDouble()))
                .toList();
        return pairs.stream()
                .skip(WARM_UPS)
                .sorted(Comparator.comparingDouble(pair -> pair.get(0) / pair.get(1)))
                .toList()
                .get(REPEATS / 2);
    }

    private static double rate(Connection base, boolean leader, int clusters, int threads) {
        try (BenchTopics bench = new BenchTopics(base, clusters == 1 ? 1 : 4)) {
            List<String> ids = IntStream.range(0, clusters)
                    .mapToObj(cluster -> "replay-" + cluster)
                    .toList();
            ids.forEach(id -> bench.introduce(id, SERVERS / clusters));
            for (int round = 1; round <= ROUNDS; round++) {
                for (String id : ids) {
                    for (int server = 0; server < SERVERS / clusters; server++) {
                        bench.send(id, round * BenchTopics.INTERVAL_MS, bench.report(server, 0.5));
                    }
                    bench.send(id, round * BenchTopics.INTERVAL_MS, new Tick(false));
                }
            }
            bench.producer.flush();
            List<Long> tickNanos = new ArrayList<>();
            try (TopicReader reader = TopicReader.fromEnd(
                            bench.connection, List.of(bench.connection.topics().status()), null);
                    LeaderService service = bench.start(leader, threads)) {
                service.awaitRunning();
                BenchTopics.pollUntil(
                        reader,
                        () -> tickNanos.size() == clusters * (ROUNDS + 1),
                        status -> tickNanos.add(System.nanoTime()));
            }
            return 1e9
                    * SERVERS
                    * (ROUNDS - UNCOUNTED_ROUNDS)
                    / (double) (tickNanos.get(tickNanos.size() - 1)
                            - tickNanos.get(clusters * (UNCOUNTED_ROUNDS + 1) - 1));
        }
    }
}
