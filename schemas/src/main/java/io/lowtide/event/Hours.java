package io.lowtide.event;

import io.lowtide.avro.ServerRules;
import io.lowtide.avro.Settings;
import java.time.DateTimeException;
import java.time.DayOfWeek;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.temporal.ChronoField;
import java.util.Arrays;
import java.util.BitSet;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Some hours of the week, such as 22:00-06:00, Mon-Fri 22:00-06:00 or Sat-Sun. A span belongs to the day on which it starts. */
public final class Hours {
    private static final Pattern SPAN =
            Pattern.compile("([01]?\\d|2[0-3]):([0-5]\\d)\\s*[-–]\\s*([01]?\\d|2[0-3]|24(?=:00)):([0-5]\\d)");
    private static final Pattern DAYS_AND_SPAN = Pattern.compile("(\\D*)(.*)", Pattern.DOTALL);
    private static final int DAY_MINUTES = 1440;
    private static final int WEEK_MINUTES = 7 * DAY_MINUTES;

    /** A bit for each minute of the week, from Monday 00:00. */
    private final BitSet minutes = new BitSet();

    private final ZoneId zone;

    private Hours(ZoneId zone) {
        this.zone = zone;
    }

    public static Hours of(Settings settings) {
        return of("consolidationHours", settings.getConsolidationHours(), settings.getTimeZone());
    }

    /** The hours in which the settings keep a server awake, if they give any. */
    public static Optional<Hours> awake(Settings settings, String serverId) {
        return Optional.ofNullable(settings.getServers().get(serverId))
                .map(ServerRules::getAwakeHours)
                .filter(spans -> !spans.isEmpty())
                .map(spans -> of("servers." + serverId + ".awakeHours", spans, settings.getTimeZone()));
    }

    /** The key names the setting in a message. */
    static Hours of(String key, List<String> spans, String zone) {
        Hours hours;
        try {
            hours = new Hours(ZoneId.of(zone));
        } catch (DateTimeException e) {
            throw new InvalidEventException("timeZone '" + zone + "' is not a zone such as UTC or Europe/Berlin");
        }
        for (String text : spans) {
            hours.add(key + " '" + text + "'", text.strip());
        }
        return hours;
    }

    private void add(String place, String text) {
        Matcher parts = DAYS_AND_SPAN.matcher(text);
        Require.that(parts.matches() && !text.isEmpty(), place + " is empty");
        Matcher span = SPAN.matcher(parts.group(2).isEmpty() ? "00:00-24:00" : parts.group(2));
        Require.that(span.matches(), place + " is not a span such as 22:00-06:00 or Mon-Fri 22:00-06:00");
        int from = 60 * Integer.parseInt(span.group(1)) + Integer.parseInt(span.group(2));
        int to = 60 * Integer.parseInt(span.group(3)) + Integer.parseInt(span.group(4));
        Require.that(from != to, place + " has no length");
        for (DayOfWeek day : days(place, parts.group(1).strip())) {
            int start = (day.getValue() - 1) * DAY_MINUTES;
            int end = start + (to > from ? to : DAY_MINUTES + to);
            minutes.set(start + from, Math.min(WEEK_MINUTES, end));
            minutes.set(0, Math.max(0, end - WEEK_MINUTES));
        }
    }

    /** Days and ranges of days, with commas between them. None means all. */
    private static Set<DayOfWeek> days(String place, String text) {
        if (text.isEmpty()) {
            return EnumSet.allOf(DayOfWeek.class);
        }
        Set<DayOfWeek> days = EnumSet.noneOf(DayOfWeek.class);
        for (String range : text.split(",", -1)) {
            String[] ends = range.split("[-–]", 2);
            DayOfWeek last = day(place, ends[ends.length - 1].strip());
            for (DayOfWeek day = day(place, ends[0].strip()); day != last; day = day.plus(1)) {
                days.add(day);
            }
            days.add(last);
        }
        return days;
    }

    private static DayOfWeek day(String place, String name) {
        return Arrays.stream(DayOfWeek.values())
                .filter(day -> name.length() >= 3 && day.name().startsWith(name.toUpperCase(Locale.ROOT)))
                .findFirst()
                .orElseThrow(() ->
                        new InvalidEventException(place + " is not a span such as 22:00-06:00 or Mon-Fri 22:00-06:00: '"
                                + name + "' is no day from Mon to Sun"));
    }

    boolean overlap(Hours other) {
        return minutes.intersects(other.minutes);
    }

    public boolean include(long timeMs) {
        return minutes.isEmpty() || minutes.get(minuteOfWeek(timeMs));
    }

    /** Whether these hours include the time, or begin within {@code aheadMs} of it. */
    public boolean includeWithin(long timeMs, long aheadMs) {
        int minute = minuteOfWeek(timeMs);
        int next = minutes.nextSetBit(minute);
        return 60_000L * ((next < 0 ? WEEK_MINUTES + minutes.nextSetBit(0) : next) - minute) <= aheadMs
                // Daylight saving time may bring them closer than the minutes say.
                || include(timeMs + aheadMs);
    }

    private int minuteOfWeek(long timeMs) {
        ZonedDateTime local = Instant.ofEpochMilli(timeMs).atZone(zone);
        return (local.getDayOfWeek().getValue() - 1) * DAY_MINUTES + local.get(ChronoField.MINUTE_OF_DAY);
    }
}
