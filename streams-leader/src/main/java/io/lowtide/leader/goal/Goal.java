package io.lowtide.leader.goal;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.Server;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * One thing that planning sets out to do. It reads the round's draft, and its tasks return plans. It changes nothing.
 *
 * @param name says in an error what was being planned
 * @param applies whether it is pursued in this round
 * @param tasks its work, most urgent first
 */
public record Goal(String name, Predicate<Draft> applies, Function<Draft, List<Task>> tasks) {
    /** The most urgent first, since each takes the room that it needs before the next. */
    public static final List<Goal> ALL = List.of(
            new Goal("relief of memory", Goal::optimising, MemoryRelief::tasks),
            keepingProposals(ReasonCode.RELIEF),
            new Goal("relief", Goal::optimising, Relief::tasks),
            keepingProposals(ReasonCode.RULE_REPAIR),
            new Goal("drains and broken rules", draft -> true, RuleRepair::tasks),
            new Goal("preferences", draft -> true, PreferenceRepair::tasks),
            new Goal("scale-in", Goal::optimising, Replicas::scaleIns),
            new Goal("requested wakes", draft -> true, Wakes::requested),
            new Goal("spare capacity", Goal::keepsSpares, Wakes::spares),
            keepingProposals(ReasonCode.SPARE_CAPACITY),
            new Goal("N+k", Goal::keepsSpares, FailoverRepair::tasks),
            new Goal("the wake for a maintenance", draft -> true, Wakes::forMaintenance),
            new Goal("approved proposals", draft -> true, StoredProposals::approved),
            keepingProposals(ReasonCode.CONSOLIDATION),
            keepingProposals(ReasonCode.EMPTY),
            new Goal("consolidation", Goal::optimising, Consolidation::tasks),
            new Goal("replacing servers", Goal::optimising, ServerReplacement::tasks),
            new Goal("separating bursts", Goal::optimising, BurstSeparation::tasks),
            new Goal("pooling headroom", draft -> optimising(draft) && !Balance.wanted(draft), HeadroomPooling::tasks),
            new Goal("sleep", Goal::optimising, draft -> Sleeps.tasks(draft, server -> true)),
            new Goal("waiting for ends", Goal::optimising, EndingApps::tasks),
            keepingProposals(ReasonCode.BALANCE),
            new Goal("balance", draft -> optimising(draft) && Balance.wanted(draft), Balance::tasks),
            new Goal("lower frequencies", Goal::optimising, FrequencyScaling::tasks),
            new Goal("wake tests", Goal::optimising, Wakes::tests));

    /** An evacuated server sleeps without waiting for the next round. */
    public static final Goal SLEEP_EVACUATED =
            new Goal("sleep", Goal::optimising, draft -> Sleeps.tasks(draft, Server::evacuating));

    /** For a server that asks to shed load. */
    public static Goal relieving(Server server) {
        return new Goal("relief", Goal::optimising, draft -> List.of(new Relief(draft).task(server)));
    }

    /** For a server that asks to be emptied. */
    public static Goal evacuating(Server server) {
        return new Goal("consolidation", Goal::optimising, draft -> List.of(new Consolidation(draft).task(server)));
    }

    /** It goes before the goal that makes such proposals, which then plans around them. */
    private static Goal keepingProposals(ReasonCode reason) {
        return new Goal("open proposals", draft -> true, draft -> StoredProposals.waiting(draft, reason));
    }

    private static boolean optimising(Draft draft) {
        return Policy.optimises(draft.cluster().settings());
    }

    /** A maintenance needs its spares under any policy. */
    private static boolean keepsSpares(Draft draft) {
        return optimising(draft) || draft.cluster().maintenance().running();
    }
}
