package io.lowtide.leader.topology;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.FederationEvent;
import io.lowtide.avro.Round;
import io.lowtide.client.Topics;
import io.lowtide.event.InvalidEventException;
import io.lowtide.leader.federation.FederationBroker;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.KeyValueStore;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs the federation brokers of one partition, on its stream thread. Only what is in the store survives a restart. */
final class BrokerProcessor implements Processor<String, byte[], String, byte[]> {
    private static final Logger LOG = LoggerFactory.getLogger(BrokerProcessor.class);

    /** After the federation's id, a store key has one of these, and then a cluster's id or a place in the queue. */
    private static final String OFFER = "\no";

    private static final String HELD = "\nq";

    private final RetryingSerde serde;
    private final Topics topics;
    private final StateCodec codec = new StateCodec();
    private final Map<String, FederationBroker> brokers = new HashMap<>();

    /** By replayed federation, the events that wait for its next round. */
    private final Map<String, List<FederationEvent>> held = new HashMap<>();

    private @Nullable ProcessorContext<String, byte[]> context;

    BrokerProcessor(RetryingSerde serde, Topics topics) {
        this.serde = serde;
        this.topics = topics;
    }

    @Override
    public void init(ProcessorContext<String, byte[]> taskContext) {
        context = taskContext;
        brokers.clear();
        held.clear();
        try (KeyValueIterator<String, byte[]> stored = store().all()) {
            stored.forEachRemaining(entry -> {
                FederationEvent event = (FederationEvent) codec.decode(entry.value);
                if (entry.key.contains(HELD)) {
                    queue(event.getFederationId()).add(event);
                } else {
                    broker(event.getFederationId()).restore(event);
                }
            });
        }
    }

    @Override
    public void process(Record<String, byte[]> input) {
        FederationEvent event;
        try {
            event = serde.decodeFederationEvent(input.key(), input.headers(), input.value());
        } catch (InvalidEventException e) {
            LOG.warn("The broker passed over a record of {}: {}", topics.federation(), e.getMessage());
            return;
        }
        String id = event.getFederationId();
        List<ClusterEvent> outputs;
        if (!Topics.isReplay(id)) {
            outputs = broker(id).handle(event);
        } else if (event.getBody() instanceof Round round) {
            outputs = broker(id).handleRound(queue(id), round, event.getTimeMs());
            IntStream.range(0, queue(id).size()).forEach(place -> store().delete(heldKey(id, place)));
            held.remove(id);
        } else {
            store().put(heldKey(id, queue(id).size()), codec.encode(event));
            queue(id).add(event);
            return;
        }
        broker(id).save((clusterId, offer) -> store().put(id + OFFER + clusterId, codec.encode(offer)));
        ProcessorContext<String, byte[]> sink = requireNonNull(context);
        for (ClusterEvent output : outputs) {
            // A replay's federation must not reach into a real cluster, nor the other way round.
            if (Topics.isReplay(id) == Topics.isReplay(output.getClusterId())) {
                sink.forward(new Record<>(
                        output.getClusterId(), serde.encode(topics.events(), output), sink.currentSystemTimeMs()));
            }
        }
    }

    /** The store gives its keys in order, so the place is padded. */
    private static String heldKey(String federationId, int place) {
        return federationId + HELD + String.format(Locale.ROOT, "%010d", place);
    }

    private FederationBroker broker(String federationId) {
        return brokers.computeIfAbsent(federationId, unused -> new FederationBroker());
    }

    private List<FederationEvent> queue(String federationId) {
        return held.computeIfAbsent(federationId, unused -> new ArrayList<>());
    }

    private KeyValueStore<String, byte[]> store() {
        return requireNonNull(context).getStateStore(LeaderTopology.STORE);
    }
}
