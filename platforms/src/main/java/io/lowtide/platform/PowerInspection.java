package io.lowtide.platform;

import org.jspecify.annotations.Nullable;

/** The ways in which a server would be switched, and what is wrong with them. The BMC is null if it has none. */
public record PowerInspection(
        Route wake, Route shutdown, @Nullable Bmc bmc) {
    private static final Remedy GIVE_BMC_OR_HOOK =
            new Remedy("Give its BMC under --bmc, or --wake-on-lan and --ssh-shutdown, or the hooks sleep and wake");

    /** For a platform that addresses the server by its own name, and knows of nothing in the way. */
    public static final PowerInspection DIRECT = new PowerInspection(Route.DIRECT, Route.DIRECT, null);

    public static final PowerInspection NONE = new PowerInspection(
            new Route(false, new Problem("there is no way to wake it", GIVE_BMC_OR_HOOK)),
            new Route(false, new Problem("there is no way to shut it down", GIVE_BMC_OR_HOOK)),
            null);

    /** One direction of switching. The problem is null if none is known. */
    public record Route(boolean byBmc, @Nullable Problem problem) {
        public static final Route DIRECT = new Route(false, null);
        public static final Route BMC = new Route(true, null);
    }

    /** {@code confirmed} says that an operator has given their word that this address is the server's own BMC. */
    public record Bmc(String address, MachineIdentity identity, boolean confirmed) {}

    /** Whether anything is meant to switch the server. A hook that only sets its frequency is not. */
    public boolean anyRoute() {
        return !equals(NONE);
    }

    /** Whether the server could not go off or come back without its BMC. */
    public boolean dependsOnBmc() {
        return wake.byBmc() || shutdown.byBmc();
    }
}
