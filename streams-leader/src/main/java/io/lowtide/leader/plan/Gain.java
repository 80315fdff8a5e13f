package io.lowtide.leader.plan;

import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.state.ServerSpec;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The fall in power once some steps are done, which is negative for a rise, and the energy that they take. */
public record Gain(double watts, double costJoules) {
    public static Gain of(Cluster cluster, List<Step> steps) {
        double joules = 0;
        Map<Server, Double> changeMhz = new LinkedHashMap<>();
        Set<Server> sleeping = new HashSet<>();
        for (Step step : steps) {
            changeMhz.merge(
                    step.server(),
                    step instanceof Step.Arrive arrive ? arrive.app().load().meanMhz() : 0.0,
                    Double::sum);
            if (step instanceof Step.Move move) {
                changeMhz.merge(move.source(), -move.app().load().meanMhz(), Double::sum);
                joules += move.app().mobility().migrationSecondsTo(move.server())
                        * cluster.settings().getMigrationWatts();
            } else if (step instanceof Step.Wake) {
                ServerSpec spec = step.server().spec();
                joules += spec.hardware().curve().idleWatts()
                        * (double) spec.profile().getWakeMs()
                        / 1000;
            } else if (step instanceof Step.Sleep) {
                sleeping.add(step.server());
            }
        }
        double watts = 0;
        for (Map.Entry<Server, Double> change : changeMhz.entrySet()) {
            Server server = change.getKey();
            Load before = server.load().planned();
            double sleepWatts = server.spec().profile().getSleepWatts();
            boolean sleeps = sleeping.contains(server);
            // A server without work would sleep if it were given none.
            boolean wouldSleep = !sleeps && before.apps() == 0 && !server.spec().mustStayAwake();
            watts += (wouldSleep ? sleepWatts : server.spec().watts(before.meanMhz()))
                    - (sleeps ? sleepWatts : server.spec().watts(Math.max(0, before.meanMhz() + change.getValue())));
        }
        return new Gain(watts, joules);
    }
}
