package io.lowtide.leader.topology;

import io.lowtide.avro.AppDemand;
import io.lowtide.avro.ClassChanges;
import io.lowtide.client.Topics;
import io.lowtide.event.InvalidEventException;
import io.lowtide.leader.core.Leader;
import java.util.List;
import java.util.Optional;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.Record;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Stores what an event has changed and sends what it gave, or else sends it to the dead letters. */
final class PublishProcessor extends ContextualProcessor<String, Work, String, Object> {
    private static final Logger LOG = LoggerFactory.getLogger(PublishProcessor.class);

    private final RetryingSerde serde;
    private final Topics topics;
    private final Outputs outputs;

    PublishProcessor(RetryingSerde serde, Outputs outputs) {
        this.serde = serde;
        this.outputs = outputs;
        topics = outputs.topics();
    }

    @Override
    public void process(Record<String, Work> record) {
        Work work = record.value();
        Sinks sinks = new Sinks(context(), serde, outputs);
        String clusterId = work.event.getClusterId();
        RuntimeException failure = work.failure();
        if (failure instanceof InvalidEventException) {
            sinks.deadLetter(work.input, String.valueOf(failure.getMessage()));
        } else if (failure == null) {
            work.leaders.save(clusterId, work.leader());
            send(sinks, clusterId, work.result(), work.views());
        } else {
            // Nothing of this event has been stored or sent, so the cluster goes on from its store.
            LOG.error("Cluster {} could not handle an event", clusterId, failure);
            sinks.deadLetter(work.input, "the leader failed on this event, which is a fault in Lowtide: " + failure);
            Leader restored = work.leaders.rollBack(clusterId);
            Leader.Result report = restored.reportFailure(work.event, failure);
            work.leaders.save(clusterId, restored);
            send(sinks, clusterId, report, List.of());
        }
    }

    /** The status goes last, since it tells a reader that the tick's other records exist. */
    private void send(Sinks sinks, String clusterId, Leader.Result result, List<SpecificRecord> views) {
        result.decisions().forEach(decision -> sinks.send(topics.of(decision.getKind()), clusterId, decision));
        result.federationEvents().forEach(sent -> sinks.send(topics.federation(), sent.getFederationId(), sent));
        if (outputs.history()) {
            result.history().forEach(entry -> sinks.send(topics.history(), clusterId, entry));
            Optional.ofNullable(result.endedDay()).ifPresent(day -> sinks.send(topics.totals(), clusterId, day));
        }
        for (SpecificRecord view : views) {
            if (!(view instanceof AppDemand)) {
                sinks.send(view instanceof ClassChanges ? topics.appClasses() : topics.servers(), clusterId, view);
            } else if (outputs.demand()) {
                sinks.send(topics.demand(), clusterId, view);
            }
        }
        if (result.status() != null) {
            if (!outputs.demand()) {
                result.status().setDemandRecords(0);
            }
            sinks.send(topics.status(), clusterId, result.status());
        }
    }
}
