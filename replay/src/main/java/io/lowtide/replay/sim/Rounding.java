package io.lowtide.replay.sim;

import java.math.BigDecimal;
import java.math.RoundingMode;

/** Numbers for results. */
public final class Rounding {
    private Rounding() {}

    public static double round(double value, int decimals) {
        return Double.isFinite(value)
                ? new BigDecimal(value)
                        .setScale(decimals, RoundingMode.HALF_EVEN)
                        .doubleValue()
                : 0;
    }

    /** With a point as the decimal mark, and no exponent or trailing zeros. */
    public static String text(double value, int decimals) {
        return Double.isFinite(value)
                ? new BigDecimal(value)
                        .setScale(decimals, RoundingMode.HALF_EVEN)
                        .stripTrailingZeros()
                        .toPlainString()
                : "";
    }
}
