package io.lowtide.replay.report;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import io.lowtide.avro.AppDemand;
import io.lowtide.avro.Baseline;
import io.lowtide.avro.ClusterTotals;
import io.lowtide.avro.Decision;
import io.lowtide.avro.ServerProfile;
import io.lowtide.replay.sim.IntervalSummary;
import io.lowtide.replay.sim.ReplayListener;
import io.lowtide.replay.sim.Rounding;
import io.lowtide.replay.sim.Workload;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;

/** Follows a run for its report and its typical state. A long run is thinned, so that memory does not grow with it. */
public final class History implements ReplayListener {
    private static final int MOST_POINTS = 600;
    private static final int MOST_HEAT_ROWS = 160;

    private final Workload workload;
    private final int stride;
    private final int mostDecisions;
    private final ReplayListener next;
    private final List<IntervalSummary> points = new ArrayList<>();
    private final List<IntervalSummary> gathering = new ArrayList<>();
    private final ArrayNode decisions = JsonNodeFactory.instance.arrayNode();
    private final double[] regionPercentSums = new double[6];
    private final GuestStays stays = new GuestStays();
    private long decisionCount;
    private int typicalIntervals;
    private double asleepSum;
    private double efficiencySum;
    private long local;
    private long inCluster;
    private int[] initial = new int[6];

    /** It passes all that it is told on to the next listener. */
    History(Workload workload, int mostDecisions, ReplayListener next) {
        this.workload = workload;
        this.mostDecisions = mostDecisions;
        this.next = next;
        stride = (workload.intervals() + MOST_POINTS - 1) / MOST_POINTS;
    }

    @Override
    public void event(long timeMs, String event, String server, String app) {
        next.event(timeMs, event, server, app);
        if (mostDecisions > 0) {
            stays.note(timeMs, event, server, app);
        }
    }

    @Override
    public void decision(Decision decision) {
        next.decision(decision);
        decisionCount++;
        if (decisions.size() < mostDecisions) {
            decisions
                    .addArray()
                    .add((decision.getTimeMs() - workload.startMs()) / 1000)
                    .add(decision.getKind().name())
                    .add(decision.getReason().name())
                    .add(decision.getExplanation())
                    .add(decision.getAppId())
                    .add(decision.getServerId())
                    .add(decision.getSourceServerId());
        }
    }

    @Override
    public void interval(IntervalSummary snapshot) {
        next.interval(snapshot);
        int[] counts = snapshot.serversByRegion();
        int running = snapshot.regions().length() - counts[0];
        initial = snapshot.interval() == 0 ? counts : initial;
        local += snapshot.local();
        inCluster += snapshot.inCluster();
        if (snapshot.interval() >= workload.intervals() / 2 && running > 0) {
            typicalIntervals++;
            asleepSum += counts[0];
            efficiencySum += snapshot.efficiency();
            for (int region = 1; region <= 5; region++) {
                regionPercentSums[region] += 100.0 * counts[region] / running;
            }
        }
        gathering.add(snapshot);
        if (gathering.size() == stride || snapshot.interval() == workload.intervals() - 1) {
            points.add(new IntervalSummary(
                    snapshot.interval(),
                    gathering.stream()
                            .mapToDouble(IntervalSummary::watts)
                            .average()
                            .orElse(0),
                    snapshot.demandMhz(),
                    snapshot.regions(),
                    withOverloads(snapshot.loads()),
                    snapshot.appsByClass(),
                    gathering.stream().mapToInt(IntervalSummary::local).sum(),
                    gathering.stream().mapToInt(IntervalSummary::inCluster).sum(),
                    snapshot.efficiency()));
            gathering.clear();
        }
    }

    /** A point stands for several intervals, and must not hide an overload in one of the earlier ones. */
    private String withOverloads(String loads) {
        char[] bands = loads.toCharArray();
        for (IntervalSummary earlier : gathering) {
            for (int server = earlier.loads().indexOf('5');
                    server >= 0;
                    server = earlier.loads().indexOf('5', server + 1)) {
                bands[server] = '5';
            }
        }
        return new String(bands);
    }

    /** The mean share of running servers in a region, over the second half of the run. */
    public double typicalPercent(int region) {
        return regionPercentSums[region] / Math.max(1, typicalIntervals);
    }

    public double typicalAsleep() {
        return asleepSum / Math.max(1, typicalIntervals);
    }

    double typicalEfficiency() {
        return efficiencySum / Math.max(1, typicalIntervals);
    }

    /** Over the whole run. */
    public double inClusterToLocal() {
        return (double) inCluster / (double) Math.max(1, local);
    }

    List<Double> watts() {
        return points.stream().map(point -> Rounding.round(point.watts(), 0)).toList();
    }

    List<Integer> running() {
        return points.stream()
                .map(point -> point.regions().length() - point.serversByRegion()[0])
                .toList();
    }

    Map<String, Object> toReport(List<ServerProfile> servers) {
        // The servers that were on at all, longest first, and evenly sampled if there are too many to draw.
        List<Integer> used = IntStream.range(0, servers.size())
                .boxed()
                .map(server -> Map.entry(
                        server,
                        heat(server, IntervalSummary::regions).replace("0", "").length()))
                .filter(entry -> entry.getValue() > 0)
                .sorted(Map.Entry.comparingByValue(Comparator.reverseOrder()))
                .map(Map.Entry::getKey)
                .toList();
        int rows = Math.min(used.size(), MOST_HEAT_ROWS);
        Map<String, Object> report = new HashMap<>();
        report.put(
                "seconds",
                points.stream()
                        .map(point -> (point.interval() + 1L) * workload.intervalSeconds())
                        .toList());
        report.put("watts", watts());
        report.put("running", running());
        report.put(
                "regions",
                points.stream()
                        .map(point -> withoutOff(point.serversByRegion()))
                        .toList());
        report.put(
                "loads",
                points.stream().map(point -> withoutOff(point.serversByLoad())).toList());
        report.put("initialRegions", withoutOff(initial));
        report.put("classes", points.stream().map(IntervalSummary::appsByClass).toList());
        report.put(
                "requests",
                points.stream()
                        .map(point -> List.of(point.inCluster(), point.local()))
                        .toList());
        report.put(
                "heat",
                IntStream.range(0, rows)
                        .map(row -> used.get(row * used.size() / rows))
                        .mapToObj(server -> List.of(
                                servers.get(server).getServerId(),
                                heat(server, IntervalSummary::regions),
                                heat(server, IntervalSummary::loads)))
                        .toList());
        report.put("serversUsed", used.size());
        report.put("guests", stays.toReport(workload));
        report.put("decisions", decisions);
        report.put("decisionCount", decisionCount);
        return report;
    }

    private static List<Integer> withoutOff(int[] counts) {
        return Arrays.stream(counts).skip(1).boxed().toList();
    }

    private String heat(int server, Function<IntervalSummary, String> digits) {
        StringBuilder row = new StringBuilder();
        points.forEach(point -> row.append(digits.apply(point).charAt(server)));
        return row.toString();
    }

    @Override
    public Map<String, ClusterTotals> metered(Map<String, ClusterTotals> used) {
        return next.metered(used);
    }

    @Override
    public Optional<Baseline> meteredAgainst() {
        return next.meteredAgainst();
    }

    @Override
    public boolean wantsDemand() {
        return next.wantsDemand();
    }

    @Override
    public void demand(AppDemand demand) {
        next.demand(demand);
    }
}
