package io.lowtide.replay.sim;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.Settings;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/**
 * The rest of a run under the policy none, once it has admitted everything. Nothing is decided from then on, so the meters
 * go on without agents and leaders, which would take most of the time.
 */
final class SettledBaseline {
    private SettledBaseline() {}

    /** Whether nothing in a scenario can call for a decision after the last admission. */
    static boolean canSettle(Scenario scenario) {
        Settings settings = scenario.settings();
        return scenario.policyName().equals("none")
                && scenario.incidents().isEmpty()
                && !scenario.layout().federated()
                && requireNonNullElse(settings.getGroups(), Map.of()).isEmpty()
                && settings.getServers().isEmpty();
    }

    /** The frames go on with that of the first interval. */
    static void meter(
            SimulatedCluster cluster,
            Workload workload,
            Supplier<Workload.Frame> frames,
            int first,
            ReplayListener listener) {
        for (int interval = first; interval < workload.intervals(); interval++) {
            long nowMs = 1000L * workload.intervalSeconds() * interval;
            Workload.Frame frame = frames.get();
            cluster.load(frame, workload.intervalSeconds());
            for (int app = 0; app < cluster.apps.size(); app++) {
                if (!frame.runs(app)) {
                    cluster.family(app).forEach(guest -> cluster.stop(guest, nowMs));
                }
            }
            listener.metered(cluster.closeBills(interval));
            listener.interval(cluster.closeInterval(interval, List.of(0, 0, 0, 0, 0), 0, 0));
        }
    }
}
