package io.lowtide.leader.proposal;

import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.ProposalStep;
import io.lowtide.avro.state.StepState;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Says in a sentence what a proposal does, how long that takes, and what it saves. */
public final class ProposalWords {
    private ProposalWords() {}

    /** Moves off one server share its link, and those off different servers run at once. */
    public static long durationMs(Plan plan) {
        Map<Server, Double> secondsBySource = new HashMap<>();
        long wakeMs = 0;
        for (Step step : plan.steps()) {
            if (step instanceof Step.Move move) {
                secondsBySource.merge(
                        move.source(), move.app().mobility().migrationSecondsTo(move.server()), Double::sum);
            } else if (step instanceof Step.Wake) {
                wakeMs = Math.max(wakeMs, step.server().spec().profile().getWakeMs());
            }
        }
        return wakeMs + Math.round(1000 * secondsBySource.values().stream().reduce(0.0, Math::max));
    }

    public static String summary(Plan plan, List<StepState> steps) {
        List<String> apps = ProposalSteps.subjects(steps, DecisionKind.MIGRATE);
        List<String> facts = new ArrayList<>();
        if (!apps.isEmpty()) {
            long durationMs = durationMs(plan);
            facts.add(Units.count(apps.size(), "move"));
            facts.add(
                    durationMs < 60_000
                            ? "under a minute"
                            : "about "
                                    + Units.span(Math.round(durationMs / 60_000.0) * 60_000)
                                            .replace("60 seconds", "a minute"));
        }
        boolean switches = plan.steps().stream()
                .allMatch(step ->
                        !(step instanceof Step.Sleep) || step.server().spec().switchable());
        List<String> woken = ProposalSteps.subjects(steps, DecisionKind.WAKE);
        String what = what(plan, steps, switches);
        return (woken.isEmpty()
                        ? Character.toUpperCase(what.charAt(0)) + what.substring(1)
                        : "Wake " + Units.names(woken) + ", then " + what)
                + ": " + String.join("", facts.stream().map(fact -> fact + ", ").toList())
                + saving(plan.gain().watts()) + (switches ? "" : " once you switch it off");
    }

    private static String what(Plan plan, List<StepState> steps, boolean switches) {
        List<String> apps = ProposalSteps.subjects(steps, DecisionKind.MIGRATE);
        List<String> emptied = ProposalSteps.subjects(steps, DecisionKind.SLEEP);
        if (emptied.isEmpty()) {
            ProposalStep last = steps.get(steps.size() - 1).getStep();
            return "move " + Units.names(apps)
                    + (apps.size() == 1 ? " from " + last.getSourceServerId() + " to " + last.getServerId() : "")
                    + switch (plan.reason()) {
                        case RELIEF -> " before " + last.getSourceServerId() + " is overloaded";
                        case RULE_REPAIR -> " to keep a rule";
                        case SPARE_CAPACITY -> " to restore N+k";
                        default -> " to spread bursts better";
                    };
        }
        if (apps.isEmpty()) {
            return "switch " + Units.names(emptied) + " off";
        }
        return "empty " + Units.names(emptied)
                + (switches ? " and switch " + (emptied.size() == 1 ? "it" : "them") + " off" : "");
    }

    public static String saving(double watts) {
        return Math.round(watts) == 0
                ? "no change in power"
                : (watts > 0 ? "saves " : "adds ") + Units.watts(Math.abs(watts));
    }
}
