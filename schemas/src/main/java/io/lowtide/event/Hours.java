package io.lowtide.event;

import io.lowtide.avro.Settings;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.temporal.ChronoField;
import java.util.BitSet;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Some hours of the day. */
public final class Hours {
    private static final Pattern SPAN =
            Pattern.compile("\\s*([01]?\\d|2[0-3]):([0-5]\\d)\\s*[-–]\\s*([01]?\\d|2[0-3]|24(?=:00)):([0-5]\\d)\\s*");
    private static final int DAY_MINUTES = 1440;

    private final BitSet minutes = new BitSet();
    private final ZoneId zone;

    private Hours(ZoneId zone) {
        this.zone = zone;
    }

    public static Hours of(Settings settings) {
        return of("consolidationHours", settings.getConsolidationHours(), settings.getTimeZone());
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
            Matcher span = SPAN.matcher(text);
            Require.that(span.matches(), key + " '" + text + "' is not a span such as 22:00-06:00");
            int from = 60 * Integer.parseInt(span.group(1)) + Integer.parseInt(span.group(2));
            int to = 60 * Integer.parseInt(span.group(3)) + Integer.parseInt(span.group(4));
            Require.that(from != to, key + " '" + text + "' has no length");
            hours.minutes.set(from, to > from ? to : DAY_MINUTES);
            hours.minutes.set(0, to > from ? 0 : to);
        }
        return hours;
    }

    boolean overlap(Hours other) {
        return minutes.intersects(other.minutes);
    }

    public boolean include(long timeMs) {
        return minutes.isEmpty()
                || minutes.get(
                        LocalTime.ofInstant(Instant.ofEpochMilli(timeMs), zone).get(ChronoField.MINUTE_OF_DAY));
    }
}
