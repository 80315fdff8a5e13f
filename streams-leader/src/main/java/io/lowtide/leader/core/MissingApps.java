package io.lowtide.leader.core;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.ReasonCode;
import io.lowtide.event.Require;
import io.lowtide.leader.action.ActionLifecycle;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** Decides what it means that a report lacks applications which its server was known to hold. */
record MissingApps(Cluster cluster, ActionLifecycle lifecycle) {
    /** Monitoring can lose a single series for a few scrapes. */
    private static final long UNVERIFIED_GRACE_MS = Duration.ofMinutes(5).toMillis();

    /** A server that uses this share of its CPU is running something, whatever its monitoring lists. */
    private static final double BUSY_SHARE = 0.25;

    /**
     * Removes those that have stopped, and returns why the report's list is not believed, if it is not. The
     * applications that it does list must have been marked as seen.
     */
    Optional<String> resolve(Server server, LoadReport report) {
        if (report.getDoubt() != null) {
            return Optional.of(Require.oneLine(report.getDoubt()));
        }
        Set<String> stopped = requireNonNullElse(report.getStoppedApps(), List.<AppLoad>of()).stream()
                .map(AppLoad::getAppId)
                .collect(Collectors.toSet());
        List<App> missing = server.apps().stream()
                .filter(app -> app.residence().unseenMs() > 0 && !isUnderWay(app))
                .toList();
        List<App> unexplained = Boolean.TRUE.equals(report.getUnverified())
                ? missing.stream().filter(app -> !stopped.contains(app.id())).toList()
                : List.of();
        // An exporter that has failed looks just like guests that all stopped at once.
        boolean suspect = unexplained.size() > 1
                || (unexplained.size() == 1
                        && (report.getApps().isEmpty()
                                || server.reports().listingDoubt().isPresent()));
        for (App app : missing) {
            // One report that lacks an application may have been written before it arrived.
            long graceMs = Math.max(cluster.silenceMs(), unexplained.contains(app) ? UNVERIFIED_GRACE_MS : 0);
            if (app.residence().unseenMs() >= graceMs && !(suspect && unexplained.contains(app))) {
                lastSeenOn(app)
                        .filter(unused -> !stopped.contains(app.id()))
                        .ifPresentOrElse(
                                other -> {
                                    lifecycle.supersede(app, ReasonCode.ALREADY_RUNNING, other.id() + " has listed it");
                                    app.residence().arriveOn(other);
                                },
                                () -> lifecycle.removeApp(app));
            }
        }
        if (suspect && unexplained.stream().anyMatch(app -> app.residence().unseenMs() >= cluster.silenceMs())) {
            return Optional.of(Units.names(unexplained.stream().map(App::id).toList())
                    + " vanished from its monitoring with no sign of having stopped");
        }
        for (Action action : server.incoming()) {
            if (ActionLifecycle.mayHaveArrivedUnseen(action, report)) {
                return Optional.of(requireNonNull(action.arriving()).id() + " was sent to it, and is seen nowhere");
            }
        }
        double busyShare =
                requireNonNullElse(report.getHostCpuMhz(), 0.0) / server.spec().capacityMhz();
        return Boolean.TRUE.equals(report.getUnverified())
                        && report.getApps().isEmpty()
                        && server.vacant()
                        && busyShare > BUSY_SHARE
                        && server.power().unchangedFor(cluster.silenceMs() + UNVERIFIED_GRACE_MS)
                ? Optional.of(
                        "its monitoring lists no guest, but " + Units.percent(busyShare) + " of its CPU is in use")
                : Optional.empty();
    }

    /** Another server whose last report listed the application at about the time when it left. It may have gone down with that server. */
    private Optional<Server> lastSeenOn(App app) {
        return cluster.servers().stream()
                .filter(other -> other != app.host()
                        && (other.power().on() || other.power().down())
                        && other.reports().listedAsForeign(app.id())
                        && cluster.nowMs() - other.reports().heardMs()
                                <= app.residence().unseenMs() + cluster.silenceMs())
                .findFirst();
    }

    private static boolean isUnderWay(App app) {
        Action action = app.action();
        return action != null && action.issued();
    }
}
