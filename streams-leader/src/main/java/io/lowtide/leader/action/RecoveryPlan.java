package io.lowtide.leader.action;

import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.PowerState;
import io.lowtide.leader.failover.Restarts;
import io.lowtide.leader.placement.Placement;
import io.lowtide.leader.placement.PlacementTier;
import io.lowtide.leader.placement.Placer;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.MoveGroup;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.rule.Rules;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Where the guests of a lost server would restart. It changes nothing, so it serves both the offer and the command.
 *
 * @param plans to be queued in this order
 * @param leftDown the guests that must not or cannot run elsewhere, each with the cause
 */
public record RecoveryPlan(List<Plan> plans, Map<App, String> leftDown) {
    public static RecoveryPlan of(Cluster cluster, Server lost) {
        Optional<String> doubt = cluster.servers().stream()
                .filter(server -> server != lost && mayHideAGuest(server))
                .findFirst()
                .map(server -> "it may already run on " + server.id()
                        + ", whose guests cannot be seen. See to that server first");
        Map<App, String> barred = new LinkedHashMap<>();
        lost.apps().forEach(app -> obstacle(app, lost).or(() -> doubt).ifPresent(cause -> barred.put(app, cause)));
        Draft draft = Rules.draft(cluster);
        Restarts restarts = Restarts.of(
                draft,
                lost,
                lost.apps().stream().filter(app -> !barred.containsKey(app)).toList());
        RecoveryPlan recovery = new RecoveryPlan(new ArrayList<>(), barred);
        recovery.add(draft, restarts.plan());
        Placer placer = new Placer(draft);
        restarts.stranded().forEach(group -> recovery.findRoom(draft, placer, group, lost));
        return recovery;
    }

    /** Someone may have moved or started the guest there. One who has drained an empty server has seen to it. */
    private static boolean mayHideAGuest(Server server) {
        return server.power().is(PowerState.AWAKE)
                && (server.reports().heardRecently()
                        ? server.reports().listingDoubt().isPresent()
                        : !(server.drained() && server.leftEmptyToOperator()));
    }

    /** Whether its move has been issued, to a target that cannot show what became of it. */
    static boolean mayHaveLeft(App app) {
        Action move = app.action();
        return move != null
                && move.issued()
                && (move.kind() == DecisionKind.HANDOVER
                        || !((move.server().reporting()
                                        && !move.server().reports().unverified())
                                || move.server().power().down()));
    }

    private static Optional<String> obstacle(App app, Server lost) {
        if (mayHaveLeft(app)) {
            return Optional.of("it was being moved, and may have arrived");
        }
        return app.rules().pinned()
                ? Optional.of("it is pinned to " + lost.id())
                : app.mobility().reasonImmovable().map(cause -> "it could not leave " + lost.id() + ", since " + cause);
    }

    private void add(Draft draft, Plan plan) {
        plans.add(plan);
        plan.steps().forEach(draft::add);
    }

    /** What fits on no server that is up waits for a wake, or for moves that make room. */
    private void findRoom(Draft draft, Placer placer, MoveGroup group, Server lost) {
        List<PlacementTier> tiers = Policy.of(draft).placementTiers();
        List<Server> others = draft.cluster().servers().stream()
                .filter(server -> server != lost)
                .toList();
        Placement placement = Policy.optimises(draft.cluster().settings())
                ? placer.findOrMakeRoom(others, group, tiers)
                : placer.find(others, group, tiers);
        if (placement instanceof Placement.Found place) {
            add(
                    draft,
                    Restarts.planOf(
                            place.add(draft.fork(), group, (app, target) -> new Step.Restart(app.id(), target)), lost));
        } else {
            String cause = ((Placement.NoRoom) placement).diagnose(others).text();
            group.apps().forEach(app -> leftDown.put(app, cause));
        }
    }

    public boolean restartsAny() {
        return plans.stream().anyMatch(plan -> !plan.steps().isEmpty());
    }

    /** A sentence for each step, and then one for each guest that stays down. */
    public List<String> lines() {
        return Stream.concat(
                        plans.stream().flatMap(plan -> plan.steps().stream()).map(RecoveryPlan::line),
                        linesOfThoseLeftDown().stream())
                .toList();
    }

    private static String line(Step step) {
        if (step instanceof Step.Restart restart) {
            return "Restart " + restart.appId() + " on " + step.serverId() + ".";
        }
        return step instanceof Step.Move move
                ? "Move " + move.appId() + " to " + step.serverId() + ", to make room."
                : "Wake " + step.serverId() + ".";
    }

    List<String> linesOfThoseLeftDown() {
        return leftDown.entrySet().stream()
                .map(down -> down.getKey().id() + " stays down: " + down.getValue() + ".")
                .toList();
    }
}
