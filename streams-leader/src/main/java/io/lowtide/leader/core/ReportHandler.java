package io.lowtide.leader.core;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.ServerProfile;
import io.lowtide.event.Defaults;
import io.lowtide.event.Limits;
import io.lowtide.event.Require;
import io.lowtide.leader.action.ActionLifecycle;
import io.lowtide.leader.action.Escalations;
import io.lowtide.leader.condition.GuestConditions;
import io.lowtide.leader.condition.ServerConditions;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.AppUsage;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.CpuUse;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.state.server.PowerEvidence;
import io.lowtide.model.Demand;
import java.util.ArrayList;
import java.util.List;

/** Follows what servers say of themselves. Reports are the truth, but one may be late, repeated or out of order. */
final class ReportHandler {
    private final Cluster cluster;
    private final ActionLifecycle lifecycle;
    private final MissingApps missingApps;
    private final Escalations escalations;

    ReportHandler(Cluster cluster, ActionLifecycle lifecycle, Escalations escalations) {
        this.escalations = escalations;
        this.cluster = cluster;
        this.lifecycle = lifecycle;
        missingApps = new MissingApps(cluster, lifecycle);
    }

    void handleProfile(ServerProfile profile) {
        if (Boolean.TRUE.equals(profile.getUnlisted()) && cluster.server(profile.getServerId()) == null) {
            // It has been forgotten, which its agent learns from the status.
            return;
        }
        Double watts = profile.getMeasuredWatts();
        if (watts == null) {
            introduce(profile);
            return;
        }
        ServerProfile lasting = Defaults.copy(profile);
        lasting.setMeasuredWatts(null);
        introduce(lasting);
        requireNonNull(cluster.server(profile.getServerId())).meter().record(watts);
    }

    private void introduce(ServerProfile profile) {
        Server server = cluster.server(profile.getServerId());
        if (server != null) {
            ServerProfile known = server.reportedProfile();
            ServerProfile next = profile;
            if (profile.getMemoryMib() == null
                    && Boolean.TRUE.equals(profile.getMemoryUnknown())
                    && known.getMemoryMib() != null) {
                next = Defaults.copy(profile);
                next.setMemoryMib(known.getMemoryMib());
            }
            if (Boolean.TRUE.equals(profile.getSizeAssumed()) && !Boolean.TRUE.equals(known.getSizeAssumed())) {
                next = Defaults.copy(next);
                next.setCpuMhz(known.getCpuMhz());
                next.setMemoryMib(known.getMemoryMib());
                next.setWatts(known.getWatts());
                next.setSizeAssumed(null);
            }
            if (profile.getPoweredOn() == null
                    && Boolean.TRUE.equals(known.getPoweredOn())
                    && server.power().awaitsShutdown()) {
                // A BMC that stops answering must not pass for no BMC, or silence alone would count as off.
                next = Defaults.copy(next);
                next.setPoweredOn(true);
            }
            if (!known.equals(next)) {
                server.setProfile(next);
                if (cluster.clock().running()) {
                    ServerConditions.reported(server).forEach(escalations::raise);
                }
            }
            if (server.spec().seenOff() && server.power().presumedOff()) {
                // A wake may be under way, so by the next plan the BMC may say on again.
                server.power().apply(PowerEvidence.BMC_OFF);
            }
            return;
        }
        Require.that(
                cluster.servers().size() < Limits.SERVERS_PER_CLUSTER,
                "the cluster has " + Limits.SERVERS_PER_CLUSTER + " servers, which is the limit");
        cluster.addServer(profile);
    }

    void handleStop(String appId) {
        escalations.stopAwaiting(appId);
        for (App app : cluster.apps().family(appId)) {
            Action action = app.action();
            // A start that is already out keeps its reservation. If it never happens, reports will show that.
            if (app.host() != null || (action != null && !action.issued())) {
                lifecycle.removeApp(app);
            }
        }
    }

    /** An application that its server lists as stopped may be started again before it would have been dropped. */
    void dropIfStopped(String appId) {
        App app = cluster.apps().get(appId);
        Server host = app == null ? null : app.host();
        if (app != null
                && host != null
                && !app.residence().inLastReport()
                && host.reports().listsAsStopped(appId)) {
            lifecycle.removeApp(app);
        }
    }

    /** Whether it lists its server's applications in their order, with nothing new but samples. */
    boolean hasOnlySamples(LoadReport report) {
        Server server = cluster.server(report.getServerId());
        if (server == null
                || report.getApps().isEmpty()
                || !report.getIncomingAppIds().isEmpty()
                || report.getDoubt() != null
                || Boolean.TRUE.equals(report.getUnverified())
                        != server.reports().unverified()
                || !server.reports().stoppedApps().equals(requireNonNullElse(report.getStoppedApps(), List.of()))
                || !server.samples().matchesApps(report.getApps())) {
            return false;
        }
        for (AppLoad load : report.getApps()) {
            if (load.getCpuMhz() == null) {
                return false;
            }
        }
        return true;
    }

    /** Returns the applications that got a new sample. */
    List<App> handleReport(Server server, LoadReport report, boolean onlySamples, long senderMs) {
        checkLimits(server, report);
        if (!server.reports().acceptInOrder(senderMs) || !confirmAwake(server, report)) {
            return List.of();
        }
        GuestConditions.atRisk(server, report).ifPresent(escalations::raise);
        List<App> sampled = server.apps();
        if (onlySamples && !server.reports().inDoubt() && !server.reports().hasSkippedReport()) {
            server.reports().recordForeignApps(List.of());
            server.samples().append(report, senderMs);
        } else {
            sampled = reconcile(server, report, senderMs);
        }
        if (!server.incoming().isEmpty()) {
            lifecycle.followIncoming(server, report);
        }
        return sampled;
    }

