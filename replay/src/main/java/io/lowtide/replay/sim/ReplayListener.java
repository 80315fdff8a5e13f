package io.lowtide.replay.sim;

import io.lowtide.avro.AppDemand;
import io.lowtide.avro.Decision;

/** Is told what happens in a replay. Times count from its start. */
public interface ReplayListener {
    ReplayListener NONE = new ReplayListener() {};

    /** A row of the timeline. The application is empty for an event of the server alone. */
    default void event(long timeMs, String event, String server, String app) {}

    default void decision(Decision decision) {}

    /** Whether it is to be told each application's demand after each plan, which slows a replay down. */
    default boolean wantsDemand() {
        return false;
    }

    default void demand(AppDemand demand) {}

    default void interval(IntervalSummary snapshot) {}

    /** Whether the replay may end before its workload does. */
    default boolean hasSeenEnough() {
        return false;
    }
}
