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

    /** The least demand assumed of a saturated server. If the real demand is higher, it saturates and sheds load again. */
    private static final double ASSUMED_SHARE = 1.15;

    private Saturation() {}

    /** The server's own use is null if it was not measured. */
    public static boolean isSaturated(double guestsMhz, @Nullable Double hostMhz, double capacityMhz) {
        return hostMhz == null
                ? guestsMhz >= SATURATED_SHARE_OF_GUESTS_ALONE * capacityMhz
                : guestsMhz + hostMhz >= SATURATED_SHARE * capacityMhz;
    }

    /** Stricter than {@link #isSaturated}: a server that measurably had CPU left has kept no application waiting. */
    public static boolean isOverloaded(double guestsMhz, @Nullable Double hostMhz, double capacityMhz) {
        return hostMhz == null
                ? isSaturated(guestsMhz, null, capacityMhz)
                : guestsMhz + hostMhz >= OVERLOADED_SHARE * capacityMhz;
    }

    /** The factor, from 1 to 2, from the CPU that a saturated server's guests got to what they are assumed to want. */
    public static double demandFactor(double guestsMhz, double hostMhz, double capacityMhz) {
        return guestsMhz <= 0 ? 1 : Math.max(1, Math.min(2, (ASSUMED_SHARE * capacityMhz - hostMhz) / guestsMhz));
    }
}
