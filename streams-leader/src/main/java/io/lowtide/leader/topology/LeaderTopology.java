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
import org.apache.kafka.streams.processor.api.ProcessorSupplier;
import org.apache.kafka.streams.state.KeyValueBytesStoreSupplier;
import org.apache.kafka.streams.state.Stores;

/** Events in, one processor with a changelogged store, and a sink for each topic. */
public final class LeaderTopology {
    /** Part of the changelog topic's name, and so a stored format. */
    public static final String STORE = "state";

    /** Splits a store key into the cluster's id and the entry's key. No id holds a control character. */
    static final char KEY_SEPARATOR = '\n';

    static final String PROCESSOR = "leader";

    static final Map<String, String> CHANGELOG_SETTINGS = Map.of(
            TopicConfig.CLEANUP_POLICY_CONFIG,
            TopicConfig.CLEANUP_POLICY_COMPACT,
            TopicConfig.MAX_MESSAGE_BYTES_CONFIG,
            Integer.toString(Limits.STATE_BYTES),
            TopicConfig.MESSAGE_TIMESTAMP_TYPE_CONFIG,
            "LogAppendTime",
            // Only closed segments are compacted, and a restart reads all that is not.
            TopicConfig.SEGMENT_BYTES_CONFIG,
            Integer.toString(64 << 20));

    private LeaderTopology() {}

    /** The partitions are those of the events topic. */
    public static Topology build(RetryingSerde serde, Topics topics, int partitions) {
        return build(serde, topics, partitions, new CommitWatch(System::nanoTime), true);
    }

    static Topology build(
            RetryingSerde serde, Topics topics, int partitions, CommitWatch commits, boolean keepsHistory) {
        Topology topology = withStore(
                topics.events(),
                () -> new LeaderProcessor(serde, topics, partitions, commits, keepsHistory),
                Stores.inMemoryKeyValueStore(STORE));
        topics.withHistory()
                .forEach(topic ->
                        topology.addSink(topic, topic, new StringSerializer(), new ByteArraySerializer(), PROCESSOR));
        return topology;
    }

    /** A source, and a processor with a store. */
    static Topology withStore(
            String topic,
            ProcessorSupplier<String, byte[], String, byte[]> processor,
            KeyValueBytesStoreSupplier store) {
        return new Topology()
                .addSource(
                        AutoOffsetReset.earliest(),
                        "events",
                        (record, unused) -> Math.max(0, record.timestamp()),
                        new StringDeserializer(),
                        new ByteArrayDeserializer(),
                        topic)
                .addProcessor(PROCESSOR, processor, "events")
                .addStateStore(
                        Stores.keyValueStoreBuilder(store, Serdes.String(), Serdes.ByteArray())
                                .withLoggingEnabled(CHANGELOG_SETTINGS),
                        PROCESSOR);
    }
}
