package io.lowtide.replay.sim;

/** Opens an engine for each of several runs. Thread-safe. */
public interface Engines {
    Engines DIRECT = DirectEngine::new;

    Engine open();

    /** How many runs are best made at once. */
    default int parallelism() {
        return Runtime.getRuntime().availableProcessors();
    }
}
