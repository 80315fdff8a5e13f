package io.lowtide.config;

import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;

/** What a price in a file is for. */
public enum PriceUnit {
    KWH(1, "a kWh"),
    MWH(1e-3, "a MWh"),
    /** Hundredths of the currency for a kWh. */
    CENTS(1e-2, "a kWh in cents");

    /** A usual price for a kWh is below this in most currencies, and above it in cents or for a MWh. */
    public static final double LIKELY_MOST_PER_KWH = 3;

    private static final Pattern HUNDREDTHS =
            Pattern.compile("(?<!\\p{L})((euro|us)?cents?|ct|c|¢|pence|p|[öøo]re|rp)(?!\\p{L})");

    final double perKwh;
    final String label;

    PriceUnit(double perKwh, String label) {
        this.perKwh = perKwh;
        this.label = label;
    }

    /** The unit that a header or a cell names, if it names one. */
    static Optional<PriceUnit> named(String text) {
        String lower = text.toLowerCase(Locale.ROOT);
        return lower.contains("mwh")
                ? Optional.of(MWH)
                : HUNDREDTHS
                                .matcher(text.replaceAll("(?<=\\p{Ll})(?=\\p{Lu})", " ")
                                        .toLowerCase(Locale.ROOT))
                                .find()
                        ? Optional.of(CENTS)
                        : lower.contains("kwh") ? Optional.of(KWH) : Optional.empty();
    }
}