    private List<App> reconcile(Server server, LoadReport report, long senderMs) {
        List<App> sampled = new ArrayList<>();
        List<String> foreign = new ArrayList<>(0);
        boolean doubt = server.reports().inDoubt() && server.backoff().active();

        for (AppLoad listed : report.getApps()) {
            App app = locate(server, listed, report);
            if (app.host() == server) {

                doubt |= !update(app, listed);
                if (listed.getCpuMhz() != null) {
                    sampled.add(app);
                }

            } else {
                doubt |= !awaited(server, app);
                foreign.add(app.id());
                GuestConditions.listedTwice(server, app, report).ifPresent(escalations::raise);
            }
        }
        server.reports().recordForeignApps(foreign);
        for (String appId : report.getIncomingAppIds()) {
            App app = cluster.apps().get(appId);
            doubt |= app == null || !(app.host() == server || awaited(server, app));
        }
        server.reports()
                .recordListing(
                        report, doubt, missingApps.resolve(server, report).orElse(null));
        server.reports().recordMemory(report);
        server.reports().recordUse(senderMs, CpuUse.of(report, server, listedMhz(server)));
        return sampled;
    }

    /** An application stays known for a while after its server has stopped listing it, and its last sample is no load. */
    private static double listedMhz(Server server) {
        double mhz = 0;
        for (App app : server.apps()) {
            mhz += app.residence().unseenMs() == 0 ? app.demand().latestMhz() : 0;
        }
        return mhz;
    }

    private void checkLimits(Server server, LoadReport report) {
        int listed = report.getApps().size();
        if (cluster.apps().count() + listed > Limits.APPS_PER_CLUSTER
                || server.apps().size() + listed > 2 * Limits.APPS_PER_SERVER) {
            long unknown = report.getApps().stream()
                    .filter(app -> cluster.apps().get(app.getAppId()) == null)
                    .count();
            Require.that(
                    cluster.apps().count() + unknown <= Limits.APPS_PER_CLUSTER,
                    "the cluster would pass its limit of " + Limits.APPS_PER_CLUSTER + " applications");
            // Applications from earlier reports count until they are dropped, which takes a report.
            // So the limit is waived once refusals have made the server silent.
            Require.that(
                    !server.reports().heardRecently() || server.apps().size() + unknown <= 2 * Limits.APPS_PER_SERVER,
                    "the server has listed over " + 2 * Limits.APPS_PER_SERVER
                            + " applications of late, which is the limit");
        }
    }

    /** Returns whether the report shows that the server is awake. One written just before a sleep does not. */
    private boolean confirmAwake(Server server, LoadReport report) {
        if (server.power().is(PowerState.ASLEEP)) {
            server.power().observed().ifPresent(server.power()::apply);
        }
        if (server.power().on()) {
            return true;
        }
        if (!server.power().unchangedFor(cluster.silenceMs())
                && report.getApps().stream().allMatch(app -> cluster.apps().get(app.getAppId()) != null)) {
            if (server.power().is(PowerState.ASLEEP)) {
                server.reports().recordReportWhileAsleep();
            }
            return false;
        }
        Action wake = server.powerAction();
        if (wake != null && server.power().presumedOff()) {
            // Only the executor can tell whether the wake brought it back, or it never went off.
            return false;
        }
        if (server.power().is(PowerState.WAKING)) {
            lifecycle.complete(requireNonNull(wake));
        } else {
            // If its reports never paused, it has not gone off yet, and still may.
            server.power()
                    .apply(server.power().reportsWhileAsleep() ? PowerEvidence.NEVER_SEEN_OFF : PowerEvidence.REPORT);
        }
        return true;
    }

    /** Finds a listed application, and puts it on this server unless it may still be on another. */
    private App locate(Server server, AppLoad listed, LoadReport report) {
        App app = cluster.apps().get(listed.getAppId());
        if (app == null) {
            app = App.create(
                    cluster,
                    listed.getAppId(),
                    listed.getSizeMhz(),
                    listed.getMemoryMib(),
                    listed.getTraits(),
                    new Demand());
            cluster.apps().place(app, server);
            // If the server was in doubt, this may be an application whose move there was given up on, so it rests.
            if (server.reports().inDoubt()) {
                app.residence().startRest();
            }
            return app;
        }
        Server host = app.host();
        if (host == server
                || report.getIncomingAppIds().contains(app.id())
                || (host != null
                        && ((app.residence().inLastReport() && host.reporting())
                                || app.residence().justLeft(server)))) {
            return app;
        }
        if (awaited(server, app)) {
            lifecycle.complete(requireNonNull(app.action()));
            return app;
        }
        lifecycle.supersede(app, ReasonCode.ALREADY_RUNNING, server.id() + " reports that it already runs there");
        if (host == null) {
            cluster.apps().place(app, server);
        } else {
            app.residence().arriveOn(server);
        }
        return app;
    }

    private static boolean awaited(Server server, App app) {
        Action action = app.action();
        return action != null && action.issued() && action.server() == server && action.arriving() == app;
    }

    /** Returns whether its demand is known. */
    private boolean update(App app, AppLoad listed) {
        app.residence().markSeen();
        app.resize(listed.getSizeMhz(), listed.getMemoryMib());
        app.mobility().setMoveLimits(listed.getMoveLimits());
        if (listed.getTraits() != null && !listed.getTraits().equals(app.traits())) {
            cluster.apps().setTraits(app, listed.getTraits());
        }
        app.usage().observeMemory(AppUsage.memorySample(listed));
        Double cpuMhz = listed.getCpuMhz();
        if (cpuMhz != null) {
            app.usage().observe(cpuMhz);
        }
        return app.demand().measured() && cluster.nowMs() - app.demand().latestMs() < cluster.silenceMs();
    }
}
