package io.lowtide.leader.core;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.state.AppState;
import io.lowtide.avro.state.ServerState;
import io.lowtide.event.Defaults;
import io.lowtide.event.Limits;
import io.lowtide.event.Require;
import io.lowtide.leader.action.Endings;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Demand;
import java.util.ArrayList;
import java.util.List;

/** Follows what servers say of themselves. Reports are the truth, but one may be late, repeated or out of order. */
final class Reports {
    private final Cluster cluster;
    private final Endings endings;

    Reports(Cluster cluster, Endings endings) {
        this.cluster = cluster;
        this.endings = endings;
    }

    void introduce(ServerProfile profile) {
        Server server = cluster.server(profile.getServerId());
        if (server != null) {
            if (!server.profile().equals(profile)) {
                server.setProfile(profile);
            }
            return;
        }
        Require.that(
                cluster.servers().size() < Limits.SERVERS_PER_CLUSTER,
                "the cluster has " + Limits.SERVERS_PER_CLUSTER + " servers, which is the limit");
        ServerState state = Defaults.of(ServerState.class);
        state.setProfile(profile);
        state.setPower(profile.getAsleep() ? PowerState.ASLEEP : PowerState.AWAKE);
        state.setPowerChangedMs(profile.getAsleep() ? -1 : cluster.nowMs());
        cluster.addServer(state);
    }

    void stopped(String appId) {
        for (App app : cluster.family(appId)) {
            Action action = app.action();
            // A start that is already out keeps its reservation. If it never happens, reports will show that.
            if (app.host() != null || (action != null && !action.issued())) {
                endings.drop(app);
            }
        }
    }

    /** Whether it is the usual report: its server's applications in their order, with nothing new but samples. */
    boolean isUsual(LoadReport report) {
        Server server = cluster.server(report.getServerId());
        if (server == null
                || report.getApps().isEmpty()
                || !report.getIncomingAppIds().isEmpty()
                || !server.holdsJust(report.getApps())) {
            return false;
        }
        for (AppLoad load : report.getApps()) {
            if (load.getCpuMhz() == null) {
                return false;
            }
        }
        return true;
    }

    void take(Server server, LoadReport report, boolean usual, long senderMs) {
        checkLimits(server, report);
        if (!inOrder(server, senderMs) || !awake(server, report)) {
            return;
        }
        if (usual && !server.state().getInDoubt() && server.state().getLateReportClockMs() < 0) {
            resample(server, report, senderMs);
        } else {
            reconcile(server, report, senderMs);
        }
    }

    private static void resample(Server server, LoadReport report, long senderMs) {
        List<Float> cpuMhz = new ArrayList<>(report.getApps().size());
        double demand = 0;
        for (AppLoad load : report.getApps()) {
            float sample = requireNonNull(load.getCpuMhz()).floatValue();
            cpuMhz.add(sample);
            demand += sample;
        }
        server.resample(senderMs, overloadedShare(server, report, demand), cpuMhz);
    }

    private static double overloadedShare(Server server, LoadReport report, double demandMhz) {
        return requireNonNullElse(report.getOverloadedShare(), demandMhz >= server.capacityMhz() ? 1.0 : 0.0);
    }

    private void reconcile(Server server, LoadReport report, long senderMs) {
        ServerState state = server.edit();
        state.setReportClockMs(senderMs);
        state.setLateReportClockMs(-1);
        boolean doubt = state.getInDoubt() && server.backingOff();

        int own = 0;
        for (AppLoad listed : report.getApps()) {
            App app = locate(server, listed, report);
            if (app.host() == server) {
                own++;
                doubt |= !update(app, listed);

            } else {
                doubt |= !awaited(server, app);
            }
        }
        for (String appId : report.getIncomingAppIds()) {
            App app = cluster.app(appId);
            doubt |= app == null || !(app.host() == server || awaited(server, app));
        }
        state.setHeardMs(cluster.nowMs());
        if (own < server.apps().size()) {
            dropLongAbsent(server);
        }
        state.setInDoubt(doubt);
        state.setReportedEmpty(
                report.getApps().isEmpty() && report.getIncomingAppIds().isEmpty() && server.vacant());
        state.setOverloadedShare(overloadedShare(server, report, server.demandMhz()));
    }

