package io.lowtide.leader.placement;

import io.lowtide.leader.state.Server;

/** The order in which servers are woken. */
public final class WakeOrder {
    /** A power cycle makes a server look this much less efficient, which only ever tells like servers apart. */
    private static final double PER_CYCLE = 1e-8;

    private WakeOrder() {}

    /** Lowest first: the one that does most for a watt, and of like ones that with the fewest power cycles. */
    public static double rank(Server server) {
        return -server.spec().mhzPerWatt()
                * (1 - PER_CYCLE * Math.min(100_000, server.power().cycles()));
    }
}
