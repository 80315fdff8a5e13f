package io.lowtide.event;

import io.lowtide.avro.ServerRules;
import io.lowtide.avro.Settings;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.temporal.ChronoField;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Spans of local time, such as 22:00-06:00, Sat-Sun or 2026-03-31 05:00-20:00. A span belongs to the day on which it starts. */
public final class Hours {
    private static final Pattern DAYS_AND_TIMES = Pattern.compile(
            "(.*?)(?<![\\d:])([01]?\\d|2[0-3]):([0-5]\\d)\\s*[-–]\\s*([01]?\\d|2[0-3]|24(?=:00)):([0-5]\\d)",
            Pattern.DOTALL);
    private static final int DAY_MINUTES = 1440;
    private static final int TWO_MONTHS_IN_DAYS = 64;

    private final List<Span> spans = new ArrayList<>();
    private final ZoneId zone;

    /** Its ends are in minutes from the start of its day, so it may end on the next. */
    private record Span(Days days, int from, int to) {
        /** Whether it covers any of the minutes from the first to the last, which count from the start of the given day. */
        boolean meets(LocalDate day, long first, long last) {
            for (long offset = -1; offset * DAY_MINUTES + from <= last; offset++) {
                if (offset * DAY_MINUTES + to > first && days.include(day.plusDays(offset))) {
                    return true;
                }
            }
            return false;
        }

        boolean overlaps(Span other) {
            LocalDate start =
                    Collections.max(List.of(days.first(), other.days.first())).minusDays(1);
            return start.datesUntil(start.plusDays(TWO_MONTHS_IN_DAYS))
                    .anyMatch(day -> days.include(day) && other.meets(day, from, to - 1));
        }
    }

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
        Require.that(!text.isEmpty(), place + " is empty");
        Matcher parts = DAYS_AND_TIMES.matcher(text);
        if (!parts.matches()) {
            spans.add(new Span(Days.parse(place, text), 0, DAY_MINUTES));
            return;
        }
        int from = 60 * Integer.parseInt(parts.group(2)) + Integer.parseInt(parts.group(3));
        int to = 60 * Integer.parseInt(parts.group(4)) + Integer.parseInt(parts.group(5));
        Require.that(from != to, place + " has no length");
        spans.add(new Span(Days.parse(place, parts.group(1).strip()), from, to > from ? to : DAY_MINUTES + to));
    }

    /** The highest {@link Days#rank} among its spans. */
    int rank() {
        return spans.stream().mapToInt(span -> span.days().rank()).max().orElse(0);
    }

    boolean overlap(Hours other) {
        return spans.stream().anyMatch(span -> other.spans.stream().anyMatch(span::overlaps));
    }

    /** Without spans, every time is included. */
    public boolean include(long timeMs) {
        return spans.isEmpty() || meet(timeMs, 0);
    }

    /** Whether these hours include the time, or begin within {@code aheadMs} of it. */
    public boolean includeWithin(long timeMs, long aheadMs) {
        // Daylight saving time may bring them closer than the minutes say.
        return meet(timeMs, aheadMs / 60_000) || include(timeMs + aheadMs);
    }

    private boolean meet(long timeMs, long minutesAhead) {
        ZonedDateTime local = Instant.ofEpochMilli(timeMs).atZone(zone);
        int minute = local.get(ChronoField.MINUTE_OF_DAY);
        return spans.stream().anyMatch(span -> span.meets(local.toLocalDate(), minute, minute + minutesAhead));
    }
}
