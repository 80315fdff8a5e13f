package io.lowtide.config.text;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.event.Limits;
import java.io.IOException;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.Month;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Scanner;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Times as epoch numbers, ISO dates, or dates with the year last or the month's name. A time without a zone is in the given one. */
public final class Times {
    private static final Pattern DATE = Pattern.compile(
            "(?i)(\\d{1,4})([-./])(\\d{1,2})\\2(\\d{1,4})(?:[T ,]+(\\d{1,2}):(\\d\\d)(?::(\\d\\d)(?:[.,](\\d{1,9}))?)?[ \\u202f]*([AP]M)?)? ?(Z|UTC|GMT|[-+]\\d\\d(?::?\\d\\d)?)?(?: UTC|\\[[\\w/+-]+])?");
    private static final Pattern YEAR_LAST =
            Pattern.compile("(?<![\\w/-])(\\d{1,2})([-/])(\\d{1,2})\\2(\\d{4}|\\d\\d)(?![\\d/-])");
    private static final Pattern NAMED_MONTH = Pattern.compile(
            "(?i)(?:[a-z]{3,9},? )?(?:(\\d{1,2})\\.?[ /-]([a-z]{3,9})\\.?,?|([a-z]{3,9})\\.? +(\\d{1,2}),?)[ /-](\\d{4}|\\d\\d)(?!\\d)(?::(?=\\d\\d:\\d\\d:)|,? (?:at )?|$)(.*)");
    /** Aria puts the time of day before the date. */
    private static final Pattern TIME_FIRST =
            Pattern.compile("(?i)^(\\d{1,2}:\\d\\d(?::\\d\\d)?(?:[ \\u202f]*[AP]M)?),? +(\\w.*\\d{4})$");

    private static final Pattern SERIAL = Pattern.compile("\\d{5}[.,]\\d{4,}");

    /** The end of a span such as "10:00 - 11:00", and the name of a European zone in brackets. */
    private static final Pattern AFTER_START =
            Pattern.compile("(?<=:\\d\\d)(?: ?\\(([CEW]ES?T|UTC)\\))?(?: [-–] \\d.*)?$");

    /** A zone in a header. Windows' Performance Monitor gives the minutes by which UTC is ahead. */
    private static final Pattern ZONE_IN_HEADER =
            Pattern.compile("(?i)\\(PDH-[CT]SV.*\\((-?\\d{1,3})\\)|.*\\((UTC|[CEW]ET)(?:/[CEW]EST)?\\)");

    private static final Map<String, String> ZONES =
            Map.of("UTC", "Z", "WET", "Europe/Lisbon", "CET", "Europe/Brussels", "EET", "Europe/Athens");
    private static final Map<String, String> OFFSETS =
            Map.of("UTC", "Z", "WET", "Z", "WEST", "+01", "CET", "+01", "CEST", "+02", "EET", "+02", "EEST", "+03");

    private final Map<Object, Course> courses = new HashMap<>();
    private final ZoneId zone;
    private final List<Source> sources;
    private @Nullable Order order;

    /** Which comes first in a date such as 05/11/2015. */
    public enum Order {
        DMY,
        MDY
    }

    /** A series' latest time, and whether its rows go back in time. */
    private record Course(long lastMs, boolean descending) {}

    /** Without an order, the sources are searched for a date that shows it. */
    public Times(ZoneId zone, @Nullable Order order, List<Source> sources) {
        this.zone = zone;
        this.order = order;
        this.sources = sources;
    }

    /** A reader for the times in a column. Its header may name a zone, or a tool whose order of day and month is known. */
    public Times below(String header) {
        Matcher named = ZONE_IN_HEADER.matcher(header);
        if (!named.matches()) {
            return this;
        }
        if (named.group(1) != null) {
            return new Times(
                    ZoneOffset.ofTotalSeconds(-60 * Integer.parseInt(named.group(1))),
                    requireNonNullElse(order, Order.MDY),
                    sources);
        }
        return new Times(
                ZoneId.of(requireNonNull(ZONES.get(named.group(2).toUpperCase(Locale.ROOT)))),
                order == null && header.startsWith("MTU") ? Order.DMY : order,
                sources);
    }

    public static boolean looksLike(String text) {
        return !Double.isNaN(Numbers.EITHER.parse(text))
                || DATE.matcher(withMonthAsNumber(text)).matches();
    }

    /** The size of an epoch number gives its unit, since headers are known to lie. A small one counts from the start. */
    public long millis(String text, boolean headerSaysMs, Row row) {
        return millis(text, headerSaysMs, row, () -> "");
    }

    /** Reads a time in a file of several series. Each series' order of rows resolves the hour that autumn repeats. */
    public long millis(String text, boolean headerSaysMs, Row row, Supplier<Object> series) {
        double number = text.indexOf(':') < 0 ? Numbers.EITHER.parse(text) : Double.NaN;
        if (number > 20_000 && number < 80_000 && SERIAL.matcher(text).matches()) {
            throw row.error(
                    "the time " + InputException.quote(text)
                            + " looks like a spreadsheet's count of days; format that column as a date and time, and save again");
        }
        double millis = Double.isNaN(number)
                ? (double) date(text, row, series)
                : number >= 1e17
                        ? number / 1e6
                        : number >= 1e14
                                ? number / 1e3
                                : number >= 1e11 || (headerSaysMs && number < 1e9) ? number : number * 1000;
        if (millis < 0 || millis > (double) Limits.TIME_MS / 2) {
            throw row.error("the time " + InputException.quote(text) + " is before 1970 or far in the future");
        }
        return Math.round(millis);
    }

