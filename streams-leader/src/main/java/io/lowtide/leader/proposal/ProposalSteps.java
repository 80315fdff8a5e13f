package io.lowtide.leader.proposal;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.Proposal;
import io.lowtide.avro.ProposalStep;
import io.lowtide.avro.state.ProposalState;
import io.lowtide.avro.state.StepState;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import java.util.List;
import java.util.regex.Pattern;

/** Turns a plan's steps into their stored form, and back. */
public final class ProposalSteps {
    /** The stored form has no field for a frequency, so it is read from the step's text. */
    private static final Pattern FREQUENCY = Pattern.compile("Run .* at (\\d+) MHz");

    private ProposalSteps() {}

    /** The plan must start no application, and hand none over. */
    static List<StepState> of(Cluster cluster, Plan plan) {
        return plan.steps().stream().map(step -> stored(cluster, step)).toList();
    }

    private static StepState stored(Cluster cluster, Step step) {
        String serverId = step.serverId();
        if (step instanceof Step.Move move) {
            String text = "Move " + move.appId() + " from " + move.sourceId() + " to " + serverId;
            return new StepState(
                    new ProposalStep(DecisionKind.MIGRATE, serverId, move.appId(), move.sourceId(), text),
                    move.target().cpuLimitMhz(),
                    move.target().afterAppIds(),
                    move.makesRoomFor());
        }
        ProposalStep shown;
        if (step instanceof Step.SetFrequency set) {
            shown = new ProposalStep(DecisionKind.SET_FREQUENCY, serverId, null, null, set.describe());
        } else if (step instanceof Step.RemoveReplica remove) {
            shown = new ProposalStep(DecisionKind.SCALE_IN, serverId, remove.appId(), null, remove.describe());
        } else if (step instanceof Step.Wake) {
            shown = new ProposalStep(DecisionKind.WAKE, serverId, null, null, "Wake " + serverId);
        } else {
            String text = step.server(cluster).spec().switchable()
                    ? "Switch " + serverId + " off"
                    : "Leave " + serverId + " empty";
            shown = new ProposalStep(DecisionKind.SLEEP, serverId, null, null, text);
        }
        return new StepState(shown, 0.0, List.of(), null);
    }

    public static Plan toPlan(ProposalState stored) {
        Proposal proposal = stored.getProposal();
        return new Plan(
                proposal.getReason(),
                stored.getSteps().stream().map(ProposalSteps::toStep).toList(),
                proposal.getExplanation(),
                proposal.getId());
    }

    private static Step toStep(StepState stored) {
        ProposalStep step = stored.getStep();
        String serverId = step.getServerId();
        return switch (step.getKind()) {
            case WAKE -> new Step.Wake(serverId);
            case SLEEP -> new Step.Sleep(serverId);
            case SET_FREQUENCY -> new Step.SetFrequency(serverId, frequencyMhz(step));
            case SCALE_IN -> new Step.RemoveReplica(requireNonNull(step.getAppId()), serverId);
            default ->
                new Step.Move(
                        requireNonNull(step.getAppId()),
                        requireNonNull(step.getSourceServerId()),
                        new Step.Target(serverId, stored.getCpuLimitMhz(), stored.getAfterAppIds()),
                        stored.getMakesRoomFor());
        };
    }

    private static int frequencyMhz(ProposalStep step) {
        return Integer.parseInt(FREQUENCY.matcher(step.getText()).replaceFirst("$1"));
    }

    public static List<ProposalStep> shown(List<StepState> steps) {
        return steps.stream().map(StepState::getStep).toList();
    }

    /** The servers that it switches, or the applications that it moves, by one kind of step. */
    public static List<String> subjects(List<StepState> steps, DecisionKind kind) {
        return shown(steps).stream()
                .filter(step -> step.getKind() == kind)
                .map(step -> requireNonNullElse(step.getAppId(), step.getServerId()))
                .toList();
    }

    /** What a rejection of these steps forbids, where they switch no server off. */
    static List<String> changes(List<StepState> steps) {
        return steps.stream()
                .filter(step -> step.getMakesRoomFor() == null)
                .map(StepState::getStep)
                .filter(step -> step.getKind() != DecisionKind.WAKE)
                .map(step -> step.getKind() + " " + requireNonNullElse(step.getAppId(), step.getServerId()))
                .toList();
    }

    /** How many of the steps show their effect now. */
    public static int countDone(Cluster cluster, List<StepState> steps) {
        return (int) shown(steps).stream().filter(step -> isDone(cluster, step)).count();
    }

    private static boolean isDone(Cluster cluster, ProposalStep step) {
        Server server = cluster.server(step.getServerId());
        App app = cluster.apps().get(step.getAppId());
        return server != null
                && switch (step.getKind()) {
                    case WAKE -> server.reporting();
                    case SLEEP -> server.spec().switchable() ? server.power().off() : server.vacant();
                    case SET_FREQUENCY -> server.spec().speed().frequencyMhz() == frequencyMhz(step);
                    case SCALE_IN -> app == null;
                    default -> app != null && app.host() == server;
                };
    }
}
