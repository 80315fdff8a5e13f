package io.lowtide.model;

import org.jspecify.annotations.Nullable;

/** Overload as telemetry shows it. A server hands out no more CPU than it has, so measured use never passes 100%. */
public final class Saturation {
    /** A server is not filled beyond this share, and a saturated one sheds down to it. */
    public static final double SAFE_SHARE = 0.94;

    private static final double SATURATED_SHARE = 0.98;

    private static final double OVERLOADED_SHARE = 0.995;

    /** Where the server's own use is not measured, it hides in the last few percent. */
    private static final double SATURATED_SHARE_OF_GUESTS_ALONE = 0.95;

    /** The least demand that a saturated server is taken to have. If it has more, it is saturated again and sheds again. */
    private static final double ASSUMED_SHARE = 1.15;

    private Saturation() {}

    /** The server's own use is null if it was not measured. */
    public static boolean isSaturated(double guestsMhz, @Nullable Double hostMhz, double capacityMhz) {
        return hostMhz == null
                ? guestsMhz >= SATURATED_SHARE_OF_GUESTS_ALONE * capacityMhz
                : guestsMhz + hostMhz >= SATURATED_SHARE * capacityMhz;
    }

    /** Stricter: a server that measurably had CPU left over needs relief, and has not yet kept any application waiting. */
    public static boolean isOverloaded(double guestsMhz, @Nullable Double hostMhz, double capacityMhz) {
        return hostMhz == null
                ? isSaturated(guestsMhz, null, capacityMhz)
                : guestsMhz + hostMhz >= OVERLOADED_SHARE * capacityMhz;
    }

    /** From what the guests of a saturated server got to what they are taken to want. At least 1. */
    public static double demandFactor(double guestsMhz, double hostMhz, double capacityMhz) {
        return guestsMhz <= 0 ? 1 : Math.max(1, Math.min(2, (ASSUMED_SHARE * capacityMhz - hostMhz) / guestsMhz));
    }
}
