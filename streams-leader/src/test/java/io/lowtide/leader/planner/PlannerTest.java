package io.lowtide.leader.planner;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.Decision;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.ServerProfile;
import io.lowtide.leader.action.ActionLifecycle;
import io.lowtide.leader.action.Admission;
import io.lowtide.leader.action.Dispatcher;
import io.lowtide.leader.action.ExceptionBarrier;
import io.lowtide.leader.action.Outbox;
import io.lowtide.leader.goal.Goal;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.Cluster;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class PlannerTest {
    @Test
    void aStepThatKeepsThrowingIsEscalatedOnceAndTheOtherStepsGoOn() {
        Cluster cluster = new Cluster("c", Policy::unmeasuredDemand);
        cluster.addServer(ServerProfile.newBuilder()
                .setServerId("a")
                .setCpuMhz(1000)
                .setWatts(List.of(1.0, 2.0))
                .setAsleep(true)
                .build());
        Outbox outbox = new Outbox(cluster);
        ExceptionBarrier barrier = new ExceptionBarrier(cluster, outbox);
        ActionLifecycle lifecycle = new ActionLifecycle(cluster, outbox, new Admission(cluster, outbox));
        Goal broken = new Goal("a test", draft -> true, draft -> {
            throw new ArithmeticException("planted");
        });
        Planner planner = new Planner(cluster, outbox, new Dispatcher(cluster, outbox, lifecycle, barrier), barrier);
        for (long minute = 0; minute <= 60; minute++) {
            cluster.clock().tick(60_000 * minute);
            planner.plan(Stream.concat(Stream.of(broken), Goal.ALL.stream()).toList());
        }
        assertThat(outbox.drain())
                .extracting(Decision::getReason)
                .containsExactly(ReasonCode.INTERNAL_ERROR, ReasonCode.SPARE_CAPACITY);
        assertThat(cluster.internalErrors().recent().orElseThrow()).contains("ArithmeticException: planted");
        assertThat(barrier.drain()).hasSize(61);
    }
}
