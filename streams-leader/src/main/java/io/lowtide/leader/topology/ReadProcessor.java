package io.lowtide.leader.topology;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.Tick;
import io.lowtide.client.Connection;
import io.lowtide.event.InvalidEventException;
import io.lowtide.event.Limits;
import io.lowtide.event.Require;
import io.lowtide.leader.core.Leader;
import java.time.Duration;
import java.util.Map;
import org.apache.kafka.streams.processor.PunctuationType;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Decodes the events of one partition, and starts each on its way through the stages with its cluster's leader. */
final class ReadProcessor implements Processor<String, byte[], String, Object> {
    private static final Logger LOG = LoggerFactory.getLogger(ReadProcessor.class);

    private final RetryingSerde serde;
    private final Outputs outputs;
    private final int partitions;
    private final CommitWatch commits;
    private @Nullable Partition partition;
    private @Nullable ReportTemplateDecoder templates;

    /** What lasts for as long as this thread leads the partition. */
    private record Partition(Sinks sinks, Leaders leaders, Ticker ticker) {}

    ReadProcessor(RetryingSerde serde, Outputs outputs, int partitions, CommitWatch commits) {
        this.serde = serde;
        this.outputs = outputs;
        this.partitions = partitions;
        this.commits = commits;
    }

    private ReportTemplateDecoder templates() {
        if (templates == null) {
            templates = new ReportTemplateDecoder(
                    serde.encode(outputs.topics().events(), new ClusterEvent("", 0L, new Tick(false))));
        }
        return templates;
    }

    @Override
    public void init(ProcessorContext<String, Object> context) {
        Sinks sinks = new Sinks(context, serde, outputs);
        Leaders leaders = new Leaders(context.getStateStore(LeaderTopology.STORE));
        partition = new Partition(sinks, leaders, new Ticker(sinks, leaders, commits));
        context.schedule(
                Duration.ofHours(6),
                PunctuationType.WALL_CLOCK_TIME,
                unused -> templates().forgetAll());
    }

    @Override
    public void process(Record<String, byte[]> input) {
        Partition own = requireNonNull(partition);
        // A header may name another schema.
        boolean plain = !input.headers().iterator().hasNext();
        ClusterEvent repeat = plain ? templates().decode(input.key(), input.value()) : null;
        ClusterEvent event;
        try {
            event = repeat != null
                    ? repeat
                    : serde.decodeEvent(input.key(), input.headers(), input.value(), input.timestamp());
            checkCluster(event.getClusterId(), own);
        } catch (InvalidEventException e) {
            own.sinks().deadLetter(input, String.valueOf(e.getMessage()));
            return;
        }
        Work work = new Work(input, event, own.leaders());
        own.sinks().context().forward(input.withValue(work), LeaderTopology.KEEP_DEMAND);
        if (plain && repeat == null && work.failure() == null && event.getBody() instanceof LoadReport report) {
            try {
                templates().remember(event.getClusterId(), report, input.value(), work.leader()::ownAppId);
            } catch (RuntimeException e) {
                // The report has been handled, and an exception here would end the stream thread each time it is read.
                LOG.error("A report of cluster {} could not be kept for decoding the next", event.getClusterId(), e);
            }
        }
        if (!(work.failure() instanceof InvalidEventException)) {
            own.ticker().follow(event);
        }
    }

    private void checkCluster(String clusterId, Partition own) {
        int actual = own.sinks().context().taskId().partition();
        int home = Connection.partitionOf(clusterId, partitions);
        if (actual != home) {
            throw new InvalidEventException("this cluster's events belong on partition " + home + ", not " + actual
                    + "; a librdkafka client needs partitioner=murmur2_random");
        }
        Map<String, Leader> known = own.leaders().all();
        Require.that(
                known.size() < Limits.CLUSTERS_PER_PARTITION || known.containsKey(clusterId),
                "this partition has " + Limits.CLUSTERS_PER_PARTITION + " clusters, which is the limit");
    }
}
