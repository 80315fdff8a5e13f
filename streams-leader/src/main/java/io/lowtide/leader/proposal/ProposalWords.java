package io.lowtide.leader.proposal;

import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.state.Cluster;
import io.lowtide.model.Units;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Says in a sentence what a proposal does, how long that takes, and what it saves. */
public final class ProposalWords {
    private ProposalWords() {}

    /** Moves off one server share its link, and those off different servers run at once. */
    public static long durationMs(Cluster cluster, List<Step> steps) {
        Map<String, Double> secondsBySource = new HashMap<>();
        long wakeMs = 0;
        for (Step step : steps) {
            if (step instanceof Step.Move move) {
                secondsBySource.merge(
                        move.sourceId(),
                        move.app(cluster).mobility().migrationSecondsTo(move.server(cluster)),
                        Double::sum);
            } else if (step instanceof Step.Wake) {
                wakeMs = Math.max(wakeMs, step.server(cluster).spec().profile().getWakeMs());
            }
        }
        return wakeMs + Math.round(1000 * secondsBySource.values().stream().reduce(0.0, Math::max));
    }

    static String summary(Cluster cluster, Plan plan, double savedWatts) {
        int moves = plan.steps(Step.Move.class).size();
        long durationMs = durationMs(cluster, plan.steps());
        String duration = durationMs < 60_000
                ? "under a minute"
                : "about "
                        + Units.span(Math.round(durationMs / 60_000.0) * 60_000).replace("60 seconds", "a minute");
        boolean switches = plan.steps(Step.Sleep.class).stream()
                .allMatch(sleep -> sleep.server(cluster).spec().switchable());
        List<String> woken =
                plan.steps(Step.Wake.class).stream().map(Step::serverId).toList();
        String what = what(plan, switches);
        return (woken.isEmpty()
                        ? Character.toUpperCase(what.charAt(0)) + what.substring(1)
                        : "Wake " + Units.names(woken) + ", then " + what)
                + ": " + (moves == 0 ? "" : Units.count(moves, "move") + ", " + duration + ", ")
                + (Math.round(savedWatts) == 0
                        ? "no change in power"
                        : (savedWatts > 0 ? "saves " : "adds ") + Units.watts(Math.abs(savedWatts)))
                + (switches ? "" : " once you switch it off");
    }

    private static String what(Plan plan, boolean switches) {
        Step last = plan.steps().get(plan.steps().size() - 1);
        List<String> apps =
                plan.steps(Step.Move.class).stream().map(Step.Move::appId).toList();
        List<String> emptied =
                plan.steps(Step.Sleep.class).stream().map(Step::serverId).toList();
        if (last instanceof Step.SetFrequency set) {
            return set.describe();
        }
        if (last instanceof Step.RemoveReplica remove) {
            return remove.describe();
        }
        if (last instanceof Step.Move move) {
            return "move " + Units.names(apps)
                    + (apps.size() == 1 ? " from " + move.sourceId() + " to " + move.serverId() : "")
                    + switch (plan.reason()) {
                        case RELIEF -> " before " + move.sourceId() + " is overloaded";
                        case RULE_REPAIR -> " to keep a rule";
                        case SPARE_CAPACITY -> " to restore N+k";
                        case BALANCE -> " to balance the load";
                        default -> " to spread bursts better";
                    };
        }
        return apps.isEmpty()
                ? "switch " + Units.names(emptied) + " off"
                : "empty " + Units.names(emptied)
                        + (switches ? " and switch " + (emptied.size() == 1 ? "it" : "them") + " off" : "");
    }
}
