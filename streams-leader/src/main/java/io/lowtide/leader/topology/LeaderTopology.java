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
import org.apache.kafka.streams.state.Stores;

/**
 * The leader as a Kafka Streams topology: read, keep demand, classify, decide, publish. No topic lies between the stages,
 * so an event passes all of them before the next begins, and its state and its decisions are committed together.
 */
public final class LeaderTopology {
    /** Part of the changelog topic's name, and so a stored format. */
    public static final String STORE = "state";

    static final String READ = "read";
    static final String KEEP_DEMAND = "keep-demand";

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
        return build(serde, Outputs.avro(topics), partitions, new CommitWatch(System::nanoTime));
    }

    public static Topology build(RetryingSerde serde, Outputs outputs, int partitions, CommitWatch commits) {
        Topics topics = outputs.topics();
        Topology topology = reading(topics.events(), () -> new ReadProcessor(serde, outputs, partitions, commits))
                .addProcessor(KEEP_DEMAND, Work.stage(Work::keepDemand), READ)
                .addProcessor("classify", Work.stage(Work::classify), KEEP_DEMAND)
                .addProcessor("decide", Work.stage(Work::decide), "classify")
                .addProcessor("publish", () -> new PublishProcessor(serde, outputs), "decide")
                .connectProcessorAndStateStores("publish", STORE);
        for (String topic : topics.withDemand()) {
            // The first processor appends the ticks, and sends what it cannot decode to the dead letters.
            String[] parents = topic.equals(topics.events())
                    ? new String[] {READ}
                    : topic.equals(topics.deadLetters()) ? new String[] {READ, "publish"} : new String[] {"publish"};
            topology.addSink(topic, topic, new StringSerializer(), new ByteArraySerializer(), parents);
            if (outputs.copies(topic)) {
                topology.addSink(
                        Topics.json(topic),
                        Topics.json(topic),
                        new StringSerializer(),
                        new ByteArraySerializer(),
                        parents);
            }
        }
        return topology;
    }

    /** A source, and a processor with a store. */
    static <V> Topology reading(String topic, ProcessorSupplier<String, byte[], String, V> processor) {
        return new Topology()
                .addSource(
                        AutoOffsetReset.earliest(),
                        "events",
                        (record, unused) -> Math.max(0, record.timestamp()),
                        new StringDeserializer(),
                        new ByteArrayDeserializer(),
                        topic)
                .addProcessor(READ, processor, "events")
                .addStateStore(
                        Stores.keyValueStoreBuilder(
                                        Stores.inMemoryKeyValueStore(STORE), Serdes.String(), Serdes.ByteArray())
                                .withLoggingEnabled(CHANGELOG_SETTINGS),
                        READ);
    }
}
