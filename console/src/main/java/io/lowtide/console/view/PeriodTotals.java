package io.lowtide.console.view;

import io.lowtide.avro.DailyTotals;
import io.lowtide.event.Defaults;
import io.lowtide.event.Limits;
import io.lowtide.event.Totals;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/** Adds one cluster's daily totals up by day or by month. Amounts in different currencies stay apart. */
public final class PeriodTotals {
    /** A day has more than one record if its currency or time zone changed, or the leader was set up afresh. */
    private static final int MOST_RECORDS = 4 * Limits.HISTORY_DAYS;

    private final NavigableMap<String, DailyTotals> records = new TreeMap<>();

    /** Of two records for the same day and start, the one that covers more hours is kept. */
    public void add(DailyTotals day) {
        if (day.getHours() > 0) {
            records.merge(
                    day.getDay() + " " + day.getTotals().getSinceMs(),
                    day,
                    (one, other) -> one.getHours() > other.getHours() ? one : other);
        }
        if (records.size() > MOST_RECORDS) {
            records.pollFirstEntry();
        }
    }

    public boolean isEmpty() {
        return records.isEmpty();
    }

    /** Oldest first. */
    public List<DailyTotals> byDay() {
        return sums("yyyy-mm-dd".length());
    }

    /** Oldest first, with the month in the field {@code day}. */
    public List<DailyTotals> byMonth() {
        return sums("yyyy-mm".length());
    }

    private List<DailyTotals> sums(int nameLength) {
        Map<String, DailyTotals> sums = new LinkedHashMap<>();
        for (DailyTotals day : records.values()) {
            DailyTotals part = Defaults.copy(day);
            part.setTotals(Totals.of(day));
            part.setDay(day.getDay().substring(0, nameLength));
            sums.merge(part.getDay() + part.getCurrency(), part, PeriodTotals::addTo);
        }
        return List.copyOf(sums.values());
    }

    private static DailyTotals addTo(DailyTotals sum, DailyTotals day) {
        long sinceMs = Math.min(sum.getTotals().getSinceMs(), day.getTotals().getSinceMs());
        Totals.add(sum, Totals.of(day));
        sum.getTotals().setSinceMs(sinceMs);
        return sum;
    }
}
