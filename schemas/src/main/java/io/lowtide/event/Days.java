package io.lowtide.event;

import java.time.DateTimeException;
import java.time.DayOfWeek;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The days on which a span starts. */
sealed interface Days {
    String FORMS = "22:00-06:00, Mon-Fri 22:00-06:00, 2026-03-31 05:00-20:00, 2026-12-24..2026-12-26 or last 3 days";

    Pattern DATES = Pattern.compile("(\\d{4}-\\d\\d-\\d\\d)(?:\\s*(?:\\.\\.|to|[-–])\\s*(\\d{4}-\\d\\d-\\d\\d))?");
    Pattern MONTH_END =
            Pattern.compile("(?i)last\\s+(?:day|(\\d{1,2})\\s+days?)(?:\\s+of\\s+(?:the\\s+|each\\s+)?month)?");

    boolean include(LocalDate day);

    /** Days that come round less often have a higher rank. */
    int rank();

    /** A day such that the two months from it show every way in which these days follow each other. */
    default LocalDate first() {
        return LocalDate.EPOCH;
    }

    record Weekly(Set<DayOfWeek> days) implements Days {
        @Override
        public boolean include(LocalDate day) {
            return days.contains(day.getDayOfWeek());
        }

        @Override
        public int rank() {
            return 0;
        }
    }

    record MonthEnd(int days) implements Days {
        @Override
        public boolean include(LocalDate day) {
            return day.lengthOfMonth() - day.getDayOfMonth() < days;
        }

        @Override
        public int rank() {
            return 1;
        }
    }

    record Dates(LocalDate first, LocalDate last) implements Days {
        @Override
        public boolean include(LocalDate day) {
            return !day.isBefore(first) && !day.isAfter(last);
        }

        @Override
        public int rank() {
            return 2;
        }
    }

    /** No text means every day. The place names the span in a message. */
    static Days parse(String place, String text) {
        Matcher dates = DATES.matcher(text);
        if (dates.matches()) {
            LocalDate first = date(place, dates.group(1));
            LocalDate last = dates.group(2) == null ? first : date(place, dates.group(2));
            Require.that(!last.isBefore(first), place + " ends before it begins");
            return new Dates(first, last);
        }
        Matcher monthEnd = MONTH_END.matcher(text);
        if (monthEnd.matches()) {
            int days = monthEnd.group(1) == null ? 1 : Integer.parseInt(monthEnd.group(1));
            Require.that(days >= 1 && days <= 28, place + " must take from 1 to 28 of a month's last days");
            return new MonthEnd(days);
        }
        Require.that(text.matches("(?s)\\D*"), place + " is not a span such as " + FORMS);
        return new Weekly(text.isEmpty() ? EnumSet.allOf(DayOfWeek.class) : weekdays(place, text));
    }

    private static LocalDate date(String place, String text) {
        try {
            return LocalDate.parse(text);
        } catch (DateTimeException e) {
            throw new InvalidEventException(place + " has " + text + ", which is no date (year-month-day)");
        }
    }

    /** Days and ranges of days, with commas between them. */
    private static Set<DayOfWeek> weekdays(String place, String text) {
        Set<DayOfWeek> days = EnumSet.noneOf(DayOfWeek.class);
        for (String range : text.split(",", -1)) {
            String[] ends = range.split("[-–]", 2);
            DayOfWeek last = weekday(place, ends[ends.length - 1].strip());
            for (DayOfWeek day = weekday(place, ends[0].strip()); day != last; day = day.plus(1)) {
                days.add(day);
            }
            days.add(last);
        }
        return days;
    }

    private static DayOfWeek weekday(String place, String name) {
        return Arrays.stream(DayOfWeek.values())
                .filter(day -> name.length() >= 3 && day.name().startsWith(name.toUpperCase(Locale.ROOT)))
                .findFirst()
                .orElseThrow(() -> new InvalidEventException(
                        place + " is not a span such as " + FORMS + ": '" + name + "' is no day from Mon to Sun"));
    }
}
