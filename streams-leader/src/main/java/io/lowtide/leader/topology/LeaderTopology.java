package io.lowtide.leader.topology;

import io.lowtide.client.Topics;
import io.lowtide.event.Limits;
import java.util.Map;
import org.apache.kafka.common.config.TopicConfig;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.AutoOffsetReset;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.state.Stores;

/** Events in, one processor with a changelogged store, and a sink for each topic. */
public final class LeaderTopology {
    /** Part of the changelog topic's name, and so a stored format. */
    public static final String STORE = "state";

    private LeaderTopology() {}

    /** The partitions are those of the events topic. */
    public static Topology build(RetryingSerde serde, Topics topics, int partitions) {
        Topology topology = new Topology();
        topology.addSource(
                AutoOffsetReset.earliest(),
                "events",
                (record, unused) -> Math.max(0, record.timestamp()),
                new StringDeserializer(),
                new ByteArrayDeserializer(),
                topics.events());
        topology.addProcessor("leader", () -> new LeaderProcessor(serde, topics, partitions), "events");

        topology.addStateStore(
                Stores.keyValueStoreBuilder(Stores.inMemoryKeyValueStore(STORE), Serdes.String(), Serdes.ByteArray())
                        .withLoggingEnabled(Map.of(
                                TopicConfig.MAX_MESSAGE_BYTES_CONFIG, Integer.toString(Limits.STATE_BYTES),
                                TopicConfig.MESSAGE_TIMESTAMP_TYPE_CONFIG, "LogAppendTime",
                                // Only closed segments are compacted, and a restart reads all that is not.
                                TopicConfig.SEGMENT_BYTES_CONFIG, Integer.toString(64 << 20))),
                "leader");
        topics.all()
                .forEach(topic ->
                        topology.addSink(topic, topic, new StringSerializer(), new ByteArraySerializer(), "leader"));
        return topology;
    }
}