    private void checkLimits(Server server, LoadReport report) {
        int listed = report.getApps().size();
        if (cluster.appCount() + listed > Limits.APPS_PER_CLUSTER
                || server.apps().size() + listed > 2 * Limits.APPS_PER_SERVER) {
            long unknown = report.getApps().stream()
                    .filter(app -> cluster.app(app.getAppId()) == null)
                    .count();
            Require.that(
                    cluster.appCount() + unknown <= Limits.APPS_PER_CLUSTER,
                    "the cluster would pass its limit of " + Limits.APPS_PER_CLUSTER + " applications");
            // Those that were listed of late still count, so a report is taken again once they have aged.
            Require.that(
                    !server.heardRecently() || server.apps().size() + unknown <= 2 * Limits.APPS_PER_SERVER,
                    "the server has listed over " + 2 * Limits.APPS_PER_SERVER
                            + " applications of late, which is the limit");
        }
    }

    /** Reports are ordered by the server's own clock, which is never compared with another. */
    private boolean inOrder(Server server, long senderMs) {
        ServerState state = server.state();
        if (senderMs >= state.getReportClockMs()) {
            return senderMs > state.getReportClockMs() || state.getHeardMs() == cluster.nowMs();
        }
        // Old reports that go on in order, with no newer one for a while, mean that its clock was set back.
        boolean setBack =
                state.getLateReportClockMs() >= 0 && senderMs > state.getLateReportClockMs() && !server.heardRecently();
        server.edit().setLateReportClockMs(senderMs);
        return setBack;
    }

    /** A report from just before a sleep must not pass for a wake. */
    private boolean awake(Server server, LoadReport report) {
        if (server.power() == PowerState.AWAKE || server.power() == PowerState.FALLING_ASLEEP) {
            return true;
        }
        if (!server.unchangedFor(cluster.silenceMs())
                && report.getApps().stream().allMatch(app -> cluster.app(app.getAppId()) != null)) {
            return false;
        }
        Action wake = server.control();
        if (wake != null) {
            endings.done(wake);
        }
        server.setPower(PowerState.AWAKE);
        return true;
    }

    /** Finds a listed application, and puts it on this server unless it may still be on another. */
    private App locate(Server server, AppLoad listed, LoadReport report) {
        App app = cluster.app(listed.getAppId());
        if (app == null) {
            app = App.create(
                    cluster,
                    listed.getAppId(),
                    listed.getSizeMhz(),
                    listed.getMemoryMib(),
                    listed.getTraits(),
                    new Demand());
            cluster.place(app, server);
            // It may be the one that this server was in doubt for, which its former server has let go of since.
            app.edit().setMovedMs(server.state().getInDoubt() ? cluster.nowMs() : -1);
            return app;
        }
        Server host = app.host();
        if (host == server
                || report.getIncomingAppIds().contains(app.id())
                || (host != null && ((app.present() && host.confirmed()) || justLeft(app, server)))) {
            return app;
        }
        if (awaited(server, app)) {
            endings.done(requireNonNull(app.action()));
            return app;
        }
        endings.overtaken(app, ReasonCode.ALREADY_RUNNING, server.id() + " reports that it already runs there");
        if (host == null) {
            cluster.place(app, server);
        } else {
            endings.moved(app, server);
        }
        return app;
    }

    private boolean justLeft(App app, Server server) {
        return server.id().equals(app.state().getPreviousServerId())
                && cluster.nowMs() - app.state().getMovedMs() < cluster.silenceMs();
    }

    private static boolean awaited(Server server, App app) {
        Action action = app.action();
        return action != null && action.issued() && action.server() == server && action.arriving() == app;
    }

    /** Returns whether its demand is known. */
    private boolean update(App app, AppLoad listed) {
        AppState state = app.edit();
        state.setSeenMs(cluster.nowMs());
        // Zero is the default of both, and so says nothing.
        state.setSizeMhz(listed.getSizeMhz() > 0 ? listed.getSizeMhz() : state.getSizeMhz());
        state.setMemoryMib(listed.getMemoryMib() > 0 ? listed.getMemoryMib() : state.getMemoryMib());
        if (listed.getTraits() != null && !listed.getTraits().equals(state.getTraits())) {
            cluster.setTraits(app, listed.getTraits());
        }
        Double cpuMhz = listed.getCpuMhz();
        if (cpuMhz != null) {
            app.observe(cpuMhz);
        }
        return app.demand().measured() && cluster.nowMs() - app.demand().latestMs() < cluster.silenceMs();
    }

    /** One report that lacks an application may have been written before it arrived. */
    private void dropLongAbsent(Server server) {
        for (App app : List.copyOf(server.apps())) {
            Action action = app.action();
            if (cluster.nowMs() - app.state().getSeenMs() >= cluster.silenceMs()
                    && (action == null || !action.issued())) {
                endings.drop(app);
            }
        }
    }
}
