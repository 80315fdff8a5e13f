package io.lowtide.event;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.Baseline;
import io.lowtide.avro.ClusterTotals;
import io.lowtide.avro.DailyTotals;
import io.lowtide.avro.GridRates;
import java.util.Collection;
import java.util.List;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** The arithmetic of what a cluster uses and saves. A leader and a replay both count with it, so that their figures mean the same. */
public final class Totals {
    private Totals() {}

    /** Energy, with what it costs and emits. A rate that is not given is the usual one. */
    public static ClusterTotals used(double kwh, GridRates rates) {
        ClusterTotals used = new ClusterTotals();
        used.setKwh(kwh);
        used.setMoney(kwh * requireNonNullElse(rates.getPricePerKwh(), Tariff.USUAL_PRICE));
        used.setCo2Kg(kwh * requireNonNullElse(rates.getCo2GramsPerKwh(), Tariff.USUAL_CO2_GRAMS) / 1000);
        return used;
    }

    /** What was used, with its saving against what a baseline used in the same time. */
    public static ClusterTotals against(ClusterTotals used, ClusterTotals ofBaseline, Baseline baseline) {
        ClusterTotals totals = sum(List.of(used));
        totals.setBaseline(baseline);
        totals.setSavedKwh(ofBaseline.getKwh() - used.getKwh());
        totals.setSavedMoney(ofBaseline.getMoney() - used.getMoney());
        totals.setSavedCo2Kg(ofBaseline.getCo2Kg() - used.getCo2Kg());
        return totals;
    }

    /** The time that servers were awake and overloaded. */
    public static ClusterTotals serverTime(double awakeSeconds, double overloadedSeconds) {
        ClusterTotals time = new ClusterTotals();
        time.setAwakeServerHours(awakeSeconds / 3600);
        time.setOverloadedServerHours(overloadedSeconds / 3600);
        return time;
    }

    public static ClusterTotals sum(Collection<ClusterTotals> parts) {
        ClusterTotals sum = new ClusterTotals();
        parts.forEach(part -> add(sum, part));
        return sum;
    }

    /** The sum keeps the time at which it began. */
    public static void add(ClusterTotals sum, ClusterTotals part) {
        sum.setKwh(sum.getKwh() + part.getKwh());
        sum.setMeasuredKwh(sum.getMeasuredKwh() + part.getMeasuredKwh());
        sum.setSavedKwh(sum.getSavedKwh() + part.getSavedKwh());
        sum.setMoney(sum.getMoney() + part.getMoney());
        sum.setSavedMoney(sum.getSavedMoney() + part.getSavedMoney());
        sum.setCo2Kg(sum.getCo2Kg() + part.getCo2Kg());
        sum.setSavedCo2Kg(sum.getSavedCo2Kg() + part.getSavedCo2Kg());
        sum.setMoves(sum.getMoves() + part.getMoves());
        sum.setPowerCycles(sum.getPowerCycles() + part.getPowerCycles());
        sum.setFailedActions(sum.getFailedActions() + part.getFailedActions());
        sum.setHandedOut(sum.getHandedOut() + part.getHandedOut());
        sum.setTakenIn(sum.getTakenIn() + part.getTakenIn());
        sum.setBaseline(part.getBaseline() == null ? sum.getBaseline() : part.getBaseline());
        sum.setHours(orZero(sum.getHours()) + orZero(part.getHours()));
        sum.setAwakeServerHours(orZero(sum.getAwakeServerHours()) + orZero(part.getAwakeServerHours()));
        sum.setOverloadedServerHours(orZero(sum.getOverloadedServerHours()) + orZero(part.getOverloadedServerHours()));
    }

    /** A day also holds its times beside its totals, where earlier releases wrote them. */
    public static void add(DailyTotals day, ClusterTotals part) {
        add(day.getTotals(), part);
        day.setHours(day.getHours() + orZero(part.getHours()));
        day.setAwakeServerHours(day.getAwakeServerHours() + orZero(part.getAwakeServerHours()));
        day.setOverloadedServerHours(day.getOverloadedServerHours() + orZero(part.getOverloadedServerHours()));
    }

    /** A copy of a day's totals that has its times, whichever release counted them. */
    public static ClusterTotals of(DailyTotals day) {
        ClusterTotals totals = Defaults.copy(day.getTotals());
        totals.setHours(day.getHours());
        totals.setAwakeServerHours(day.getAwakeServerHours());
        totals.setOverloadedServerHours(day.getOverloadedServerHours());
        return totals;
    }

    /** Of the baseline's energy. */
    public static double savedPercent(ClusterTotals totals) {
        return percent(totals.getSavedKwh(), totals.getKwh() + totals.getSavedKwh());
    }

    /** Of the time that servers were awake. */
    public static double overloadPercent(ClusterTotals totals) {
        return percent(orZero(totals.getOverloadedServerHours()), orZero(totals.getAwakeServerHours()));
    }

    private static double percent(double part, double whole) {
        return whole == 0 ? 0 : 100 * part / whole;
    }

    private static double orZero(@Nullable Double amount) {
        return amount == null ? 0 : amount;
    }

    /** Throws {@link InvalidEventException} unless these can be a replay's measurements. */
    static void check(ClusterTotals metered) {
        Require.that(
                metered.getBaseline() == Baseline.POLICY_NONE
                        || metered.getBaseline() == Baseline.RECORDED
                        || metered.equals(new ClusterTotals()),
                "metered.baseline must be POLICY_NONE or RECORDED");
        for (Schema.Field field : metered.getSchema().getFields()) {
            if (metered.get(field.pos()) instanceof Double amount) {
                Require.that(Double.isFinite(amount), "metered." + field.name() + " must be a number");
            }
        }
    }
}
