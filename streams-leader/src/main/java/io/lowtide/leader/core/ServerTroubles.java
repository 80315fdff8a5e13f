package io.lowtide.leader.core;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.action.Outbox;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Escalates, as soon as it is known, what endangers guests or keeps Lowtide from seeing or waking a server. */
record ServerTroubles(Cluster cluster, Outbox outbox) {
    private static final long LONGEST_RELIEF_MS = Duration.ofMinutes(6).toMillis();

    /** What its agent says is wrong with it, by subject. */
    static Map<String, String> reported(Server server) {
        Map<String, String> troubles = server.reportedProfile().getTroubles();
        return troubles == null ? Map.of() : new TreeMap<>(troubles);
    }

    /** Runs before each plan, also in a paused cluster. */
    void review() {
        List<Server> unheard = new ArrayList<>();
        boolean anyHeard = false;
        boolean anyOn = false;
        for (Server server : cluster.servers()) {
            escalateReported(server);
            escalateIfUnrelieved(server);
            escalateIfOutOfMemory(server);
            escalateIfNeededAndLeftOff(server);
            anyHeard |= server.power().on() && server.reports().heardRecently();
            anyOn |= server.power().on();
            if (overdue(server)) {
                unheard.add(server);
            }
        }
        // If the agent has never reached a server, the leader knows none, so only the agent's own word shows the
        // outage.
        boolean missing = !unheard.isEmpty() || (!anyOn && cluster.outage().explainedRecently());
        if (cluster.outage().record(!anyHeard && missing)) {
            outbox.escalateCluster(
                    ReasonCode.NO_TELEMETRY,
                    "No server reports, so Lowtide cannot see overload, and will wake no server for it: "
                            + cluster.outage().cause().orElse("its agent is down, or reaches none of them")
                            + (unheard.isEmpty()
                                    ? ""
                                    : ". Not heard from: "
                                            + Units.names(unheard.stream()
                                                    .map(Server::id)
                                                    .toList()))
                            + ". 'lowtide doctor' may say why, and 'lowtide wake-all' switches every server on.");
        }
        if (anyHeard) {
            unheard.forEach(this::escalateSilence);
        }
    }

    /** Whether it should have reported by now. An empty server that is in an operator's hands need not. */
    private boolean overdue(Server server) {
        return server.power().is(PowerState.AWAKE)
                && !server.reports().heardRecently()
                && server.power().unchangedFor(cluster.silenceMs())
                && !server.silentWhileReceiving()
                && !(server.apps().isEmpty()
                        && (server.drained() || server.hold().active()));
    }

    /** Tells of the saturation that the planner does not: in a pause, and while the moves for its relief never end. */
    private void escalateIfUnrelieved(Server server) {
        long saturatedMs = Math.round(
                1000 * server.reports().countSaturation(cluster.clock().secondsSincePlan()));
        if (!server.reporting() || !server.reports().saturated()) {
            return;
        }
        if (cluster.paused()) {
            outbox.escalateOngoing(
                    server,
                    ReasonCode.NO_TARGET,
                    "saturated",
                    server.id() + " is saturated, but the cluster is paused, so nothing is moved off it.");
        } else if (saturatedMs >= Math.max(LONGEST_RELIEF_MS, 2 * cluster.silenceMs())
                && !server.spec().adviceOnly()
                && server.apps().stream().anyMatch(App::hasLiveAction)) {
            outbox.escalateOngoing(
                    server,
                    ReasonCode.NO_TARGET,
                    "saturated",
                    server.id() + " has been saturated for " + Units.minutes(saturatedMs)
                            + ", and the moves that would relieve it have not ended. They may be slow, or wait for other moves (maxMigrationsPerCluster).");
        }
    }

