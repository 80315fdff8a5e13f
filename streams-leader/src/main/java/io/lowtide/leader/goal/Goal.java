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
    private static final Predicate<Draft> ALWAYS = draft -> true;
    private static final Predicate<Draft> OPTIMISING =
            draft -> Policy.optimises(draft.cluster().settings());

    /** A maintenance needs its spares under any policy. */
    private static final Predicate<Draft> KEEPING_SPARES =
            OPTIMISING.or(draft -> draft.cluster().maintenance().running());

    /** The most urgent first, since each takes the room that it needs before the next. */
    public static final List<Goal> ALL = List.of(
            new Goal("relief of memory", OPTIMISING, MemoryRelief::tasks),
            keepingProposals(ReasonCode.RELIEF),
            new Goal("relief", OPTIMISING, Relief::tasks),
            keepingProposals(ReasonCode.RULE_REPAIR),
            new Goal("drains and broken rules", ALWAYS, RuleRepair::tasks),
            new Goal("scale-in", OPTIMISING, Replicas::scaleIns),
            new Goal("requested wakes", ALWAYS, Wakes::requested),
            new Goal("spare capacity", KEEPING_SPARES, Wakes::spares),
            keepingProposals(ReasonCode.SPARE_CAPACITY),
            new Goal("N+k", KEEPING_SPARES, FailoverRepair::tasks),
            new Goal("the wake for a maintenance", ALWAYS, Wakes::forMaintenance),
            new Goal("approved proposals", ALWAYS, StoredProposals::approved),
            keepingProposals(ReasonCode.CONSOLIDATION),
            keepingProposals(ReasonCode.EMPTY),
            new Goal("consolidation", OPTIMISING, Consolidation::tasks),
            new Goal("replacing servers", OPTIMISING, ServerReplacement::tasks),
            new Goal("separating bursts", OPTIMISING, BurstSeparation::tasks),
            new Goal("pooling headroom", OPTIMISING, HeadroomPooling::tasks),
            new Goal("sleep", OPTIMISING, draft -> Sleeps.tasks(draft, server -> true)),
            new Goal("lower frequencies", OPTIMISING, FrequencyScaling::tasks),
            new Goal("wake tests", OPTIMISING, Wakes::tests));

    /** An evacuated server sleeps without waiting for the next round. */
    public static final Goal SLEEP_EVACUATED =
            new Goal("sleep", OPTIMISING, draft -> Sleeps.tasks(draft, Server::evacuating));

    /** For a server that asks to shed load. */
    public static Goal relieving(Server server) {
        return new Goal("relief", OPTIMISING, draft -> List.of(new Relief(draft).task(server)));
    }

    /** For a server that asks to be emptied. */
    public static Goal evacuating(Server server) {
        return new Goal("consolidation", OPTIMISING, draft -> List.of(new Consolidation(draft).task(server)));
    }

    /** It goes before the goal that makes such proposals, which then plans around them. */
    private static Goal keepingProposals(ReasonCode reason) {
        return new Goal("open proposals", ALWAYS, draft -> StoredProposals.waiting(draft, reason));
    }
}
