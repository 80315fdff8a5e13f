package io.lowtide.model;

import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;

/** Quantities as explanations give them: the same in every locale. */
public final class Units {
    private Units() {}

    public static String mhz(double value) {
        return value < 10_000 ? Math.round(value) + " MHz" : tenths(value / 1000) + " GHz";
    }

    public static String mib(double value) {
        return value < 10_240 ? Math.round(value) + " MiB" : tenths(value / 1024) + " GiB";
    }

    private static String tenths(double value) {
        long tenths = Math.round(10 * value);
        return tenths / 10 + (tenths % 10 == 0 ? "" : "." + tenths % 10);
    }

    public static String watts(double value) {
        return Math.round(value) + " W";
    }

    public static String percent(double share) {
        return Math.round(100 * share) + "%";
    }

    public static String seconds(long durationMs) {
        return Math.round(durationMs / 1000.0) + " s";
    }

    public static String count(int count, String noun) {
        return count + " " + noun + (count == 1 ? "" : "s");
    }

    /** Up to three names, and how many more there are. */
    public static String names(List<String> names) {
        if (names.size() > 3) {
            return String.join(", ", names.subList(0, 2)) + " and " + (names.size() - 2) + " more";
        }
        int last = names.size() - 1;
        return last < 1
                ? String.join("", names)
                : String.join(", ", names.subList(0, last)) + " and " + names.get(last);
    }

    /** In the largest unit that keeps it above one and a half, such as "14 minutes". */
    public static String span(long durationMs) {
        long seconds = Math.round(durationMs / 1000.0);
        if (seconds < 90) {
            return count((int) seconds, "second");
        }
        if (seconds < 5400 && seconds != 3600) {
            return count(Math.round(seconds / 60f), "minute");
        }
        return seconds < 129_600 && seconds != 86_400
                ? count(Math.round(seconds / 3600f), "hour")
                : count(Math.round(seconds / 86_400f), "day");
    }

    /** As {@link #span}, but in hours where that would round to days or hours, such as "59.5 hours". */
    public static String exactSpan(long durationMs) {
        return durationMs < 5_400_000 || durationMs % 86_400_000 == 0
                ? span(durationMs)
                : tenths(durationMs / 3.6e6) + " hours";
    }

    /** To the minute, with its zone. */
    public static String time(long timeMs, ZoneId zone) {
        return DateTimeFormatter.ofPattern("yyyy-MM-dd HH:mm z", Locale.ENGLISH)
                .format(Instant.ofEpochMilli(timeMs).atZone(zone));
    }

    public static String minutes(long durationMs) {
        return Math.round(durationMs / 60_000.0) + " min";
    }
}
