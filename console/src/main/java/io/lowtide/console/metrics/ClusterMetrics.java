package io.lowtide.console.metrics;

import static java.util.Objects.requireNonNullElse;
import static java.util.Objects.requireNonNullElseGet;

import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.ClusterTotals;
import io.lowtide.avro.ConditionKind;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.GridRates;
import io.lowtide.avro.ServerStatus;
import io.lowtide.console.view.ClusterView;
import io.lowtide.console.view.Figures;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The series of one cluster. They read its view at each scrape. */
public record ClusterMetrics(MeterRegistry meters, String clusterId, ClusterView view) {
    private static final String BASELINE = ", against keeping every server awake or against a replay's own baseline";
    private static final String SPAN = ", since lowtide_totals_start_seconds.";

    public Counter decisions(DecisionKind kind) {
        return meters.counter("lowtide.decisions", "cluster", clusterId, "kind", kind.name());
    }

    public void register() {
        gauge("watts", ClusterStatus::getWatts);
        gauge("all.awake.watts", ClusterStatus::getAllAwakeWatts);
        gauge("demand.mhz", ClusterStatus::getDemandMhz);
        described(
                "overload.percent",
                "The share of awake server time that was overloaded, with the last day or so weighing most. The policy steers by it.",
                ClusterStatus::getOverloadPercent);
        gauge("pending.actions", ClusterStatus::getPendingActions);
        gauge("internal.error", status -> status.getInternalError() == null ? 0 : 1);
        gauge("clock.seconds", status -> status.getTimeMs() / 1000.0);
        gauge("servers", status -> status.getServersAwake() - status.getServersSilent(), "state", "awake");
        gauge("servers", ClusterStatus::getServersSilent, "state", "silent");
        gauge("servers", status -> status.getServersAsleep() - status.getServersOff(), "state", "asleep");
        gauge("servers", ClusterStatus::getServersOff, "state", "off");
        gauge("measured.watts", status -> requireNonNullElse(status.getMeasuredWatts(), Double.NaN));
        gauge(
                "unprotected.apps",
                status ->
                        status.getFailover() == null ? 0 : status.getFailover().getUnprotected());
        for (ConditionKind kind : EnumSet.complementOf(EnumSet.of(ConditionKind.UNKNOWN))) {
            gauge("conditions", status -> view.conditionsByKind().getOrDefault(kind.name(), 0), "kind", kind.name());
        }
        gauge("paused", status -> status.getPaused() ? 1 : 0);
        serverCount("in.doubt", ServerStatus::getInDoubt);
        serverCount("held", ServerStatus::getHeld);
        serverCount(
                "in.trouble",
                server -> !requireNonNullElse(server.getTroubles(), List.of()).isEmpty());
        counter("moves", ClusterTotals::getMoves);
        counter("power.cycles", ClusterTotals::getPowerCycles);
        counter("failed.actions", ClusterTotals::getFailedActions);
        counter("handovers", ClusterTotals::getHandedOut, "direction", "out");
        counter("handovers", ClusterTotals::getTakenIn, "direction", "in");
        counter("energy.joules", totals -> 3.6e6 * totals.getKwh());
        counter("measured.energy.joules", totals -> 3.6e6 * totals.getMeasuredKwh());
        counter("awake.server.seconds", totals -> 3600 * requireNonNullElse(totals.getAwakeServerHours(), 0.0));
        counter(
                "overloaded.server.seconds",
                totals -> 3600 * requireNonNullElse(totals.getOverloadedServerHours(), 0.0));
        described(
                "totals.start.seconds",
                "When the totals and savings began.",
                status -> totalsOf(status).getSinceMs() / 1000.0);
        described(
                "totals.overload.percent",
                "The share of awake server time that was overloaded" + SPAN,
                status -> figuresOf(status).overloadPercent());
        described(
                "price.per.kwh",
                "What a kWh costs now, in the cluster's currency.",
                status -> rate(status, GridRates::getPricePerKwh));
        described("co2.grams.per.kwh", "What a kWh emits now.", status -> rate(status, GridRates::getCo2GramsPerKwh));
        // A saving can fall, as at a negative price, so these are gauges and not counters.
        described(
                "saved.joules",
                "The energy saved" + BASELINE + SPAN,
                status -> 3.6e6 * figuresOf(status).savedKwh());
        described(
                "saved.money",
                "The money saved at each moment's lowtide_price_per_kwh" + BASELINE + SPAN,
                status -> figuresOf(status).savedMoney());
        described(
                "saved.co2.grams",
                "The CO2 avoided at each moment's lowtide_co2_grams_per_kwh" + BASELINE + SPAN,
                status -> 1000 * figuresOf(status).savedCo2Kg());
        // It starts at 0, or an alert on its increase would miss the first escalation.
        decisions(DecisionKind.ESCALATE);
        List<String> classes = List.of("RI", "MI", "S", "MD", "RD");
        IntStream.range(0, 5).forEach(index -> {
            gauge("region.servers", status -> status.getServersByRegion().get(index), "region", "R" + (index + 1));
            gauge("apps", status -> status.getAppsByClass().get(index), "class", classes.get(index));
        });
    }

    private static Figures figuresOf(ClusterStatus status) {
        return Figures.of(totalsOf(status), status.getCurrency());
    }

    private static double rate(ClusterStatus status, Function<GridRates, @Nullable Double> rate) {
        return Optional.ofNullable(status.getRates()).map(rate).orElse(Double.NaN);
    }

    private void gauge(String name, ToDoubleFunction<ClusterStatus> value, String... labels) {
        described(name, null, value, labels);
    }

    private void described(
            String name, @Nullable String help, ToDoubleFunction<ClusterStatus> value, String... labels) {
        Gauge.builder(
                        "lowtide." + name,
                        () -> view.status().map(value::applyAsDouble).orElse(Double.NaN))
                .description(help)
                .tags(Tags.concat(Tags.of("cluster", clusterId), labels))
                .register(meters);
    }

    private void serverCount(String name, Predicate<ServerStatus> counted) {
        Gauge.builder(
                        "lowtide.servers." + name,
                        () -> view.servers().stream().filter(counted).count())
                .tag("cluster", clusterId)
                .register(meters);
    }

    /** The leader keeps these counts, so they go on over a restart. */
    private void counter(String name, ToDoubleFunction<ClusterTotals> value, String... labels) {
        FunctionCounter.builder(
                        "lowtide." + name,
                        view,
                        seen -> seen.status()
                                .map(status -> value.applyAsDouble(totalsOf(status)))
                                .orElse(Double.NaN))
                .tags(Tags.concat(Tags.of("cluster", clusterId), labels))
                .register(meters);
    }

    private static ClusterTotals totalsOf(ClusterStatus status) {
        return requireNonNullElseGet(status.getTotals(), ClusterTotals::new);
    }
}
