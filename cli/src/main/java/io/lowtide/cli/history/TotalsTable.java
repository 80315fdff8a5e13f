package io.lowtide.cli.history;

import io.lowtide.avro.DailyTotals;
import io.lowtide.console.view.Figures;
import io.lowtide.replay.report.Columns;
import io.lowtide.replay.report.Csv;
import io.lowtide.replay.sim.Rounding;
import java.io.StringWriter;
import java.util.List;
import java.util.Locale;

/** Totals as rows for a person, or for a spreadsheet. */
final class TotalsTable {
    private TotalsTable() {}

    static List<List<String>> forReading(List<DailyTotals> periods, String periodName) {
        return new Columns<DailyTotals>()
                .add(periodName.toUpperCase(Locale.ROOT), DailyTotals::getDay)
                .add("HOURS", period -> Rounding.text(period.getHours(), 1))
                .add("USED kWh", period -> Rounding.text(period.getTotals().getKwh(), 2))
                .add("SAVED kWh", period -> Rounding.text(period.getTotals().getSavedKwh(), 2))
                .add(
                        "SAVED",
                        period -> String.format(
                                Locale.ROOT, "%.2f %s", period.getTotals().getSavedMoney(), period.getCurrency()))
                .add("SAVED kg CO2", period -> Rounding.text(period.getTotals().getSavedCo2Kg(), 1))
                .add("MOVES", period -> period.getTotals().getMoves())
                .add("FAILED", period -> period.getTotals().getFailedActions())
                .add("OVERLOAD", period -> Rounding.text(Figures.of(period).overloadPercent(), 2) + "%")
                .add("AGAINST", period -> Figures.of(period).baseline())
                .add("AT", period -> Figures.of(period).rates())
                .rows(periods);
    }

    static String csv(List<DailyTotals> periods, String periodName) {
        StringWriter text = new StringWriter();
        new Columns<DailyTotals>()
                .add(periodName, DailyTotals::getDay)
                .add("cluster", DailyTotals::getClusterId)
                .add("hours", period -> number(period.getHours()))
                .add("kwh", period -> number(period.getTotals().getKwh()))
                .add("measured_kwh", period -> number(period.getTotals().getMeasuredKwh()))
                .add("saved_kwh", period -> number(period.getTotals().getSavedKwh()))
                .add("currency", DailyTotals::getCurrency)
                .add("money", period -> number(period.getTotals().getMoney()))
                .add("saved_money", period -> number(period.getTotals().getSavedMoney()))
                .add("co2_kg", period -> number(period.getTotals().getCo2Kg()))
                .add("saved_co2_kg", period -> number(period.getTotals().getSavedCo2Kg()))
                .add("moves", period -> period.getTotals().getMoves())
                .add("power_cycles", period -> period.getTotals().getPowerCycles())
                .add("failed_actions", period -> period.getTotals().getFailedActions())
                .add("awake_server_hours", period -> number(period.getAwakeServerHours()))
                .add("overloaded_server_hours", period -> number(period.getOverloadedServerHours()))
                .add("overload_percent", period -> number(Figures.of(period).overloadPercent()))
                .add("baseline", period -> Figures.of(period).baseline())
                .add("rates", period -> Figures.of(period).rates())
                .rows(periods)
                .forEach(new Csv(text)::row);
        return text.toString().stripTrailing();
    }

    private static String number(double value) {
        return Rounding.text(value, 4);
    }
}
