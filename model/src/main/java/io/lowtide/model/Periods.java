package io.lowtide.model;

import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.List;
import java.util.stream.IntStream;

/**
 * How many slots before one slot the local time was the same. A day or a week in which the clocks change is longer or shorter.
 *
 * @param workingDays the last three working days before this day, or none at a weekend
 * @param slotsToMidnight the slots that are left of this day, this one included
 * @param nextWorkingDays the same as workingDays, for the day that begins then
 */
public record Periods(
        long slot,
        int daySlots,
        int weekSlots,
        List<Integer> workingDays,
        int slotsToMidnight,
        List<Integer> nextWorkingDays) {
    public static final int HOUR_SLOTS = 4;
    public static final int DAY_SLOTS = 24 * HOUR_SLOTS;
    public static final int WEEK_SLOTS = 7 * DAY_SLOTS;

    static Periods at(long slot, ZoneId zone) {
        ZonedDateTime now = Instant.ofEpochMilli(slot * DemandHistory.SLOT_MS).atZone(zone);
        ZonedDateTime midnight = now.toLocalDate().plusDays(1).atStartOfDay(zone);
        return new Periods(
                slot,
                slotsBack(now, 1),
                slotsBack(now, 7),
                workingDaysBefore(now),
                (int) (Duration.between(now, midnight).toMillis() / DemandHistory.SLOT_MS),
                workingDaysBefore(midnight));
    }

    private static int slotsBack(ZonedDateTime time, int days) {
        int gainedSeconds = time.getOffset().getTotalSeconds()
                - time.minus(Duration.ofDays(days)).getOffset().getTotalSeconds();
        return (int) Math.max(1, (long) days * DAY_SLOTS - 1000L * gainedSeconds / DemandHistory.SLOT_MS);
    }

    private static List<Integer> workingDaysBefore(ZonedDateTime time) {
        return IntStream.rangeClosed(1, 5)
                .filter(days -> isWorkingDay(time) && isWorkingDay(time.minusDays(days)))
                .limit(3)
                .mapToObj(days -> slotsBack(time, days))
                .toList();
    }

    public static boolean isWorkingDay(ZonedDateTime time) {
        return time.getDayOfWeek().compareTo(DayOfWeek.SATURDAY) < 0;
    }
}
