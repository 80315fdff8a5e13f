package io.lowtide.platform;

import java.util.OptionalDouble;
import java.util.concurrent.CompletableFuture;

/** Reads what servers draw, awake or asleep. No method blocks. */
public interface PowerMeter {
    static PowerMeter none() {
        return new PowerMeter() {};
    }

    static CompletableFuture<OptionalDouble> noReading() {
        return CompletableFuture.completedFuture(OptionalDouble.empty());
    }

    /** Whether it is worth asking for this server's watts. */
    default boolean meters(String server) {
        return false;
    }

    /** Empty if the meter gives none this time. */
    default CompletableFuture<OptionalDouble> readWatts(String server) {
        return noReading();
    }
}
