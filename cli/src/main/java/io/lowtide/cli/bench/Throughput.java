package io.lowtide.cli.bench;

import io.lowtide.avro.CommandKind;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.Settings;
import io.lowtide.avro.Tick;
import io.lowtide.client.Connection;
import io.lowtide.client.TopicReader;
import io.lowtide.event.Defaults;
import io.lowtide.leader.topology.LeaderService;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleSupplier;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Load reports a second, from a topic that was filled beforehand to their commit. */
public final class Throughput {
    private static final int SERVERS = 4000;
    private static final int ROUNDS = 66;
    /** The first rounds fill the demand windows, and are not counted. */
    private static final int UNCOUNTED_ROUNDS = 6;

    private static final int WARM_UPS = 1;
    private static final int REPEATS = 5;

    /** The rounds with a plan are fewer, since each writes 40,000 records of demand. */
    private static final int PLANNED_ROUNDS = 21;

    private static final int PLANNED_REPEATS = 3;

    /** With settings, each round ends with a plan. */
    private record Shape(int clusters, int rounds, @Nullable Settings settings) {
        static Shape reportsAlone(int clusters) {
            return new Shape(clusters, ROUNDS, null);
        }

        /** The policy none searches for nothing, so a plan costs only what it writes. */
        static Shape planned(boolean demand) {
            Settings settings = Defaults.settings();
            settings.setPolicy(PolicyName.NONE);
            settings.setDemandEveryPlans(demand ? 1 : 0);
            return new Shape(1, PLANNED_ROUNDS, settings);
        }
    }

    private Throughput() {}

    /** What the demand topic and the JSON topics cost, as medians of runs in turns. */
    public static void byOutputs(Connection base, Map<String, Double> figures) {
        Map<String, DoubleSupplier> cases = new LinkedHashMap<>();
        cases.put(
                "planned_pass_through_reports_per_s",
                () -> rate(base, Shape.planned(false), bench -> bench.start(false, 1)));
        cases.put(
                "planned_reports_per_s",
                () -> rate(base, Shape.planned(false), bench -> bench.startWithOutputs(false)));
        cases.put(
                "with_demand_reports_per_s",
                () -> rate(base, Shape.planned(true), bench -> bench.startWithOutputs(false)));
        cases.put(
                "with_demand_and_json_reports_per_s",
                () -> rate(base, Shape.planned(true), bench -> bench.startWithOutputs(true)));
        Map<String, List<Double>> rates = new LinkedHashMap<>();
        for (int repeat = 0; repeat < WARM_UPS + PLANNED_REPEATS; repeat++) {
            cases.forEach((name, run) ->
                    rates.computeIfAbsent(name, unused -> new ArrayList<>()).add(run.getAsDouble()));
        }
        rates.forEach((name, runs) -> figures.put(name, BenchTopics.median(runs.subList(WARM_UPS, runs.size()))));
    }

    public static void againstPassThrough(Connection base, Map<String, Double> figures) {
        List<Double> rates = compare(
                () -> rate(base, Shape.reportsAlone(1), bench -> bench.start(true, 1)),
                () -> rate(base, Shape.reportsAlone(1), bench -> bench.start(false, 1)));
        figures.put("reports_per_s", rates.get(0));
        figures.put("pass_through_reports_per_s", rates.get(1));
        figures.put("throughput_ratio", rates.get(0) / rates.get(1));
    }

    public static void byThreads(Connection base, Map<String, Double> figures) {
        List<Double> rates = compare(
                () -> rate(base, Shape.reportsAlone(40), bench -> bench.start(true, 2)),
                () -> rate(base, Shape.reportsAlone(40), bench -> bench.start(true, 1)));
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

    private static double rate(Connection base, Shape load, Function<BenchTopics, LeaderService> topology) {
        int clusters = load.clusters();
        int rounds = load.rounds();
        try (BenchTopics bench = new BenchTopics(base, clusters == 1 ? 1 : 4)) {
            List<String> ids = IntStream.range(0, clusters)
                    .mapToObj(cluster -> "replay-" + cluster)
                    .toList();
            if (load.settings() != null) {
                ids.forEach(id -> bench.send(id, 0, new OperatorCommand(CommandKind.CONFIGURE, null, load.settings())));
            }
            ids.forEach(id -> bench.introduce(id, SERVERS / clusters));
            for (int round = 1; round <= rounds; round++) {
                for (String id : ids) {
                    for (int server = 0; server < SERVERS / clusters; server++) {
                        bench.send(id, round * BenchTopics.INTERVAL_MS, bench.report(server, 0.5));
                    }
                    bench.send(id, round * BenchTopics.INTERVAL_MS, new Tick(load.settings() != null));
                }
            }
            bench.producer.flush();
            List<Long> tickNanos = new ArrayList<>();
            try (TopicReader reader = TopicReader.fromEnd(
                            bench.connection, List.of(bench.connection.topics().status()), null);
                    LeaderService service = topology.apply(bench)) {
                service.awaitRunning();
                BenchTopics.pollUntil(
                        reader,
                        () -> tickNanos.size() == clusters * (rounds + 1),
                        status -> tickNanos.add(System.nanoTime()));
            }
            return 1e9
                    * SERVERS
                    * (rounds - UNCOUNTED_ROUNDS)
                    / (double) (tickNanos.get(tickNanos.size() - 1)
                            - tickNanos.get(clusters * (UNCOUNTED_ROUNDS + 1) - 1));
        }
    }
}
