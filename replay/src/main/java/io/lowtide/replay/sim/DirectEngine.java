package io.lowtide.replay.sim;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.Decision;
import io.lowtide.leader.core.Leader;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** The leader's core in this process, without Kafka. */
public final class DirectEngine implements Engine {
    private final Leader leader = new Leader(CLUSTER_ID);
    private final List<Decision> decisions = new ArrayList<>();
    private final BiConsumer<Leader, Leader.Result> afterEvent;
    private @Nullable ClusterStatus status;

    public DirectEngine() {
        this((leader, result) -> leader.discardChanges());
    }

    /** The step after each event must save or discard the leader's changes. */
    public DirectEngine(BiConsumer<Leader, Leader.Result> afterEvent) {
        this.afterEvent = afterEvent;
    }

    @Override
    public void send(ClusterEvent event) {
        Leader.Result result = leader.handle(event);
        if (!result.errors().isEmpty()) {
            throw result.errors().get(0);
        }
        afterEvent.accept(leader, result);
        decisions.addAll(result.decisions());
        status = result.status();
    }

    @Override
    public Answer await() {
        Answer answer = new Answer(List.copyOf(decisions), requireNonNull(status, "the last event must be a tick"));
        decisions.clear();
        return answer;
    }

    @Override
    public void close() {}
}
