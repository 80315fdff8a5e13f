package io.lowtide.leader.state;

import io.lowtide.avro.ClusterTotals;
import io.lowtide.avro.state.ClusterState;
import io.lowtide.event.Defaults;

/** Counts what a cluster uses, saves and does. The counts decide nothing. */
public final class RunningTotals {
    private final Cluster cluster;
    private final ClusterState stored;

    RunningTotals(Cluster cluster, ClusterState stored) {
        this.cluster = cluster;
        this.stored = stored;
    }

    private ClusterTotals totals() {
        cluster.markChanged();
        ClusterTotals totals = stored.getTotals();
        if (totals == null) {
            totals = new ClusterTotals();
            stored.setTotals(totals);
        }
        return totals;
    }

    /** Counts the time since the last call at this power. Time in which the leader was down is not counted. */
    public ClusterTotals addEnergy(double watts, double measuredWatts, double savedWatts) {
        ClusterTotals totals = totals();
        long elapsedMs = cluster.nowMs() - stored.getCountedMs();
        if (totals.getKwh() == 0) {
            totals.setSinceMs(cluster.nowMs());
        }
        if (elapsedMs > 0 && elapsedMs <= cluster.silenceMs()) {
            double kwhPerWatt = (double) elapsedMs / 3.6e9;
            ClusterRates.Values rates = cluster.rates().now();
            totals.setKwh(totals.getKwh() + watts * kwhPerWatt);
            totals.setMeasuredKwh(totals.getMeasuredKwh() + measuredWatts * kwhPerWatt);
            totals.setSavedKwh(totals.getSavedKwh() + savedWatts * kwhPerWatt);
            totals.setMoney(totals.getMoney() + watts * kwhPerWatt * rates.pricePerKwh());
            totals.setSavedMoney(totals.getSavedMoney() + savedWatts * kwhPerWatt * rates.pricePerKwh());
            totals.setCo2Kg(totals.getCo2Kg() + watts * kwhPerWatt * rates.co2GramsPerKwh() / 1000);
            totals.setSavedCo2Kg(totals.getSavedCo2Kg() + savedWatts * kwhPerWatt * rates.co2GramsPerKwh() / 1000);
            cluster.rates().elapse(elapsedMs, cluster.nowMs() - totals.getSinceMs());
        }
        stored.setCountedMs(cluster.nowMs());
        return Defaults.copy(totals);
    }

    public void countMove() {
        totals().setMoves(totals().getMoves() + 1);
    }

    void countPowerCycle() {
        totals().setPowerCycles(totals().getPowerCycles() + 1);
    }

    public void countFailedAction() {
        totals().setFailedActions(totals().getFailedActions() + 1);
    }

    public void countHandedOut() {
        totals().setHandedOut(totals().getHandedOut() + 1);
    }

    public void countTakenIn() {
        totals().setTakenIn(totals().getTakenIn() + 1);
    }

    public void reset() {
        stored.setTotals(null);
        stored.setRates(null);
        stored.setMeanRates(null);
        cluster.markChanged();
    }
}
