package io.lowtide.replay.sim;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.GridRates;
import io.lowtide.avro.Settings;
import io.lowtide.config.GridSeries;
import io.lowtide.event.Tariff;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** One cluster's energy in a replay, with each interval at its own price and carbon intensity. */
public final class Bill {
    private static final long HOUR_MS = Duration.ofHours(1).toMillis();

    private final Tariff tariff;
    private final @Nullable GridSeries grid;
    private double kwh;
    private double money;
    private double unpricedKwh;
    private double co2Grams;
    private double unratedKwh;

    Bill(Settings settings, @Nullable GridSeries grid) {
        tariff = Tariff.of(settings);
        this.grid = grid;
    }

    /** What the cluster's grid says of a time, if it has one. */
    @Nullable
    GridRates gridRates(long timeMs) {
        return grid == null ? null : grid.repeatingAt(timeMs);
    }

    /** A long interval is counted hour by hour. */
    void add(double joules, long fromMs, long toMs) {
        for (long startMs = fromMs; startMs < toMs; ) {
            long endMs = Math.min(toMs, (startMs / HOUR_MS + 1) * HOUR_MS);
            double part = joules / 3.6e6 * (double) (endMs - startMs) / (double) (toMs - fromMs);
            GridRates rates = tariff.complete(gridRates(startMs), startMs);
            kwh += part;
            money += part * requireNonNullElse(rates.getPricePerKwh(), 0.0);
            unpricedKwh += rates.getPricePerKwh() == null ? part : 0;
            co2Grams += part * requireNonNullElse(rates.getCo2GramsPerKwh(), 0.0);
            unratedKwh += rates.getCo2GramsPerKwh() == null ? part : 0;
            startMs = endMs;
        }
    }

    public double kwh() {
        return kwh;
    }

    /** The given price holds wherever neither the grid nor the settings have one. */
    public double money(double otherwisePerKwh) {
        return money + unpricedKwh * otherwisePerKwh;
    }

    public double co2Kg(double otherwiseGramsPerKwh) {
        return (co2Grams + unratedKwh * otherwiseGramsPerKwh) / 1000;
    }

    /** Whether some price came from the grid or the settings. */
    public boolean hasOwnPrices() {
        return unpricedKwh < kwh;
    }

    public boolean hasOwnIntensities() {
        return unratedKwh < kwh;
    }
}
