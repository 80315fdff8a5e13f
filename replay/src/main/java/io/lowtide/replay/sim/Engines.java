package io.lowtide.replay.sim;

/** Opens an engine for each of several runs. Thread-safe. */
public interface Engines {
    Engines DIRECT = DirectEngine::new;

    Engine open();

    /** Whether a page, or another program, may show what its leaders count. */
    default boolean hasOtherReaders() {
        return false;
    }

    /** How many runs are best made at once. */
    default int parallelism() {
        return Runtime.getRuntime().availableProcessors();
    }
}
