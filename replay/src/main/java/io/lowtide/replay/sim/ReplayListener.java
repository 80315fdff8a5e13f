package io.lowtide.replay.sim;

import io.lowtide.avro.AppDemand;
import io.lowtide.avro.Baseline;
import io.lowtide.avro.ClusterTotals;
import io.lowtide.avro.Decision;
import java.util.Map;
import java.util.Optional;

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

    /** Takes what each cluster used in an interval. Returns, by cluster, what its leader is to count for that interval, if anything. */
    default Map<String, ClusterTotals> metered(Map<String, ClusterTotals> used) {
        return Map.of();
    }

    /** What the savings that {@link #metered} returns are measured against, if it returns any. */
    default Optional<Baseline> meteredAgainst() {
        return Optional.empty();
    }

    /** Whether the replay may end before its workload does. */
    default boolean hasSeenEnough() {
        return false;
    }
}
