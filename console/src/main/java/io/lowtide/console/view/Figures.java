package io.lowtide.console.view;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.lowtide.avro.Baseline;
import io.lowtide.avro.ClusterTotals;
import io.lowtide.avro.DailyTotals;
import io.lowtide.event.Tariff;
import io.lowtide.event.Totals;
import java.math.BigDecimal;
import java.math.MathContext;
import org.jspecify.annotations.Nullable;

/**
 * Totals as a person reads them, wherever they are shown.
 *
 * @param baseline what the savings are measured against, in words
 * @param rates what a kWh was taken to cost and emit, in words
 */
public record Figures(
        double kwh,
        double savedKwh,
        double savedPercent,
        double savedMoney,
        String currency,
        double savedCo2Kg,
        double overloadPercent,
        long moves,
        double hours,
        String baseline,
        String rates) {

    /** A smaller difference between two rates is one of rounding. */
    private static final double SAME_RATE = 1e-3;

    private static final ObjectMapper JSON = new ObjectMapper();

    public static Figures of(ClusterTotals totals, @Nullable String currency) {
        String name = requireNonNullElse(currency, Tariff.USUAL_CURRENCY);
        return new Figures(
                totals.getKwh(),
                totals.getSavedKwh(),
                Totals.savedPercent(totals),
                totals.getSavedMoney(),
                name,
                totals.getSavedCo2Kg(),
                Totals.overloadPercent(totals),
                totals.getMoves(),
                requireNonNullElse(totals.getHours(), 0.0),
                baselineOf(totals),
                ratesOf(totals, name));
    }

    public static Figures of(DailyTotals period) {
        return of(Totals.of(period), period.getCurrency());
    }

    private static String baselineOf(ClusterTotals totals) {
        return switch (requireNonNullElse(totals.getBaseline(), Baseline.ALL_AWAKE)) {
            case ALL_AWAKE -> "keeping every server awake";
            case POLICY_NONE -> "never moving or sleeping";
            case RECORDED -> "what really ran";
            case UNKNOWN -> "a baseline of a later release";
        };
    }

    /** Where rates vary, what is saved is not worth the mean rate of what is used. */
    private static String ratesOf(ClusterTotals totals, String currency) {
        double kwh = totals.getKwh();
        if (kwh == 0) {
            return "rates that have yet to be counted";
        }
        double price = totals.getMoney() / kwh;
        double co2Kg = totals.getCo2Kg() / kwh;
        boolean steady = isAt(price, totals.getSavedMoney(), totals.getSavedKwh())
                && isAt(co2Kg, totals.getSavedCo2Kg(), totals.getSavedKwh());
        return (steady ? "" : "each hour's rates, on average ") + digits(price) + " " + currency + " and "
                + digits(1000 * co2Kg) + " g CO2 a kWh";
    }

    private static boolean isAt(double rate, double amount, double kwh) {
        return Math.abs(amount - rate * kwh) <= SAME_RATE * Math.abs(amount) + 1e-9;
    }

    private static String digits(double value) {
        return new BigDecimal(value)
                .round(new MathContext(4))
                .stripTrailingZeros()
                .toPlainString();
    }

    /** For the page. */
    public JsonNode toJson() {
        return JSON.valueToTree(this);
    }

    /** A sentence that names the baseline, the span and the rates. The span is words such as "since Monday". */
    public String basis(String span) {
        return "Against " + baseline + ", " + span + ", at " + rates + ".";
    }
}
