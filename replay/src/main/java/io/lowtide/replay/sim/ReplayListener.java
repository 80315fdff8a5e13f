package io.lowtide.replay.sim;

import io.lowtide.avro.Decision;

/** Is told what happens in a replay. Times count from its start. */
public interface ReplayListener {
    ReplayListener NONE = new ReplayListener() {};

    /** A row of the timeline. The application is empty for an event of the server alone. */
    default void event(long timeMs, String event, String server, String app) {}

    default void decision(Decision decision) {}

    default void interval(IntervalSummary snapshot) {}

    /** Whether the replay may end before its workload does. */
    default boolean hasSeenEnough() {
        return false;
    }
}
