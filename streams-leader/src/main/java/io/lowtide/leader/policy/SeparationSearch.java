package io.lowtide.leader.policy;

import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Correlation;
import io.lowtide.model.DemandHistory;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Finds applications that burst together, and servers whose load complements theirs. It lays the histories over the
 * present placement, and asks which move would have kept the servers furthest from being full.
 */
record SeparationSearch(Costs costs) {
    /** Load counts as pressure from this share of a server on, and with the square of what is above it. */
    private static final double EASY_SHARE = 0.6;

    /** A history is right to within 3%, and a saturated server shows no more than it has. */
    private static final double FULL_SHARE = 0.97;

    /** A server whose applications would have overloaded it for less than this many slots is left alone. */
    private static final int LEAST_OVERLOADED_SLOTS = 3;

    /** The pressure that a move must take off for each watt-hour that it costs. */
    private static final double PRESSURE_PER_WH = 0.02;

    /** A move must also take off this share of its server's pressure, or the gain is likely to be chance. */
    private static final double LEAST_GAIN_SHARE = 0.13;

    /** The applications of one server for which targets are looked for. */
    private static final int MOST_APPS = 8;

    /** The servers under most pressure, for which moves are looked for. */
    private static final int MOST_SOURCES = 3;

    private static final int[] NO_HISTORY = new int[DemandHistory.SLOTS];

    private record Candidate(App app, Server target, double gain, double worth) {}

    /** The moves from the servers under most pressure, best first. */
    List<SeparatingMove> among(List<Server> servers) {
        Map<Server, Double> pressures = new HashMap<>();
        ToDoubleFunction<Server> pressureOf = server ->
                pressures.computeIfAbsent(server, unused -> pressure(server, NO_HISTORY, Double.POSITIVE_INFINITY));
        record Source(Server server, int overloadedSlots) {}
        List<Source> sources = servers.stream()
                .filter(server -> server.apps().size() > 1)
                .map(server -> new Source(server, overloadedSlots(server)))
                .filter(source -> source.overloadedSlots() >= LEAST_OVERLOADED_SLOTS)
                .sorted(Comparator.comparingDouble(source -> -pressureOf.applyAsDouble(source.server())))
                .limit(MOST_SOURCES)
                .toList();
        return sources.stream()
                .flatMap(source -> from(source.server(), pressureOf, servers).stream()
                        .map(found -> new SeparatingMove(
                                found.app(), found.target(), source.overloadedSlots() * DemandHistory.SLOT_MS)))
                .toList();
    }

    private List<Candidate> from(Server source, ToDoubleFunction<Server> pressureOf, List<Server> servers) {
        double pressure = pressureOf.applyAsDouble(source);
        int[] sourceMhz = source.load().occupancy().pastMhz();
        // An application's leaving matters only in the slots that are under pressure.
        int[] pressed = IntStream.range(0, sourceMhz.length)
                .filter(index -> sourceMhz[index] > easyMhz(source))
                .toArray();
        List<Candidate> leaving = new ArrayList<>();
        for (App app : source.apps()) {
            if (SeparatingMove.isIdle(app, source)) {
                continue;
            }
            double gain = pressure - pressureWithout(app, source, sourceMhz, pressed);
            if (gain > LEAST_GAIN_SHARE * pressure) {
                leaving.add(new Candidate(app, source, gain, gain - cost(app)));
            }
        }
        leaving.sort(Comparator.comparingDouble(each -> -each.worth()));
        List<Candidate> moves = new ArrayList<>();
        for (Candidate each : leaving.subList(0, Math.min(MOST_APPS, leaving.size()))) {
            int[] pastMhz = pastMhz(each.app());
            // The pressure that a target gets can only lower the gain, so a move that does not pay without it is
            // skipped.
            if (each.worth() <= 0 || !burstsWithNeighbours(each.app(), pastMhz, source)) {
                continue;
            }
            for (Server target : servers) {
                if (target == source) {
                    continue;
                }
                double before = pressureOf.applyAsDouble(target);
                double gain = each.gain() - (pressure(target, pastMhz, before + each.worth()) - before);
                if (gain > LEAST_GAIN_SHARE * pressure && gain > cost(each.app())) {
                    moves.add(new Candidate(each.app(), target, gain, gain - cost(each.app())));
                }
            }
        }
        moves.sort(Comparator.comparingDouble(each -> -each.worth()));
        return moves;
    }

    private double cost(App app) {
        return PRESSURE_PER_WH * costs.moveJoules(app) / 3600;
    }

    private static boolean burstsWithNeighbours(App app, int[] pastMhz, Server server) {
        int[] othersMhz = server.load().occupancy().pastMhz().clone();
        for (int index = 0; index < othersMhz.length; index++) {
            othersMhz[index] -= pastMhz[index];
        }
        return new Correlation(app.history(), pastMhz).covariance(othersMhz) > 0;
    }

    private static int[] pastMhz(App app) {
        return DemandHistory.sum(List.of(app.history()));
    }

    private static int overloadedSlots(Server server) {
        double fullMhz = FULL_SHARE * server.spec().capacityMhz();
        int slots = 0;
        for (int mhz : server.load().occupancy().pastMhz()) {
            slots += mhz > fullMhz ? 1 : 0;
        }
        return slots;
    }

    /** A server's pressure over the week, with some other history added. Infinite as soon as it passes the limit. */
    private static double pressure(Server server, int[] otherMhz, double limit) {
        int[] pastMhz = server.load().occupancy().pastMhz();
        double perMhz = 1 / server.spec().capacityMhz();
        int easyMhz = easyMhz(server);
        double sum = 0;
        for (int index = 0; index < pastMhz.length; index++) {
            int mhz = pastMhz[index] + otherMhz[index];
            if (mhz > easyMhz) {
                sum += pressureAt(mhz * perMhz);
                if (sum > limit) {
                    return Double.POSITIVE_INFINITY;
                }
            }
        }
        return sum;
    }

    private static double pressureWithout(App app, Server server, int[] pastMhz, int[] pressedSlots) {
        double perMhz = 1 / server.spec().capacityMhz();
        DemandHistory history = app.history();
        double sum = 0;
        for (int index : pressedSlots) {
            sum += pressureAt((pastMhz[index] - history.mhzAt(index)) * perMhz);
        }
        return sum;
    }

    /** Most slots are below this, and whole numbers tell that sooner. */
    private static int easyMhz(Server server) {
        return (int) (EASY_SHARE * server.spec().capacityMhz()) - 1;
    }

    private static double pressureAt(double share) {
        double above = share - EASY_SHARE;
        return above > 0 ? above * above : 0;
    }
}
