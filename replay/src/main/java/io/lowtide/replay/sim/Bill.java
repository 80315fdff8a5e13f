package io.lowtide.replay.sim;

import io.lowtide.avro.ClusterTotals;
import io.lowtide.avro.GridRates;
import io.lowtide.avro.Settings;
import io.lowtide.config.GridSeries;
import io.lowtide.event.Defaults;
import io.lowtide.event.Tariff;
import io.lowtide.event.Totals;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** One cluster's meter in a replay. Each interval is valued at its own price and carbon intensity. */
public final class Bill {
    private static final long HOUR_MS = Duration.ofHours(1).toMillis();

    private final Tariff tariff;
    private final @Nullable GridSeries grid;
    private final ClusterTotals used = new ClusterTotals();

    /** Of the present interval. */
    double joules;

    double onSeconds;
    double overloadedSeconds;
    long moves;

    Bill(Settings settings, @Nullable GridSeries grid) {
        tariff = Tariff.of(settings);
        this.grid = grid;
    }

    /** What the cluster's grid says of a time, if it has one. */
    @Nullable
    GridRates gridRates(long timeMs) {
        return grid == null ? null : grid.repeatingAt(timeMs);
    }

    /** Ends an interval, and returns what it used. A long one is valued hour by hour. */
    ClusterTotals close(long fromMs, long toMs) {
        ClusterTotals interval = Totals.serverTime(onSeconds, overloadedSeconds);
        interval.setHours((double) (toMs - fromMs) / HOUR_MS);
        interval.setMoves(moves);
        for (long startMs = fromMs; startMs < toMs; ) {
            long endMs = Math.min(toMs, (startMs / HOUR_MS + 1) * HOUR_MS);
            double kwh = joules / 3.6e6 * (double) (endMs - startMs) / (double) (toMs - fromMs);
            Totals.add(interval, Totals.used(kwh, tariff.complete(gridRates(startMs), startMs)));
            startMs = endMs;
        }
        joules = 0;
        onSeconds = 0;
        overloadedSeconds = 0;
        moves = 0;
        Totals.add(used, interval);
        return interval;
    }

    /** In the intervals that have ended. */
    public ClusterTotals used() {
        return Defaults.copy(used);
    }
}
