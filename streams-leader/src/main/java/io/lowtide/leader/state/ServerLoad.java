package io.lowtide.leader.state;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.DecisionKind;
import io.lowtide.model.HistorySum;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Sums over a server's applications. Each is cached until the server's revision changes. */
public final class ServerLoad {
    private final Cluster cluster;
    private final Server server;
    private @Nullable Occupancy occupancy;
    private @Nullable Load planned;
    private @Nullable ClassCounts classCounts;
    private @Nullable Growth growth;
    private @Nullable DemandSums demandSums;
    private @Nullable AppSummary summary;

    private @Nullable HistorySum historySum;
    private long measuredRevision;
    private long forecastRevision;
    private long checkedClusterRevision = -1;
    private Forecast.@Nullable Basis basis;

    ServerLoad(Cluster cluster, Server server) {
        this.cluster = cluster;
        this.server = server;
    }

    /** All that it must have room for: what it holds, leaving or not, and what is on its way. */
    public Occupancy occupancy() {
        dropStaleForecasts();
        if (occupancy == null) {
            occupancy = new Occupancy(
                    server, server.apps, server.incoming.isEmpty() ? List.of() : arriving(action -> true));
        }
        return occupancy;
    }

    /** The load of its {@link #occupancy}. */
    public Load reserved() {
        return occupancy().load();
    }

    /** What it holds, and awaits from other actions than this one. What still waits for room to be made is left out. */
    public Occupancy besides(Action own) {
        return new Occupancy(
                server,
                server.apps,
                arriving(action -> action != own && !cluster.pending().waitsForRoom(action)));
    }

    /** What it will hold once the pending actions are done. */
    public Occupancy plannedOccupancy() {
        return server.incoming.isEmpty() && !anyAppHasAction()
                ? occupancy()
                : new Occupancy(
                        server,
                        server.apps.stream()
                                .filter(app -> app.destination() == server)
                                .toList(),
                        arriving(action -> !action.unconfirmed()));
    }

    private List<App> arriving(Predicate<Action> counts) {
        return server.incoming.stream()
                .filter(counts)
                .map(action -> requireNonNull(action.arriving()))
                .toList();
    }

    /** The load once the pending actions are done. */
    public Load planned() {
        dropStaleForecasts();
        if (planned == null && server.incoming.isEmpty() && !anyAppHasAction()) {
            planned = reserved();
        } else if (planned == null) {
            Load sum = Load.steady(server.reports().hostCpuMhz()).plusAll(arriving(action -> !action.unconfirmed()));
            for (App app : server.apps) {
                Action action = app.action;
                if (action == null || action.unconfirmed()) {
                    sum = sum.plus(app.load());
                } else if (action.kind() == DecisionKind.SCALE_OUT) {
                    sum = sum.plus(app.load().times(action.keptShare()));
                }
            }
            planned = sum;
        }
        return planned;
    }

    HistorySum historySum() {
        if (historySum == null) {
            historySum = new HistorySum();
        }
        return historySum;
    }

    public boolean anyAppHasAction() {
        return summary().anyAction();
    }

    /** Sums up after a report, while the applications are in the processor's cache. That spares the plan a visit to each. */
    public void sumUp() {
        summary();
        classCounts();
        growth();
        demandSums();
        occupancy().free();
    }

    public AppSummary summary() {
        dropStaleMeasurements();
        if (summary == null) {
            summary = AppSummary.of(server.apps);
        }
        return summary;
    }

    DemandSums demandSums() {
        dropStaleMeasurements();
        if (demandSums == null) {
            demandSums = DemandSums.of(server.apps);
        }
        return demandSums;
    }

    /** The measured demand of what it holds, with its own use. */
    public double demandMhz() {
        return classCounts().demandMhz() + server.reports().hostCpuMhz();
    }

    public ClassCounts classCounts() {
        dropStaleMeasurements();
        if (classCounts == null) {
            classCounts = new ClassCounts(server.apps);
        }
        return classCounts;
    }

    public Growth growth() {
        dropStaleMeasurements();
        if (growth == null) {
            growth = Growth.of(server.apps, cluster.window(), cluster.calendar());
        }
        return growth;
    }

    /** An application that is moving here is still measured on its source, so a change there drops the sums too. */
    @SuppressWarnings("ReferenceEquality") // A basis stays the same object for as long as it holds.
    private void dropStaleForecasts() {
        Forecast.Basis current = cluster.statistics().basis();
        if (basis == current && checkedClusterRevision == cluster.revisions().latest()) {
            return;
        }
        checkedClusterRevision = cluster.revisions().latest();
        long revision = server.revision;
        for (int index = 0; index < server.incoming.size(); index++) {
            Server source = requireNonNull(server.incoming.get(index).arriving()).host;
            revision += source == null ? 0 : source.revision;
        }
        dropStaleMeasurements();
        if (revision != forecastRevision || basis != current) {
            boolean sameResources =
                    revision == forecastRevision && basis != null && basis.settings() == current.settings();
            occupancy = sameResources && occupancy != null ? occupancy.withoutForecasts() : null;
            forecastRevision = revision;
            basis = current;
            planned = null;
        }
    }

    private void dropStaleMeasurements() {
        if (measuredRevision != server.revision) {
            measuredRevision = server.revision;
            classCounts = null;
            growth = null;
            demandSums = null;
            summary = null;
            basis = null;
        }
    }
}
