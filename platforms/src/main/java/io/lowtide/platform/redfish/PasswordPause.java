package io.lowtide.platform.redfish;

import java.time.Duration;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** Keeps a refused password from being sent again soon, since a BMC locks an account after a few. For one thread at a time. */
final class PasswordPause {
    /** It doubles with each refusal in a row, at most so many times. */
    private static final Duration PAUSE = Duration.ofMinutes(30);

    private static final int MOST_DOUBLINGS = 3;

    /** A busy BMC may refuse a right password once, and a wake should not wait long for that. */
    private static final Duration PAUSE_AFTER_SUCCESS = Duration.ofMinutes(1);

    private final LongSupplier clockNanos;
    private boolean worked;
    private int doublings;
    private @Nullable Long untilNanos;

    PasswordPause(LongSupplier clockNanos) {
        this.clockNanos = clockNanos;
    }

    boolean lasts() {
        return untilNanos != null && clockNanos.getAsLong() - untilNanos < 0;
    }

    void accepted() {
        worked = true;
        doublings = 0;
    }

    void refused() {
        untilNanos = clockNanos.getAsLong() + (worked ? PAUSE_AFTER_SUCCESS.toNanos() : PAUSE.toNanos() << doublings);
        doublings = worked ? 0 : Math.min(doublings + 1, MOST_DOUBLINGS);
        worked = false;
    }
}
