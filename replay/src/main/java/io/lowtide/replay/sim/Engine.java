package io.lowtide.replay.sim;

import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.Decision;
import java.util.List;

/** A leader at the other end of a replay. */
public interface Engine extends AutoCloseable {
    /** No leader ticks a cluster of this id, and no agent serves it. */
    String CLUSTER_ID = "replay";

    void send(ClusterEvent event);

    /** Waits for the status of the last tick sent, and returns it with the decisions not yet returned, in order. */
    Answer await();

    @Override
    void close();

    /** What the leader has said up to a tick. */
    record Answer(List<Decision> decisions, ClusterStatus status) {}
}
