package io.lowtide.leader.plan;

import static java.util.Objects.requireNonNull;

import io.lowtide.leader.state.App;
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
    /** The draft is the cluster before the steps. */
    public static Gain of(Draft draft, List<Step> steps) {
        Cluster cluster = draft.cluster();
        double joules = 0;
        double watts = 0;
        Map<Server, Double> changeMhz = new LinkedHashMap<>();
        Set<Server> sleeping = new HashSet<>();
        for (Step step : steps) {
            Server server = step.server(cluster);
            ServerSpec spec = server.spec();
            changeMhz.merge(
                    server,
                    step instanceof Step.Arrive arrive
                            ? arrive.app(cluster).load().meanMhz()
                            : 0.0,
                    Double::sum);
            if (step instanceof Step.Move move) {
                App app = move.app(cluster);
                changeMhz.merge(requireNonNull(app.host()), -app.load().meanMhz(), Double::sum);
                joules += app.mobility().migrationSecondsTo(server)
                        * cluster.settings().getMigrationWatts();
            } else if (step instanceof Step.Wake) {
                joules += spec.hardware().curve().idleWatts()
                        * (double) spec.profile().getWakeMs()
                        / 1000;
            } else if (step instanceof Step.Sleep) {
                sleeping.add(server);
            } else if (step instanceof Step.SetFrequency set) {
                double demandMhz = server.load().reserved().nowMhz();
                watts += spec.watts(demandMhz)
                        - spec.hardware().watts(demandMhz, spec.hardware().speedAt(set.frequencyMhz()));
            }
        }
        for (Map.Entry<Server, Double> change : changeMhz.entrySet()) {
            Server server = change.getKey();
            Load before = draft.plannedLoad(server);
            double sleepWatts = server.spec().profile().getSleepWatts();
            boolean sleeps = sleeping.contains(server);
            // A server without work would sleep if it were given none.
            boolean wouldSleep =
                    !sleeps && before.apps() == 0 && server.neededOn().isEmpty();
            watts += (wouldSleep ? sleepWatts : server.spec().watts(before.meanMhz()))
                    - (sleeps ? sleepWatts : server.spec().watts(Math.max(0, before.meanMhz() + change.getValue())));
        }
        return new Gain(watts, joules);
    }
}
