package io.lowtide.leader.topology;

import io.lowtide.client.Topics;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.Topology;

/** The federations' events in, one processor with a changelogged store, and events for the clusters out. */
public final class BrokerTopology {
    private BrokerTopology() {}

    public static Topology build(RetryingSerde serde, Topics topics) {
        return LeaderTopology.reading(topics.federation(), () -> new BrokerProcessor(serde, topics))
                .addSink(
                        "clusters",
                        topics.events(),
                        new StringSerializer(),
                        new ByteArraySerializer(),
                        LeaderTopology.READ);
    }
}
