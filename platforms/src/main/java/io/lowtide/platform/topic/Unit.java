package io.lowtide.platform.topic;

import java.util.List;
import java.util.Locale;

/** What a series is measured in. A unit of time means that much CPU time in each second. */
enum Unit {
    CORES(1),
    MILLICORES(1e-3),
    /** Of one core. */
    PERCENT(1e-2),
    MHZ(1),
    SECONDS(1),
    NANOSECONDS(1e-9),
    /** Each series stands for one core, whatever its value. */
    COUNT(1),
    BYTES(1.0 / (1 << 20)),
    KIB(1.0 / 1024),
    MIB(1);

    static final List<Unit> OF_CPU = List.of(CORES, MILLICORES, PERCENT, MHZ, SECONDS, NANOSECONDS, COUNT);
    static final List<Unit> OF_MEMORY = List.of(BYTES, KIB, MIB);

    private final double factor;

    Unit(double factor) {
        this.factor = factor;
    }

    double inCoresOrMib(double value, double coreMhz) {
        return this == COUNT ? 1 : this == MHZ ? value / coreMhz : value * factor;
    }

    String key() {
        return name().toLowerCase(Locale.ROOT);
    }
}
