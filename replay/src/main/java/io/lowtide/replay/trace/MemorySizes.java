package io.lowtide.replay.trace;

import io.lowtide.config.text.Measure;
import io.lowtide.config.text.Numbers;
import io.lowtide.config.text.Row;
import io.lowtide.replay.sim.Rounding;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads applications' memory from a column, and makes sure that a unit which had to be assumed is likely. */
final class MemorySizes {
    private static final Pattern UNIT = Pattern.compile(".*?([kmg]i?b|bytes)");
    private static final double MOST_MIB = 1 << 24;

    /** A size without a unit may well be in KiB from the first of these figures up, and in GiB up to the second. */
    private static final double ABSURDLY_LARGE = 1 << 20;

    private static final double ABSURDLY_SMALL = 64;

    private final Samples samples;
    private double largestBare;
    private @Nullable Row largestBareRow;
    private @Nullable Header header;

    /** By role, the MiB that a figure of 1 stands for in the present header's columns, where the unit is known. */
    private final Map<Role, Double> mibPerUnit = new EnumMap<>(Role.class);

    MemorySizes(Samples samples) {
        this.samples = samples;
    }

    /** Takes a row's size, and gives its memory in use to the sample that is added next. */
    void read(Series series, Header under, Row row, Numbers numbers) {
        if (under != header) {
            header = under;
            mibPerUnit.clear();
            Stream.of(Role.MEMORY, Role.MEMORY_USED)
                    .forEach(role -> unitOf(under, role).ifPresent(factor -> mibPerUnit.put(role, factor)));
        }
        double usedMib = Double.NaN;
        double usedPercent = Double.NaN;
        for (Role role : List.of(Role.MEMORY, Role.MEMORY_USED)) {
            String text = row.cell(under.column(role));
            if (Numbers.missing(text)) {
                continue;
            }
            if (text.endsWith("%")
                    || under.name(role).endsWith("percent")
                    || under.name(role).endsWith("pct")) {
                double percent = Numbers.EITHER.parse(text);
                // Collectors write -1 for a sample that they could not take.
                usedPercent = percent >= 0 ? Math.min(100, percent) : Double.NaN;
            } else if (role == Role.MEMORY_USED && under.column(Role.MEMORY) >= 0) {
                // Beside a size, a figure without a unit may be a percentage. A figure that cannot be read is only a
                // gap.
                usedMib = Measure.MEBIBYTES
                        .withUnit(text, numbers, "the memory in use", row)
                        .orElseGet(() -> numbers.parse(text) * mibPerUnit.getOrDefault(role, Double.NaN));
            } else {
                double mib = mib(text, role, row, numbers);
                usedMib = role == Role.MEMORY_USED ? mib : usedMib;
                series.memoryMib = Math.max(series.memoryMib, mib);
            }
        }
        samples.useMemory(usedMib, usedPercent);
    }

    private double mib(String text, Role role, Row row, Numbers numbers) {
        OptionalDouble withUnit = Measure.MEBIBYTES.withUnit(text, numbers, "the memory", row);
        double mib = withUnit.orElseGet(
                () -> numbers.quantity(text, "the memory", row) * mibPerUnit.getOrDefault(role, 1.0));
        if (withUnit.isEmpty() && !mibPerUnit.containsKey(role)) {
            largestBareRow = mib > largestBare ? row : largestBareRow;
            largestBare = Math.max(largestBare, mib);
        } else if (mib > MOST_MIB) {
            throw row.error("the memory is over 16 TiB; if its unit is another, give that with --memory-unit");
        }
        return mib;
    }

    private Optional<Double> unitOf(Header under, Role role) {
        Matcher suffix = UNIT.matcher(under.name(role));
        String unit = under.layout != null ? under.layout.memoryUnit() : suffix.matches() ? suffix.group(1) : null;
        return Optional.ofNullable(samples.options.hints().mibPerMemoryUnit())
                .filter(unused -> role == Role.MEMORY || under.column(Role.MEMORY) < 0)
                .or(() -> Optional.ofNullable(unit).flatMap(Measure.MEBIBYTES::factor));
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
