package io.lowtide.platform.kubernetes;

/** The driver's clock and its thread. A simulation has its own. */
interface Timing extends AutoCloseable {
    long nowMs();

    void sleep(long durationMs) throws InterruptedException;

    /** Runs a task again and again, with this pause between two runs, until the close. A run that throws does not end that. */
    void repeat(Runnable task, long pauseMs);

    @Override
    void close();
}
