package io.lowtide.replay.trace;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.config.text.Measure;
import io.lowtide.config.text.Numbers;
import io.lowtide.config.text.Row;
import io.lowtide.replay.sim.Rounding;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads applications' memory from a column, and makes sure that a unit which had to be assumed is likely. */
final class MemorySizes {
    private static final Pattern UNIT = Pattern.compile(".*?([kmg]i?b|bytes)");
    private static final double MOST_MIB = 1 << 24;

    /** A bare figure from here on is as likely a gibibyte counted in KiB, and up to the other one a count of GiB. */
    private static final double ABSURDLY_LARGE = 1 << 20;

    private static final double ABSURDLY_SMALL = 64;

    private final Samples samples;
    private double largestBare;
    private @Nullable Row largestBareRow;
    private @Nullable Header header;

    /** What 1 is in that header's column, or null if nothing says. */
    private @Nullable Double mibPerUnit;

    MemorySizes(Samples samples) {
        this.samples = samples;
    }

    /** A percentage says nothing without a size. */
    static boolean isShare(Header header) {
        return header.name(Role.MEMORY).endsWith("percent")
                || header.name(Role.MEMORY).endsWith("pct");
    }

    void read(Series series, Header under, Row row, Numbers numbers) {
        String text = row.cell(under.column(Role.MEMORY));
        if (Numbers.missing(text) || text.endsWith("%") || isShare(under)) {
            return;
        }
        if (under != header) {
            header = under;
            mibPerUnit = unitOf(under);
        }
        OptionalDouble withUnit = Measure.MEBIBYTES.withUnit(text, numbers, "the memory", row);
        double mib = withUnit.orElseGet(
                () -> numbers.quantity(text, "the memory", row) * requireNonNullElse(mibPerUnit, 1.0));
        if (withUnit.isEmpty() && mibPerUnit == null) {
            largestBareRow = mib > largestBare ? row : largestBareRow;
            largestBare = Math.max(largestBare, mib);
        } else if (mib > MOST_MIB) {
            throw row.error("the memory is over 16 TiB; if its unit is another, give that with --memory-unit");
        }
        series.memoryMib = Math.max(series.memoryMib, mib);
    }

    private @Nullable Double unitOf(Header under) {
        Matcher suffix = UNIT.matcher(under.name(Role.MEMORY));
        String unit = under.layout != null ? under.layout.memoryUnit() : suffix.matches() ? suffix.group(1) : null;
        return Optional.ofNullable(samples.options.hints().mibPerMemoryUnit())
                .or(() -> Optional.ofNullable(unit).flatMap(Measure.MEBIBYTES::factor))
                .orElse(null);
    }

    /** To be called after the last row. */
    void settleUnit() {
        if (largestBareRow == null) {
            return;
        }
        if (largestBare >= ABSURDLY_LARGE || largestBare <= ABSURDLY_SMALL) {
            throw largestBareRow.error(
                    "the memory has no unit, and its largest figure, " + Rounding.text(largestBare, 3)
                            + ", is not likely in MiB; say which with --memory-unit bytes, kib, mib or gib");
        }
        samples.notes.accept("Assumed that memory is in MiB (--memory-unit).");
    }
}
