package io.lowtide.leader.core;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.PlanSummary;
import io.lowtide.avro.PowerState;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Sums up all that the leader means to do, with the sleeps and the saving that would follow. */
final class PlanSummaries {
    /** With this much text, the first page of servers still fits in a record. */
    private static final int MOST_CHARS = 30_000;

    private PlanSummaries() {}

    static Optional<PlanSummary> of(Cluster cluster) {
        List<String> wakes = new ArrayList<>();
        List<String> moves = new ArrayList<>();
        List<String> sleeps = new ArrayList<>();
        Map<Server, Double> changeMhz = new HashMap<>();
        for (Action action : cluster.pending().all()) {
            if (action.kind() == DecisionKind.MIGRATE && !action.unconfirmed()) {
                App app = requireNonNull(action.app());
                moves.add("Move " + app.id() + " from " + action.source().id() + " to "
                        + action.server().id());
                changeMhz.merge(action.source(), -app.demand().latestMhz(), Double::sum);
                changeMhz.merge(action.server(), app.demand().latestMhz(), Double::sum);
            }
        }
        double savedWatts = 0;
        for (Server server : cluster.servers()) {
            boolean asleep =
                    server.power().is(PowerState.ASLEEP) || server.power().is(PowerState.WAKING);
            boolean wakesUp = server.power().is(PowerState.WAKING)
                    || (asleep && !server.incoming().isEmpty());
            boolean goesToSleep = server.evacuating() || server.power().is(PowerState.FALLING_ASLEEP);
            if (!wakesUp && !goesToSleep && !changeMhz.containsKey(server)) {
                continue;
            }
            double sleepWatts = server.spec().profile().getSleepWatts();
            double demandMhz = server.load().demandMhz();
            savedWatts += (asleep ? sleepWatts : server.spec().watts(demandMhz))
                    - (goesToSleep ? sleepWatts : server.spec().watts(demandMhz + changeMhz.getOrDefault(server, 0.0)));
            if (wakesUp) {
                wakes.add("Wake " + server.id());
            } else if (goesToSleep) {
                sleeps.add("Put " + server.id() + " to sleep");
            }
        }
        List<String> steps = new ArrayList<>();
        int chars = 0;
        for (String step : Stream.of(wakes, moves, sleeps).flatMap(List::stream).toList()) {
            chars += step.length();
            if (chars <= MOST_CHARS) {
                steps.add(step);
            }
        }
        return steps.isEmpty()
                ? Optional.empty()
                : Optional.of(new PlanSummary(steps, moves.size(), wakes.size(), sleeps.size(), savedWatts));
    }
}
