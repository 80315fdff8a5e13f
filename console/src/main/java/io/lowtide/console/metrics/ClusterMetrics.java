package io.lowtide.console.metrics;

import static java.util.Objects.requireNonNullElse;
import static java.util.Objects.requireNonNullElseGet;

import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.ClusterTotals;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.ServerStatus;
import io.lowtide.console.view.ClusterView;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** The series of whole clusters. Most read the cluster's view at each scrape. Thread-safe. */
public final class ClusterMetrics {
    private final MeterRegistry meters;

    public ClusterMetrics(MeterRegistry meters) {
        this.meters = meters;
    }

    public Counter decisions(String clusterId, DecisionKind kind) {
        return meters.counter("lowtide.decisions", "cluster", clusterId, "kind", kind.name());
    }

    public void register(String clusterId, ClusterView view) {
        Tags tags = Tags.of("cluster", clusterId);
        gauge("watts", tags, view, ClusterStatus::getWatts);
        gauge("all.awake.watts", tags, view, ClusterStatus::getAllAwakeWatts);
        gauge("demand.mhz", tags, view, ClusterStatus::getDemandMhz);
        gauge("overload.percent", tags, view, ClusterStatus::getOverloadPercent);
        gauge("pending.actions", tags, view, ClusterStatus::getPendingActions);
        gauge("internal.error", tags, view, status -> status.getInternalError() == null ? 0 : 1);
        gauge("clock.seconds", tags, view, status -> status.getTimeMs() / 1000.0);
        gauge(
                "servers",
                tags.and("state", "awake"),
                view,
                status -> status.getServersAwake() - status.getServersSilent());
        gauge("servers", tags.and("state", "silent"), view, ClusterStatus::getServersSilent);
        gauge(
                "servers",
                tags.and("state", "asleep"),
                view,
                status -> status.getServersAsleep() - status.getServersOff());
        gauge("servers", tags.and("state", "off"), view, ClusterStatus::getServersOff);
        gauge("measured.watts", tags, view, status -> requireNonNullElse(status.getMeasuredWatts(), Double.NaN));
        gauge(
                "unprotected.apps",
                tags,
                view,
                status ->
                        status.getFailover() == null ? 0 : status.getFailover().getUnprotected());
        gauge("paused", tags, view, status -> status.getPaused() ? 1 : 0);
        serverCount("in.doubt", tags, view, ServerStatus::getInDoubt);
        serverCount("held", tags, view, ServerStatus::getHeld);
        serverCount(
                "in.trouble",
                tags,
                view,
                server -> !requireNonNullElse(server.getTroubles(), List.of()).isEmpty());
        counter("moves", tags, view, ClusterTotals::getMoves);
        counter("power.cycles", tags, view, ClusterTotals::getPowerCycles);
        counter("failed.actions", tags, view, ClusterTotals::getFailedActions);
        counter("handovers", tags.and("direction", "out"), view, ClusterTotals::getHandedOut);
        counter("handovers", tags.and("direction", "in"), view, ClusterTotals::getTakenIn);
        counter("energy.joules", tags, view, totals -> 3.6e6 * totals.getKwh());
        counter("measured.energy.joules", tags, view, totals -> 3.6e6 * totals.getMeasuredKwh());
        // A saving can fall, as at a negative price, so these are gauges and not counters.
        gauge("saved.joules", tags, view, status -> 3.6e6 * totalsOf(status).getSavedKwh());
        gauge("saved.money", tags, view, status -> totalsOf(status).getSavedMoney());
        gauge("saved.co2.grams", tags, view, status -> 1000 * totalsOf(status).getSavedCo2Kg());
        // It starts at 0, or an alert on its increase would miss the first escalation.
        decisions(clusterId, DecisionKind.ESCALATE);
        List<String> classes = List.of("RI", "MI", "S", "MD", "RD");
        IntStream.range(0, 5).forEach(index -> {
            gauge(
                    "region.servers",
                    tags.and("region", "R" + (index + 1)),
                    view,
                    status -> status.getServersByRegion().get(index));
            gauge(
                    "apps",
                    tags.and("class", classes.get(index)),
                    view,
                    status -> status.getAppsByClass().get(index));
        });
    }

    private void gauge(String name, Tags tags, ClusterView view, ToDoubleFunction<ClusterStatus> value) {
        Gauge.builder(
                        "lowtide." + name,
                        () -> view.status().map(value::applyAsDouble).orElse(Double.NaN))
                .tags(tags)
                .register(meters);
    }

    private void serverCount(String name, Tags tags, ClusterView view, Predicate<ServerStatus> counted) {
        Gauge.builder(
                        "lowtide.servers." + name,
                        () -> view.servers().stream().filter(counted).count())
                .tags(tags)
                .register(meters);
    }

    /** The leader keeps these counts, so they go on over a restart. */
    private void counter(String name, Tags tags, ClusterView view, ToDoubleFunction<ClusterTotals> value) {
        FunctionCounter.builder(
                        "lowtide." + name,
                        view,
                        seen -> seen.status()
                                .map(status -> value.applyAsDouble(totalsOf(status)))
                                .orElse(Double.NaN))
                .tags(tags)
                .register(meters);
    }

    private static ClusterTotals totalsOf(ClusterStatus status) {
        return requireNonNullElseGet(status.getTotals(), ClusterTotals::new);
    }
}