    /** Turns "14 Mar 2026 10:00" or "March 14, 2026 10:00" into "2026-3-14 10:00". Other text stays. */
    private static String withMonthAsNumber(String given) {
        String text = TIME_FIRST.matcher(given).replaceFirst("$2 $1");
        Matcher parts = NAMED_MONTH.matcher(text);
        if (!parts.matches()) {
            return text;
        }
        String name = requireNonNullElse(parts.group(2), parts.group(3)).toUpperCase(Locale.ROOT);
        int year = Integer.parseInt(parts.group(5));
        return Arrays.stream(Month.values())
                .filter(month -> month.name().startsWith(name))
                .map(month -> (fullYear(year) + "-" + month.getValue() + "-"
                                + requireNonNullElse(parts.group(1), parts.group(4)) + " " + parts.group(6))
                        .strip())
                .findFirst()
                .orElse(text);
    }

    private static int fullYear(int year) {
        return year >= 100 ? year : year + (year < 70 ? 2000 : 1900);
    }

    /** The start of a span such as "10:00 - 11:00". */
    private static String startOf(String text) {
        return AFTER_START
                .matcher(text)
                .replaceFirst(end -> end.group(1) == null ? "" : requireNonNull(OFFSETS.get(end.group(1))));
    }

    private long inZone(LocalDateTime time, Row row, Supplier<Object> series) {
        ZonedDateTime first = time.atZone(zone);
        long earlierMs = first.toInstant().toEpochMilli();
        if (zone.getRules().isFixedOffset()) {
            return earlierMs;
        }
        long laterMs = first.withLaterOffsetAtOverlap().toInstant().toEpochMilli();
        Object key = List.of(row.source().place(), series.get());
        Course course = courses.get(key);
        boolean later =
                course != null && (course.lastMs() > laterMs || (!course.descending() && course.lastMs() >= earlierMs));
        long timeMs = later ? laterMs : earlierMs;
        courses.put(
                key,
                new Course(
                        timeMs,
                        course != null
                                && (timeMs == course.lastMs() ? course.descending() : timeMs < course.lastMs())));
        return timeMs;
    }

    private long date(String text, Row row, Supplier<Object> series) {
        Matcher parts = DATE.matcher(text);
        if (!parts.matches() && !parts.reset(withMonthAsNumber(startOf(text))).matches()) {
            throw row.error(
                    text.isEmpty()
                            ? "the time is empty"
                            : InputException.quote(text)
                                    + " is not a time; use epoch seconds, or a date such as 2026-03-01T12:00:00Z");
        }
        int first = Integer.parseInt(parts.group(1));
        int second = Integer.parseInt(parts.group(3));
        int third = Integer.parseInt(parts.group(4));
        int year = fullYear(third);
        try {
            LocalDate day = parts.group(1).length() > 2
                    ? LocalDate.of(first, second, third)
                    : dayFirst(parts, row) ? LocalDate.of(year, second, first) : LocalDate.of(year, first, second);
            int hour = Integer.parseInt(requireNonNullElse(parts.group(5), "0"));
            hour = parts.group(9) == null ? hour : hour % 12 + (parts.group(9).equalsIgnoreCase("PM") ? 12 : 0);
            LocalDateTime time = day.atTime(
                    hour,
                    Integer.parseInt(requireNonNullElse(parts.group(6), "0")),
                    Integer.parseInt(requireNonNullElse(parts.group(7), "0")),
                    Integer.parseInt((requireNonNullElse(parts.group(8), "") + "000000000").substring(0, 9)));
            return parts.group(10) == null
                    ? inZone(time, row, series)
                    : time.atZone(ZoneId.of(parts.group(10).toUpperCase(Locale.ROOT)))
                            .toInstant()
                            .toEpochMilli();
        } catch (DateTimeException e) {
            throw row.error("there is no such time as " + InputException.quote(text));
        }
    }

    private boolean dayFirst(Matcher parts, Row row) {
        if (order == null
                && (parts.group(2).equals(".")
                        || Integer.parseInt(parts.group(1)) == Integer.parseInt(parts.group(3)))) {
            return true;
        }
        if (order == null) {
            order = sources.stream()
                    .flatMap(source -> shownBy(source).stream())
                    .findFirst()
                    .orElseThrow(
                            () -> row.error(
                                    InputException.quote(parts.group())
                                            + " may have the day or the month first, and no other date shows which; say so with --date-order dmy or --date-order mdy"));
        }
        return order == Order.DMY;
    }

    private static Optional<Order> shownBy(Source source) {
        try (Scanner text = new Scanner(source.stream()).useDelimiter("[\\s,;\"|]+")) {
            return text.tokens()
                    .map(YEAR_LAST::matcher)
                    .filter(Matcher::lookingAt)
                    .filter(date -> Integer.parseInt(date.group(1)) > 12 != Integer.parseInt(date.group(3)) > 12)
                    .map(date -> Integer.parseInt(date.group(1)) > 12 ? Order.DMY : Order.MDY)
                    .findFirst();
        } catch (IOException e) {
            throw InputException.of(source.place(), e);
        }
    }
}
