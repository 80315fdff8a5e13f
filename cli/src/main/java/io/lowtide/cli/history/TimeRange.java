package io.lowtide.cli.history;

import io.lowtide.config.text.InputException;
import io.lowtide.event.Limits;
import io.lowtide.service.console.FlagValues;
import io.lowtide.service.console.Subcommand;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.YearMonth;
import java.time.ZoneId;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

/** The flags that limit the history to a time. The end is exclusive. */
final class TimeRange {
    @Option(
            names = "--since",
            paramLabel = "TIME",
            description =
                    "A span back from now such as 7d, a month such as 2026-11, a day, or a time such as 2026-11-30T08:00.")
    private @Nullable String since;

    @Option(names = "--until", paramLabel = "TIME", description = "Likewise. A month or a day is included whole.")
    private @Nullable String until;

    private final Instant now = Instant.now();
    private final ZoneId zone = ZoneId.systemDefault();

    Instant start() {
        return since == null ? Instant.EPOCH : parse("--since", since, 0);
    }

    Instant end() {
        Instant end = until == null ? Instant.ofEpochMilli(Limits.TIME_MS) : parse("--until", until, 1);
        Subcommand.require(start().isBefore(end), "--since must be before --until");
        return end;
    }

    /** Whether a day lies in the range, whole or in part. */
    Predicate<LocalDate> days() {
        LocalDate first = LocalDate.ofInstant(start(), zone);
        LocalDate last = LocalDate.ofInstant(end().minusMillis(1), zone);
        return day -> !day.isBefore(first) && !day.isAfter(last);
    }

    /** With {@code whole} at 1, a month or a day means its last moment, and with 0 its first. */
    private Instant parse(String flag, String text, int whole) {
        try {
            if (text.matches("\\d{4}-\\d\\d")) {
                return YearMonth.parse(text)
                        .plusMonths(whole)
                        .atDay(1)
                        .atStartOfDay(zone)
                        .toInstant();
            }
            if (text.matches("\\d{4}-\\d\\d-\\d\\d")) {
                return LocalDate.parse(text).plusDays(whole).atStartOfDay(zone).toInstant();
            }
            if (text.matches("\\d{4}-\\d\\d-\\d\\d[T ].*")) {
                String iso = text.replace(' ', 'T');
                return iso.matches(".*(Z|[-+]\\d\\d:\\d\\d)")
                        ? OffsetDateTime.parse(iso).toInstant()
                        : LocalDateTime.parse(iso).atZone(zone).toInstant();
            }
            return now.minus(FlagValues.duration(text));
        } catch (DateTimeException | TypeConversionException e) {
            throw new InputException(
                    flag,
                    InputException.quote(text)
                            + " is not a span such as 7d, nor a time such as 2026-11, 2026-11-30 or 2026-11-30T08:00");
        }
    }
}
