package io.lowtide.cli.bench;

import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.ImperativeRequest;
import io.lowtide.avro.Tick;
import io.lowtide.client.Topics;
import io.lowtide.leader.topology.LeaderService;
import io.lowtide.leader.topology.RetryingSerde;
import java.util.stream.Stream;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.Record;

/** The baseline: decodes each event, encodes it again and writes it out, with no state and no decision. */
final class PassThrough extends ContextualProcessor<String, byte[], String, byte[]> {
    private final RetryingSerde serde;
    private final Topics topics;

    private PassThrough(RetryingSerde serde, Topics topics) {
        this.serde = serde;
        this.topics = topics;
    }

    static LeaderService.Layout layout() {
        return (serde, topics, partitions, commits) -> {
            Topology topology = new Topology()
                    .addSource("events", new StringDeserializer(), new ByteArrayDeserializer(), topics.events())
                    .addProcessor("copy", () -> new PassThrough(serde, topics), "events");
            Stream.of(topics.status(), topics.migrations(), topics.servers())
                    .forEach(topic ->
                            topology.addSink(topic, topic, new StringSerializer(), new ByteArraySerializer(), "copy"));
            return topology;
        };
    }

    /** Ticks and requests go where the leader's answers to them would, so that both are watched alike. */
    @Override
    public void process(Record<String, byte[]> input) {
        ClusterEvent event = serde.decodeEvent(input.key(), input.headers(), input.value(), input.timestamp());
        context()
                .forward(
                        input.withValue(serde.encode(topics.events(), event)),
                        event.getBody() instanceof Tick
                                ? topics.status()
                                : event.getBody() instanceof ImperativeRequest
                                        ? topics.migrations()
                                        : topics.servers());
    }
}
