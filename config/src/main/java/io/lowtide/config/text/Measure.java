package io.lowtide.config.text;

import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What a cell measures, with the units that may follow its number. Memory is binary, whether written GB or GiB. */
public enum Measure {
    MEBIBYTES(
            "b bytes",
            1.0 / (1 << 20),
            "k kb ki kib",
            1.0 / 1024,
            "m mb mi mib",
            1.0,
            "g gb gi gib",
            1024.0,
            "t tb ti tib",
            1024.0 * 1024),
    MEGAHERTZ("hz", 1e-6, "khz", 1e-3, "mhz", 1.0, "ghz", 1e3),
    CORES("core cores cpu cpus vcpu vcpus", 1.0, "m millicores", 1e-3),
    SECONDS("ms", 1e-3, "s sec secs second seconds", 1.0, "m min mins minute minutes", 60.0, "h hour hours", 3600.0),
    WATTS("w watt watts", 1.0, "kw", 1e3);

    private static final Pattern WITH_UNIT = Pattern.compile("(.{0,59}\\d)[\\s\\u202f]*([A-Za-z]{1,10})");

    @SuppressWarnings("ImmutableEnumChecker") // It is filled only in the constructor.
    private final Map<String, Double> factors = new HashMap<>();

    Measure(Object... spellingsAndFactors) {
        for (int index = 0; index < spellingsAndFactors.length; index += 2) {
            for (String spelling : ((String) spellingsAndFactors[index]).split(" ", -1)) {
                factors.put(spelling, (Double) spellingsAndFactors[index + 1]);
            }
        }
    }

    /** The factor that converts a unit to this measure's base unit. Empty for a unit of another measure. */
    public Optional<Double> factor(String unit) {
        return Optional.ofNullable(factors.get(unit.toLowerCase(Locale.ROOT)));
    }

    /** The value of a cell that ends in one of this measure's units. Throws {@link InputException} for a wrong number. */
    public OptionalDouble withUnit(String text, Numbers numbers, String what, Row row) {
        if (text.isEmpty() || !Character.isLetter(text.charAt(text.length() - 1))) {
            return OptionalDouble.empty();
        }
        Matcher parts = WITH_UNIT.matcher(text);
        Optional<Double> factor = parts.matches() ? factor(parts.group(2)) : Optional.empty();
        return factor.isEmpty()
                ? OptionalDouble.empty()
                : OptionalDouble.of(factor.get() * numbers.quantity(parts.group(1), what, row));
    }
}
