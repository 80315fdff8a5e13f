package io.lowtide.platform.topic;

/**
 * Puts one sender's times on the reader's clock. The difference is the least delay that its samples have lately had.
 * So a clock that is wrong does no harm, and a sample that comes late keeps its age.
 */
final class SenderClock {
    private final long windowMs;
    private long sinceMs = Long.MIN_VALUE / 2;
    private long leastDelayMs = Long.MAX_VALUE;
    private long leastDelayBeforeMs = Long.MAX_VALUE;

    /** A clock that has been set back is believed after one to two windows of its samples. */
    SenderClock(long windowMs) {
        this.windowMs = windowMs;
    }

    long translate(long sentMs, long arrivalMs) {
        if (arrivalMs - sinceMs > windowMs) {
            sinceMs = arrivalMs;
            leastDelayBeforeMs = leastDelayMs;
            leastDelayMs = Long.MAX_VALUE;
        }
        leastDelayMs = Math.min(leastDelayMs, arrivalMs - sentMs);
        return sentMs + Math.min(leastDelayMs, leastDelayBeforeMs);
    }
}
