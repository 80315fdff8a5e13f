package io.lowtide.leader.core;

import io.lowtide.avro.ImperativeRequest;
import io.lowtide.avro.LoadWarning;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.RequestKind;
import io.lowtide.avro.WarningKind;
import io.lowtide.avro.state.ServerState;
import io.lowtide.leader.plan.Planner;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import java.util.List;

/** Warnings and imperative requests. Each method returns whether anything was planned. */
final class Pleas {
    private final Cluster cluster;
    private final Planner planner;

    Pleas(Cluster cluster, Planner planner) {
        this.cluster = cluster;
        this.planner = planner;
    }

    /** The r^h-th high warning in a row brings relief, and the r^l-th low one an evacuation in the next plan. */
    boolean warn(Server server, LoadWarning warning, long senderMs) {
        if (!counted(server, warning.getKind(), senderMs, warning.getProjectedMhz(), warning.getAppIds())) {
            return false;
        }
        boolean high = warning.getKind() == WarningKind.HIGH;
        ServerState state = server.edit();
        state.setPleaOpen(state.getWarnings()
                >= (high
                        ? cluster.settings().getHighWarnings()
                        : cluster.settings().getLowWarnings()));
        return high && state.getPleaOpen() && answered(server, planner.relieve(server));
    }

    boolean demand(Server server, ImperativeRequest request, long senderMs) {
        boolean scale = request.getKind() == RequestKind.SCALE;
        if (cluster.settings().getPolicy() == PolicyName.ADAPTIVE) {
            // It judges by its own measure of risk, and consolidates only in plans.
            return scale && planner.relieve(server);
        }
        if (!counted(
                server,
                scale ? WarningKind.HIGH : WarningKind.LOW,
                senderMs,
                request.getProjectedMhz(),
                request.getAppIds())) {
            return false;
        }
        server.edit().setPleaOpen(true);
        return answered(server, scale ? planner.relieve(server) : planner.evacuate(server));
    }

    private static boolean answered(Server server, boolean planned) {
        server.edit().setPleaOpen(!planned);
        return planned;
    }

    private boolean counted(Server server, WarningKind kind, long senderMs, double projectedMhz, List<String> appIds) {
        long sinceMs = senderMs - server.state().getWarningClockMs();
        boolean stale = sinceMs <= 0
                && server.state().getWarnedMs() >= 0
                && cluster.nowMs() - server.state().getWarnedMs() < cluster.silenceMs();
        if (cluster.settings().getPolicy() != PolicyName.PAPER || !server.confirmed() || stale) {
            return false;
        }
        ServerState state = server.edit();
        // A cycle in the optimal region sends nothing, so it shows as a gap.
        boolean inARow = state.getWarningKind() == kind
                && sinceMs > 0
                && 2 * sinceMs <= 3 * cluster.window().intervalMs();
        state.setWarnings(inARow ? Math.min(state.getWarnings() + 1, 1_000_000) : 1);
        state.setWarningKind(kind);
        state.setWarningClockMs(senderMs);
        state.setWarnedMs(cluster.nowMs());
        state.setProjectedMhz(projectedMhz);
        state.setOfferedAppIds(List.copyOf(appIds));
        return true;
    }
}