    /** Guests may be ended at any moment, so this does not wait to see whether moves help. */
    private void escalateIfOutOfMemory(Server server) {
        if (server.reporting() && server.memory().exhausted()) {
            outbox.escalateOngoing(
                    server,
                    ReasonCode.NO_TARGET,
                    "memory",
                    server.memory().describeShortage()
                            + ". Its guests may be slowed down or ended until some have moved.");
        }
    }

    /** A replica falls further behind, or a backup is missed, while such a server is left to the operator. */
    private void escalateIfNeededAndLeftOff(Server server) {
        String need = server.spec().profile().getKeepAwakeReason();
        if (need != null
                && server.power().is(PowerState.ASLEEP)
                && (server.drained() || server.hold().active())
                && !cluster.maintenance().hasTurn(server.id())) {
            outbox.escalateOngoing(
                    server,
                    ReasonCode.SERVER_IN_DOUBT,
                    "needed",
                    server.id() + " is needed, since " + need + ". It is not woken, because it is "
                            + (server.drained() ? "drained." : "held."));
        }
    }

    private void escalateSilence(Server server) {
        outbox.escalateOngoing(
                server,
                ReasonCode.NO_TELEMETRY,
                "silent",
                server.id() + " does not report"
                        + (Boolean.TRUE.equals(server.reportedProfile().getPoweredOn())
                                ? ", although its BMC says that it is on"
                                : "")
                        + (server.apps().isEmpty() ? "" : "; it held " + ServerDoubts.appNames(server))
                        + ". It is not used until it does. Check that it is on, and that its hypervisor answers.");
    }

    void escalateReported(Server server) {
        if (cluster.clock().running()) {
            reported(server)
                    .forEach((subject, cause) -> outbox.escalateOngoing(
                            server,
                            ReasonCode.SERVER_IN_DOUBT,
                            // Another cause may need another remedy, so it is told anew.
                            "trouble " + subject + " " + cause.hashCode(),
                            server.id() + " needs attention: " + cause + "."));
        }
    }

    /** An agent has paused the cluster for a fault of this server. */
    void escalatePause(Server server, String cause) {
        server.hold().beginUntilCleared(cause);
        outbox.escalateOngoing(
                server,
                ReasonCode.SERVER_IN_DOUBT,
                "pause",
                "The cluster is paused for " + server.id() + ": " + cause + ". Then run 'lowtide clear " + server.id()
                        + "' and 'lowtide resume'.");
    }

    /** A guest on a server that is shutting down has only seconds, so this does not wait for a plan. */
    void escalateGuestsAtRisk(Server server, LoadReport report) {
        if (server.power().awaitsShutdown()
                && !report.getApps().isEmpty()
                && !server.spec().adviceOnly()) {
            outbox.escalateOngoing(
                    server,
                    ReasonCode.SERVER_IN_DOUBT,
                    "guests at risk",
                    server.id() + " has been told to shut down, and now holds "
                            + Units.names(report.getApps().stream()
                                    .map(AppLoad::getAppId)
                                    .toList())
                            + ". It may go off at any moment. Lowtide moves guests off it if it can; do not put more on it.");
        }
    }

    /**
     * For an application that a server lists while it is known on another. Lowtide's own agent tells a second copy from
     * a move, and says so in the profile. With other senders it takes two reports in a row, and one of the other server
     * between them.
     */
    void escalateIfListedTwice(Server server, App app, LoadReport report) {
        Server host = app.host();
        if (server.reportedProfile().getTrust() == null
                && host != null
                && app.action() == null
                && app.residence().inLastReport()
                && !app.residence().justLeft(server)
                && !report.getIncomingAppIds().contains(app.id())
                && server.reports().inDoubt()
                && host.reports().heardMs() >= server.reports().heardMs()) {
            outbox.escalateOngoing(
                    server,
                    ReasonCode.SERVER_IN_DOUBT,
                    "listed twice",
                    app.id() + " is listed on both " + host.id() + " and " + server.id()
                            + ". Two copies of one guest can destroy its disks, so stop one of them.");
        }
    }
}
