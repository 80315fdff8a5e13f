package io.lowtide.leader.topology;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ClusterEvent;
import io.lowtide.leader.core.Leader;
import io.lowtide.model.Units;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.ProcessorSupplier;
import org.apache.kafka.streams.processor.api.Record;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One event on its way through the leader's stages. After a failure the remaining stages pass it on untouched. */
final class Work {
    private static final Logger LOG = LoggerFactory.getLogger(Work.class);

    final Record<String, byte[]> input;
    final ClusterEvent event;
    final Leaders leaders;
    private final Leader leader;
    private Leader.@Nullable Observed observed;
    private Leader.@Nullable Result result;
    private List<SpecificRecord> views = List.of();
    private @Nullable RuntimeException failure;

    Work(Record<String, byte[]> input, ClusterEvent event, Leaders leaders) {
        this.input = input;
        this.event = event;
        this.leaders = leaders;
        leader = leaders.getOrCreate(event.getClusterId());
    }

    /** A processor that runs one stage. An exception that left it would end the stream thread, and with it every cluster. */
    static ProcessorSupplier<String, Work, String, Work> stage(Consumer<Work> stage) {
        return () -> new ContextualProcessor<>() {
            @Override
            public void process(Record<String, Work> record) {
                Work work = record.value();
                try {
                    if (work.failure == null) {
                        stage.accept(work);
                    }
                } catch (RuntimeException e) {
                    work.failure = e;
                    work.log(work.leader.drainErrors());
                }
                context().forward(record);
            }
        };
    }

    void keepDemand() {
        observed = leader.keepDemand(event);
    }

    void classify() {
        leader.classify(requireNonNull(observed));
    }

    void decide() {
        result = leader.decide(requireNonNull(observed));
        log(result.errors());
        if (result.planned()) {
            views = Stream.of(leader.serverPages(), leader.classChanges(), leader.demand())
                    .<SpecificRecord>flatMap(List::stream)
                    .toList();
        }
    }

    private void log(List<RuntimeException> errors) {
        if (!errors.isEmpty()) {
            log(LOG, event.getClusterId(), errors);
        }
    }

    /** A fault that concerns every server is caught once for each, so those of one origin share an entry. */
    static void log(Logger log, String clusterId, List<RuntimeException> errors) {
        errors.stream()
                .collect(Collectors.groupingBy(
                        error -> List.of(error.getClass(), List.of(error.getStackTrace())),
                        LinkedHashMap::new,
                        Collectors.toList()))
                .values()
                .forEach(alike -> log.error(
                        "Cluster {} skipped {} of its work",
                        clusterId,
                        Units.count(alike.size(), "part"),
                        alike.get(0)));
    }

    Leader leader() {
        return leader;
    }

    /** Only if there was no {@link #failure}. */
    Leader.Result result() {
        return requireNonNull(result);
    }

    /** The pages of servers, the changes of class and the demand, after a tick that planned. */
    List<SpecificRecord> views() {
        return views;
    }

    @Nullable
    RuntimeException failure() {
        return failure;
    }
}
