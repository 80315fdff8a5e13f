package io.lowtide.cli.history;

import io.lowtide.avro.ClusterTotals;
import io.lowtide.avro.DailyTotals;
import io.lowtide.replay.report.Csv;
import io.lowtide.replay.sim.Rounding;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Totals as rows for a person, or for a spreadsheet. */
final class TotalsTable {
    private TotalsTable() {}

    static List<List<String>> forReading(List<DailyTotals> periods, String periodName) {
        List<List<String>> rows = new ArrayList<>();
        rows.add(List.of(
                periodName.toUpperCase(Locale.ROOT),
                "HOURS",
                "USED kWh",
                "SAVED kWh",
                "SAVED",
                "SAVED kg CO2",
                "MOVES",
                "FAILED",
                "OVERLOAD"));
        for (DailyTotals period : periods) {
            ClusterTotals totals = period.getTotals();
            rows.add(List.of(
                    period.getDay(),
                    Rounding.text(period.getHours(), 1),
                    Rounding.text(totals.getKwh(), 2),
                    Rounding.text(totals.getSavedKwh(), 2),
                    String.format(Locale.ROOT, "%.2f %s", totals.getSavedMoney(), period.getCurrency()),
                    Rounding.text(totals.getSavedCo2Kg(), 1),
                    Long.toString(totals.getMoves()),
                    Long.toString(totals.getFailedActions()),
                    Rounding.text(overloadPercent(period), 2) + "%"));
        }
        return rows;
    }

    static String csv(List<DailyTotals> periods, String periodName) {
        StringWriter text = new StringWriter();
        Csv csv = new Csv(text);
        csv.row(List.of(
                periodName,
                "cluster",
                "hours",
                "kwh",
                "measured_kwh",
                "saved_kwh",
                "currency",
                "money",
                "saved_money",
                "co2_kg",
                "saved_co2_kg",
                "moves",
                "power_cycles",
                "failed_actions",
                "awake_server_hours",
                "overloaded_server_hours",
                "overload_percent"));
        for (DailyTotals period : periods) {
            ClusterTotals totals = period.getTotals();
            csv.row(List.of(
                    period.getDay(),
                    period.getClusterId(),
                    number(period.getHours()),
                    number(totals.getKwh()),
                    number(totals.getMeasuredKwh()),
                    number(totals.getSavedKwh()),
                    period.getCurrency(),
                    number(totals.getMoney()),
                    number(totals.getSavedMoney()),
                    number(totals.getCo2Kg()),
                    number(totals.getSavedCo2Kg()),
                    Long.toString(totals.getMoves()),
                    Long.toString(totals.getPowerCycles()),
                    Long.toString(totals.getFailedActions()),
                    number(period.getAwakeServerHours()),
                    number(period.getOverloadedServerHours()),
                    number(overloadPercent(period))));
        }
        return text.toString().stripTrailing();
    }

    private static String number(double value) {
        return Rounding.text(value, 4);
    }

    private static double overloadPercent(DailyTotals period) {
        return period.getAwakeServerHours() == 0
                ? 0
                : 100 * period.getOverloadedServerHours() / period.getAwakeServerHours();
    }
}
