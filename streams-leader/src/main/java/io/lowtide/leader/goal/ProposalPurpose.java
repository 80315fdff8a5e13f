package io.lowtide.leader.goal;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.failover.Failover;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Gain;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Server;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Says whether the plan of a proposal still serves its goal. The rules, which say whether it is safe, must have passed it. */
public final class ProposalPurpose {
    private ProposalPurpose() {}

    public static Optional<Objection> objection(Draft draft, Plan plan) {
        Cluster cluster = draft.cluster();
        Stream<App> moved = plan.steps(Step.Move.class).stream().map(move -> move.app(cluster));
        if (plan.reason() == ReasonCode.RULE_REPAIR) {
            return unless(moved.anyMatch(app -> RuleRepair.breaksRule(draft, app)), "no rule is broken now");
        }
        if (plan.reason() == ReasonCode.SPARE_CAPACITY) {
            return unless(Failover.of(draft).improvedBy(plan.steps()), "N+k does not need it now");
        }
        Policy.Optimising policy = Policy.of(draft).optimising().orElse(null);
        if (policy == null) {
            return unless(false, "the policy saves nothing now");
        }
        return switch (plan.reason()) {
            case RELIEF ->
                unless(
                        moved.anyMatch(app -> policy.overload(draft, requireNonNull(app.host()))
                                .isPresent()),
                        "its server needs no relief now");
            case BALANCE ->
                unless(Balance.wanted(draft), "balance is off now").or(() -> busyTarget(draft, plan, policy));
            case DEMAND_FELL -> unless(plansAgain(draft, plan.steps().get(0)), "demand has changed since");
            default -> Objection.stronger(busyTarget(draft, plan, policy), () -> unpaid(draft, plan, policy));
        };
    }

    /** A proposal outlasts an objection that the next report may lift, and starts once that is gone. */
    public static boolean withdraws(Objection objection) {
        return objection.kind() != Objection.Kind.NEXT_REPORT;
    }

    private static Optional<Objection> unless(boolean holds, String otherwise) {
        return Objection.Kind.COST.when(!holds, otherwise);
    }

    private static boolean plansAgain(Draft draft, Step step) {
        Optional<Plan> now = step instanceof Step.RemoveReplica replica
                ? Replicas.scaleIn(draft, replica.app(draft.cluster()).familyId())
                : new FrequencyScaling(draft).stepDown(step.server(draft.cluster()));
        return now.filter(plan -> plan.steps().equals(List.of(step))).isPresent();
    }

    /** It asks for less headroom than the search did, as relief does, so that noise withdraws nothing. A burst only delays it. */
    private static Optional<Objection> busyTarget(Draft draft, Plan plan, Policy.Optimising policy) {
        Draft after = draft.fork();
        plan.steps().forEach(after::add);
        Optional<Objection> objection = Optional.empty();
        for (Step.Move move : plan.steps(Step.Move.class)) {
            Server target = move.server(draft.cluster());
            Load load = after.plannedLoad(target);
            Objection.Kind kind = policy.fitsWithoutRelief(target, load.withoutBurst())
                    ? Objection.Kind.NEXT_REPORT
                    : Objection.Kind.FIT;
            objection = Objection.stronger(
                    objection,
                    () -> kind.when(!policy.fitsWithoutRelief(target, load), target.id() + " would now be too busy"));
        }
        return objection;
    }

    private static Optional<Objection> unpaid(Draft draft, Plan plan, Policy.Optimising policy) {
        return Objection.Kind.COST.ifAny(plan.steps(Step.Sleep.class).stream()
                .findFirst()
                .filter(unused -> plan.steps().size() > 1)
                .flatMap(sleep ->
                        policy.reasonAgainstEvacuation(sleep.server(draft.cluster()), Gain.of(draft, plan.steps()))));
    }
}
