package io.lowtide.leader.core;

import io.lowtide.avro.ImperativeRequest;
import io.lowtide.avro.LoadWarning;
import io.lowtide.avro.RequestKind;
import io.lowtide.avro.WarningKind;
import io.lowtide.leader.goal.Goal;
import io.lowtide.leader.planner.Planner;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;

/** Handles load warnings and imperative requests. Each method returns whether anything was planned. */
record LoadAlerts(Cluster cluster, Planner planner) {

    /** Enough high warnings in a row (r^h) bring relief at once. Enough low ones (r^l) bring an evacuation in the next plan. */
    boolean handleWarning(Server server, LoadWarning warning, long senderMs) {
        if (!Policy.of(cluster).countsAlerts() || !isCurrent(server, senderMs)) {
            return false;
        }
        int inARow =
                server.alerts().record(warning.getKind(), senderMs, warning.getProjectedMhz(), warning.getAppIds());
        boolean high = warning.getKind() == WarningKind.HIGH;
        boolean enough = inARow
                >= (high
                        ? cluster.settings().getHighWarnings()
                        : cluster.settings().getLowWarnings());
        server.alerts().setAwaitsAnswer(enough);
        return high && enough && closeIfPlanned(server, planner.pursue(Goal.relieving(server)));
    }

    boolean handleRequest(Server server, ImperativeRequest request, long senderMs) {
        boolean scale = request.getKind() == RequestKind.SCALE;
        if (!Policy.of(cluster).countsAlerts()) {
            return scale && planner.pursue(Goal.relieving(server));
        }
        if (!isCurrent(server, senderMs)) {
            return false;
        }
        server.alerts()
                .record(
                        scale ? WarningKind.HIGH : WarningKind.LOW,
                        senderMs,
                        request.getProjectedMhz(),
                        request.getAppIds());
        server.alerts().setAwaitsAnswer(true);
        return closeIfPlanned(server, planner.pursue(scale ? Goal.relieving(server) : Goal.evacuating(server)));
    }

    private static boolean isCurrent(Server server, long senderMs) {
        return server.reporting() && !server.alerts().isStale(senderMs);
    }

    private static boolean closeIfPlanned(Server server, boolean planned) {
        server.alerts().setAwaitsAnswer(!planned);
        return planned;
    }
}
