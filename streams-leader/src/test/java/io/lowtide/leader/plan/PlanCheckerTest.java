package io.lowtide.leader.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.lowtide.avro.LoadReport;
import io.lowtide.avro.PlacementRules;
import io.lowtide.avro.Quorum;
import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.placement.Placement;
import io.lowtide.leader.rule.Rules;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.testing.BareCluster;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Two servers of 100 MiB hold 60 and 50, and a third is empty. */
class PlanCheckerTest {
    private final BareCluster bare = new BareCluster(0);
    private final Server first = bare.server(100);
    private final Server second = bare.server(100);
    private final Server third = bare.server(100);
    private final App large = bare.app(first, 60);
    private final App small = bare.app(second, 50);

    @BeforeEach
    void letServersSleepAtOnce() {
        bare.cluster.settings().setMinAwakeSeconds(0);
        third.reports()
                .recordListing(
                        LoadReport.newBuilder()
                                .setServerId(third.id())
                                .setApps(List.of())
                                .build(),
                        false,
                        null);
    }

    private static Step move(App app, Server target, App... after) {
        return new Step.Move(
                app.id(),
                app.host().id(),
                new Step.Target(target.id(), 1000, Stream.of(after).map(App::id).toList()),
                null);
    }

    private String fault(Step... steps) {
        return PlanChecker.objection(Rules.draft(bare.cluster), new Plan(ReasonCode.CONSOLIDATION, List.of(steps), ""))
                .map(Objection::text)
                .orElse("none");
    }

    @Test
    void roomCountsOnlyForAStepThatWaitsForItToBeMade() {
        assertThat(fault(move(small, third), move(large, second, small), new Step.Sleep(first.id())))
                .isEqualTo("none");
        assertThat(fault(move(small, third), move(large, second)))
                .isEqualTo("a0 is ruled out by memory (memoryOvercommitRatio) on s1");
        assertThat(fault(move(large, second, small), move(small, third))).contains("a0 waits", "no earlier step");
    }

    @Test
    void arrivalsAddUpAndRulesHoldDuringAMove() {
        assertThat(fault(move(small, third), move(large, third))).contains("a0", "memory");
        PlacementRules apart = new PlacementRules(false, null, List.of("dc"), List.of());
        App one = bare.app(first, 1, apart);
        App other = bare.app(second, 1, apart);
        assertThat(fault(move(other, third), move(one, second))).contains(one.id(), "anti-affinity group dc");
        assertThat(fault(move(other, third), move(one, second, other))).isEqualTo("none");
    }

    @Test
    void onlyAnEmptyServerSleepsAndNothingMovesTwiceOrAgainstItsPin() {
        assertThat(fault(new Step.Sleep(first.id()))).contains("would not be empty");
        assertThat(fault(new Step.Sleep(third.id()), move(small, third))).contains("put to sleep");
        assertThat(fault(move(small, third), new Step.Sleep(third.id()))).contains("would not be empty");
        assertThat(fault(move(small, third), move(small, third))).contains("has another step");
        assertThat(fault(move(bare.app(first, 1, new PlacementRules(true, null, List.of(), List.of())), third)))
                .contains("is pinned");
    }

    @Test
    void itKnowsTheLimitOnCpu() {
        first.apps().get(0).usage().observe(600);
        second.apps().get(0).usage().observe(300);
        App added = bare.app(third, 1);
        added.usage().observe(500);

        assertThat(fault(move(added, second))).isEqualTo("none");
        assertThat(fault(move(added, first))).isEqualTo("a2 is ruled out by too little CPU room on s0");
    }

    @Test
    void itKnowsQuorumsAndCountsTheSleepsOfOnePlanTogether() {
        Step[] twoSleeps = {new Step.Sleep(third.id()), move(bare.app(bare.server(100), 1), first), new Step.Sleep("s3")
        };
        bare.cluster.settings().setQuorums(Map.of("votes", new Quorum(2, List.of())));
        assertThat(fault(twoSleeps)).isEqualTo("none");

        bare.cluster.settings().setQuorums(Map.of("votes", new Quorum(3, List.of())));
        assertThat(fault(twoSleeps))
                .isEqualTo("s3 must stay on: without it, the quorum 'votes' would have fewer than 3 servers awake");
    }

    @Test
    void aStoredStepIsRefusedOnceWhatItNamesHasMovedOrGone() {
        Step stored = move(small, third);
        bare.cluster.apps().place(small, first);

        assertThat(fault(stored)).isEqualTo("a1 is no longer on s1");
        assertThat(fault(new Step.Sleep("s9"))).isEqualTo("s9 is gone");
    }

    @Test
    void aDraftLeavesTheClusterAsItIsAndItsPlanSaysWhatItGains() {
        Draft draft = Rules.draft(bare.cluster);
        Draft fork = new Placement.Found(first, 1000)
                .move(draft.fork(), MoveGroup.of(List.of(bare.app(third, 1))))
                .add(new Step.Sleep(third.id()));

        assertThat(fork.plannedLoad(first).apps()).isEqualTo(2);
        assertThat(fork.emptying(third)).isTrue();
        assertThat(draft.plannedLoad(first).apps()).isEqualTo(1);
        assertThat(Gain.of(draft, fork.steps()).watts()).isCloseTo(100, within(1e-9));
        assertThat(first.incoming()).isEmpty();
        assertThat(third.evacuating()).isFalse();
        assertThat(bare.cluster.pending().size()).isZero();
    }
}
