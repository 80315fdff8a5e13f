package io.lowtide.replay.sim;

import io.lowtide.avro.AppDemand;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.Decision;
import io.lowtide.avro.Round;
import java.util.List;

/** The leaders, and the broker between them, at the other end of a replay. */
public interface Engine extends AutoCloseable {
    /** No leader ticks a cluster of this id, and no agent serves it. */
    String CLUSTER_ID = "replay";

    /** The id of the replay's cluster. In a federation it is the federation's id, and the prefix of its clusters' ids. */
    default String id() {
        return CLUSTER_ID;
    }

    /** Whether other programs may read what its leaders write. */
    default boolean hasOtherReaders() {
        return false;
    }

    /** Has the answers carry the records of the demand topic. To be called before the first event. */
    void collectDemand();

    void send(ClusterEvent event);

    /** Has the broker handle all that the leaders have sent it up to their last answers, and then tick the clusters. */
    void runBroker(Round round, long timeMs);

    /** Waits for the status of a cluster's last tick, and returns it with the decisions not yet returned, in order. */
    Answer await(String clusterId);

    @Override
    void close();

    /** What a leader has said up to a tick. */
    record Answer(List<Decision> decisions, List<AppDemand> demand, ClusterStatus status) {}
}
