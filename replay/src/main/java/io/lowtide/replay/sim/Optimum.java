package io.lowtide.replay.sim;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Settings;
import io.lowtide.config.Profiles;
import io.lowtide.model.Hardware;
import io.lowtide.model.Speed;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The least energy that serves a workload in full: with foresight, applications that divide freely, and moves and wakes
 * that cost nothing. For unlike servers it is a lower bound of that, in which a server may also be on in part.
 */
public final class Optimum {
    /** Sums of sizes are a little off, which must not cost a whole server. */
    private static final double TOLERANCE = 1e-9;

    private final int servers;
    private final double sleepWatts;
    /** The one kind of server, or null if they differ. */
    private final @Nullable Kind only;

    private final List<Slope> cpuSlopes = new ArrayList<>();
    private final List<Slope> memorySlopes = new ArrayList<>();
    private double joules;

    private record Point(double amount, double watts) {}

    /** A stretch of CPU or memory, and the watts that all of it adds. */
    private record Slope(double amount, double watts) {}

    /** What the energy of a server depends on. */
    private record Kind(List<Point> hull, double memoryMib, double sleepWatts) {
        static Kind of(ServerProfile profile, Settings settings) {
            Hardware hardware = Profiles.hardware(profile);
            int steps = profile.getWatts().size() - 1;
            List<Point> points = new ArrayList<>();
            for (Speed speed : settings.getFrequencyScaling() ? hardware.speeds() : List.of(hardware.fastest())) {
                for (int step = 0; step <= steps; step++) {
                    double mhz = hardware.capacityMhz(speed) * step / steps;
                    points.add(new Point(mhz, hardware.watts(mhz, speed)));
                }
            }
            return new Kind(
                    lowerHull(points),
                    requireNonNullElse(profile.getMemoryMib(), Double.POSITIVE_INFINITY)
                            * settings.getMemoryOvercommitRatio(),
                    profile.getSleepWatts());
        }
    }

    Optimum(List<ServerProfile> profiles, Settings settings) {
        Map<Kind, Long> counts = profiles.stream()
                .collect(Collectors.groupingBy(
                        profile -> Kind.of(profile, settings), LinkedHashMap::new, Collectors.counting()));
        servers = profiles.size();
        sleepWatts = profiles.stream().mapToDouble(ServerProfile::getSleepWatts).sum();
        only = counts.size() == 1 ? counts.keySet().iterator().next() : null;
        counts.forEach((kind, count) -> {
            List<Point> hull = lowerHull(Stream.concat(kind.hull.stream(), Stream.of(new Point(0, kind.sleepWatts)))
                    .toList());
            slopes(hull).forEach(slope -> cpuSlopes.add(new Slope(count * slope.amount, count * slope.watts)));
            memorySlopes.add(new Slope(
                    count * kind.memoryMib, count * Math.max(0, kind.hull.get(0).watts - kind.sleepWatts)));
        });
        Stream.of(cpuSlopes, memorySlopes)
                .forEach(slopes -> slopes.sort(Comparator.comparingDouble(slope -> slope.watts / slope.amount)));
    }

    /** Servers may share a load unevenly where that draws less, so only the lower convex hull of a power curve counts. */
    private static List<Point> lowerHull(List<Point> points) {
        List<Point> hull = new ArrayList<>();
        for (Point next : points.stream()
                .sorted(Comparator.comparingDouble(Point::amount).thenComparingDouble(Point::watts))
                .toList()) {
            if (hull.isEmpty() || next.amount > hull.get(hull.size() - 1).amount) {
                while (hull.size() > 1
                        && gradient(hull.get(hull.size() - 2), hull.get(hull.size() - 1))
                                >= gradient(hull.get(hull.size() - 1), next)) {
                    hull.remove(hull.size() - 1);
                }
                hull.add(next);
            }
        }
        return hull;
    }

    private static double gradient(Point from, Point to) {
        return (to.watts - from.watts) / (to.amount - from.amount);
    }

    private static List<Slope> slopes(List<Point> hull) {
        return IntStream.range(1, hull.size())
                .mapToObj(index -> new Slope(
                        hull.get(index).amount - hull.get(index - 1).amount,
                        hull.get(index).watts - hull.get(index - 1).watts))
                .toList();
    }

    /** The watts that an amount adds, if the slopes are taken in their order. What passes them all adds nothing. */
    private static double climb(List<Slope> slopes, double amount) {
        double watts = 0;
        double left = amount;
        for (Slope slope : slopes) {
            if (left <= 0) {
                break;
            }
            watts += slope.watts * Math.min(1, left / slope.amount);
            left -= slope.amount;
        }
        return watts;
    }

    /** Adds an interval with this demand and promised memory. */
    void add(double demandMhz, double memoryMib, int seconds) {
        joules += seconds
                * (only == null
                        ? sleepWatts + Math.max(climb(cpuSlopes, demandMhz), climb(memorySlopes, memoryMib))
                        : leastWatts(only, demandMhz, memoryMib));
    }

    private double leastWatts(Kind kind, double demandMhz, double memoryMib) {
        List<Slope> slopes = slopes(kind.hull);
        double needed = Math.max(demandMhz / kind.hull.get(kind.hull.size() - 1).amount, memoryMib / kind.memoryMib);
        double least = Double.POSITIVE_INFINITY;
        for (int on = (int) Math.min(servers, Math.ceil(needed - TOLERANCE)); on <= servers; on++) {
            double watts = (servers - on) * kind.sleepWatts
                    + (on == 0 ? 0 : on * (kind.hull.get(0).watts + climb(slopes, demandMhz / on)));
            // The power is convex in the number of servers, so the first rise ends the search.
            if (watts > least) {
                break;
            }
            least = watts;
        }
        return least;
    }

    public double kwh() {
        return joules / 3.6e6;
    }

    /** False if it is only a lower bound. */
    public boolean exact() {
        return only != null;
    }
}
