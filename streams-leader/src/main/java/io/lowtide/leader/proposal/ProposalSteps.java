package io.lowtide.leader.proposal;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.ProposalStep;
import io.lowtide.avro.state.ProposalState;
import io.lowtide.avro.state.StepState;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Turns a plan's steps into those that a proposal stores, and back. */
public final class ProposalSteps {
    private ProposalSteps() {}

    /** The plan must hold only wakes, moves and sleeps. The sleep of a server that cannot be switched is no step to a person. */
    public static List<StepState> of(Plan plan) {
        List<StepState> steps = new ArrayList<>();
        for (Step step : plan.steps()) {
            String serverId = step.server().id();
            if (step instanceof Step.Move move) {
                String text =
                        "Move " + move.app().id() + " from " + move.source().id() + " to " + serverId;
                steps.add(new StepState(
                        new ProposalStep(
                                DecisionKind.MIGRATE,
                                serverId,
                                move.app().id(),
                                move.source().id(),
                                text),
                        move.target().cpuLimitMhz(),
                        move.target().after().stream().map(App::id).toList(),
                        move.makesRoomFor()));
            } else if (step instanceof Step.Wake) {
                steps.add(single(DecisionKind.WAKE, serverId, null, "Wake " + serverId));
            } else {
                steps.add(single(
                        DecisionKind.SLEEP,
                        serverId,
                        null,
                        step.server().spec().switchable()
                                ? "Switch " + serverId + " off"
                                : "Leave " + serverId + " empty"));
            }
        }
        return steps;
    }

    public static StepState single(DecisionKind kind, String serverId, @Nullable String appId, String text) {
        return new StepState(new ProposalStep(kind, serverId, appId, null, text), 0.0, List.of(), null);
    }

    /** Whether it is a change of frequency or a scale-in, which is an action of its own and no plan. */
    public static boolean isSingleAction(ProposalState proposal) {
        DecisionKind kind = proposal.getSteps().get(0).getStep().getKind();
        return kind == DecisionKind.SET_FREQUENCY || kind == DecisionKind.SCALE_IN;
    }

    public static boolean same(List<StepState> some, List<StepState> others) {
        return shown(some).equals(shown(others));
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
    public static List<String> changes(List<StepState> steps) {
        return steps.stream()
                .filter(step -> step.getMakesRoomFor() == null)
                .map(StepState::getStep)
                .filter(step -> step.getKind() != DecisionKind.WAKE)
                .map(step -> step.getKind() + " " + requireNonNullElse(step.getAppId(), step.getServerId()))
                .toList();
    }

    /** What has gone or moved since the steps were stored, if anything has. */
    public static Optional<String> missing(Cluster cluster, List<StepState> steps) {
        for (ProposalStep step : shown(steps)) {
            App app = cluster.apps().get(step.getAppId());
            Server host = app == null ? null : app.host();
            if (cluster.server(step.getServerId()) == null) {
                return Optional.of(step.getServerId() + " is gone");
            }
            if (step.getKind() == DecisionKind.MIGRATE
                    && (host == null || !host.id().equals(step.getSourceServerId()))) {
                return Optional.of(step.getAppId() + " is no longer on " + step.getSourceServerId());
            }
        }
        return Optional.empty();
    }

    /** Nothing of it may be {@link #missing}, and it must not be a single action. */
    public static Plan toPlan(Cluster cluster, ProposalState proposal) {
        List<Step> steps = new ArrayList<>();
        for (StepState stored : proposal.getSteps()) {
            Server server = requireNonNull(cluster.server(stored.getStep().getServerId()));
            steps.add(
                    switch (stored.getStep().getKind()) {
                        case WAKE -> new Step.Wake(server);
                        case SLEEP -> new Step.Sleep(server);
                        default ->
                            new Step.Move(
                                    app(cluster, stored.getStep().getAppId()),
                                    new Step.Target(
                                            server,
                                            stored.getCpuLimitMhz(),
                                            stored.getAfterAppIds().stream()
                                                    .map(id -> app(cluster, id))
                                                    .toList()),
                                    stored.getMakesRoomFor());
                    });
        }
        return Plan.of(
                cluster,
                proposal.getProposal().getReason(),
                steps,
                proposal.getProposal().getExplanation());
    }

    private static App app(Cluster cluster, @Nullable String appId) {
        return requireNonNull(cluster.apps().get(appId));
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
                    case MIGRATE -> app != null && app.host() == server;
                    case WAKE -> server.reporting();
                    case SLEEP -> server.spec().switchable() ? server.power().off() : server.vacant();
                    default -> false;
                };
    }
}
