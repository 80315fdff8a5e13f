package io.lowtide.leader.state.cluster;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.Baseline;
import io.lowtide.avro.ClusterTotals;
import io.lowtide.avro.DailyTotals;
import io.lowtide.avro.GridRates;
import io.lowtide.avro.state.ClusterState;
import io.lowtide.event.Defaults;
import io.lowtide.event.Tariff;
import io.lowtide.event.Totals;
import io.lowtide.leader.state.store.ClusterContext;
import io.lowtide.leader.state.store.Stored;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.Optional;
import java.util.function.Consumer;

/** Counts what a cluster uses, saves and does, in all and on the present day. The counts decide nothing. */
public final class RunningTotals {
    private final ClusterContext cluster;
    private final ClusterRates rates;
    private final Stored<ClusterState> stored;

    public RunningTotals(ClusterContext cluster, Stored<ClusterState> stored, ClusterRates rates) {
        this.rates = rates;
        this.cluster = cluster;
        this.stored = stored;
    }

    private ClusterTotals sinceStart() {
        if (stored.get().getTotals() == null) {
            stored.edit().setTotals(new ClusterTotals());
        }
        return requireNonNull(stored.edit().getTotals());
    }

    private DailyTotals day() {
        if (stored.get().getToday() == null) {
            ClusterTotals none = new ClusterTotals();
            none.setSinceMs(cluster.nowMs());
            stored.edit().setToday(new DailyTotals(cluster.id(), date(), currency(), none, 0.0, 0.0, 0.0));
        }
        return requireNonNull(stored.edit().getToday());
    }

    private String date() {
        return LocalDate.ofInstant(
                        Instant.ofEpochMilli(cluster.nowMs()),
                        ZoneId.of(cluster.settings().getTimeZone()))
                .toString();
    }

    public String currency() {
        return requireNonNullElse(cluster.settings().getCurrency(), Tariff.USUAL_CURRENCY);
    }

    private void count(Consumer<ClusterTotals> change) {
        change.accept(sinceStart());
        change.accept(day().getTotals());
    }

    /** A replay's simulation measures its cluster exactly, and knows its baseline. The leader then counts none of that itself. */
    private boolean metered() {
        return sinceStart().getBaseline() != null && sinceStart().getBaseline() != Baseline.ALL_AWAKE;
    }

    public void addMetered(ClusterTotals part) {
        if (part.getBaseline() == null) {
            return;
        }
        if (!metered()) {
            sinceStart().setSinceMs(cluster.nowMs());
        }
        add(part);
    }

    private void add(ClusterTotals part) {
        Totals.add(sinceStart(), part);
        Totals.add(day(), part);
    }

    private void addOwn(ClusterTotals part) {
        if (!metered()) {
            add(part);
        }
    }

    /** Counts the time since the last call at this power. Time in which the leader was down is not counted. */
    public ClusterTotals addEnergy(double watts, double measuredWatts, double savedWatts) {
        long elapsedMs = cluster.nowMs() - stored.get().getCountedMs();
        // The mean of the rates begins with the first time that is counted.
        if (stored.get().getMeanRates() == null && !metered()) {
            sinceStart().setSinceMs(cluster.nowMs());
        }
        if (elapsedMs > 0 && elapsedMs <= cluster.silenceMs()) {
            double hours = (double) elapsedMs / 3.6e6;
            GridRates now = rates.now().toRecord();
            ClusterTotals part = Totals.against(
                    Totals.used(watts * hours / 1000, now),
                    Totals.used((watts + savedWatts) * hours / 1000, now),
                    Baseline.ALL_AWAKE);
            part.setMeasuredKwh(measuredWatts * hours / 1000);
            part.setHours(hours);
            addOwn(part);
            rates.elapse(elapsedMs, cluster.nowMs() - sinceStart().getSinceMs());
        }
        stored.edit().setCountedMs(cluster.nowMs());
        return Defaults.copy(sinceStart());
    }

    public void addServerTime(double awakeSeconds, double overloadedSeconds) {
        addOwn(Totals.serverTime(awakeSeconds, overloadedSeconds));
    }

    /** A copy. */
    public DailyTotals today() {
        return Defaults.copy(day());
    }

    /** Begins a new day if the date or the currency has changed, and returns the old one unless no time was counted in it. */
    public Optional<DailyTotals> endDayIfOver() {
        DailyTotals day = stored.get().getToday();
        if (day == null || (day.getDay().equals(date()) && day.getCurrency().equals(currency()))) {
            return Optional.empty();
        }
        stored.edit().setToday(null);
        return Optional.of(day).filter(ended -> ended.getHours() > 0);
    }

    public void countMove() {
        ClusterTotals move = new ClusterTotals();
        move.setMoves(1);
        addOwn(move);
    }

    public void countPowerCycle() {
        count(totals -> totals.setPowerCycles(totals.getPowerCycles() + 1));
    }

    public void countFailedAction() {
        count(totals -> totals.setFailedActions(totals.getFailedActions() + 1));
    }

    public void countHandedOut() {
        count(totals -> totals.setHandedOut(totals.getHandedOut() + 1));
    }

    public void countTakenIn() {
        count(totals -> totals.setTakenIn(totals.getTakenIn() + 1));
    }

    /** The present day's totals stay, since they belong to the history. */
    public void reset() {
        stored.edit().setTotals(null);
        stored.edit().setRates(null);
        stored.edit().setMeanRates(null);
    }
}
