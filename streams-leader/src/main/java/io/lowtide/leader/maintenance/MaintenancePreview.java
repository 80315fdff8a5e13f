package io.lowtide.leader.maintenance;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.failover.Failover;
import io.lowtide.leader.placement.Placement;
import io.lowtide.leader.placement.PlacementTier;
import io.lowtide.leader.placement.RoomSearch;
import io.lowtide.leader.placement.WakeOrder;
import io.lowtide.leader.plan.Absence;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.MoveGroup;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.ServerTally;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.proposal.ProposalWords;
import io.lowtide.leader.rule.Rules;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Works out on a draft what one server's turn in a maintenance would take if it came now. */
final class MaintenancePreview {
    private static final int MOST_WAKES = 32;

    private final Draft turn;
    private final Cluster cluster;
    private final Server server;

    MaintenancePreview(Cluster cluster, Server server) {
        this.cluster = cluster;
        this.server = server;
        turn = Rules.draft(cluster).fork();
    }

    String describe() {
        Optional<String> obstacle = server.silent()
                ? Optional.of("it does not report")
                : moveGuests().or(this::wakeStandIns).map(Objection::text);
        if (obstacle.isPresent()) {
            return server.id() + " would stop the maintenance: " + obstacle.get() + ".";
        }
        Plan plan = turn.toPlan(ReasonCode.DRAIN, "");
        List<String> woken = Stream.concat(
                        server.power().on() ? Stream.empty() : Stream.of(server.id()),
                        plan.steps(Step.Wake.class).stream().map(Step::serverId))
                .toList();
        List<String> targets =
                plan.steps(Step.Move.class).stream().map(Step::serverId).toList();
        return server.id() + ": " + (woken.isEmpty() ? "" : "wake " + Units.names(woken) + ", ")
                + (targets.isEmpty()
                        ? "nothing to move."
                        : Units.count(targets.size(), "move") + " to "
                                + Units.names(targets.stream().distinct().toList()) + ", about "
                                + Units.span(ProposalWords.durationMs(cluster, plan.steps())) + ".");
    }

    private Optional<Objection> moveGuests() {
        List<PlacementTier> tiers = Policy.of(turn).placementTiers();
        List<Server> others =
                cluster.servers().stream().filter(other -> other != server).toList();
        List<MoveGroup> groups = MoveGroup.on(turn.givingWay(), server);
        groups.sort(Comparator.comparingDouble(group -> -group.memoryMib()));
        for (MoveGroup group : groups) {
            Optional<Objection> stays =
                    turn.rules().againstDeparture(group, true).filter(Objection::lasting);
            if (stays.isPresent()) {
                return stays;
            }
            Placement placement = Placement.find(turn, others, group, tiers);
            if (placement instanceof Placement.NoRoom && group.hasPreferences()) {
                placement = Placement.find(turn.givingWay(), others, group, tiers);
            }
            Optional<Placement.Found> place = placement instanceof Placement.Found found
                    ? Optional.of(found)
                    : new RoomSearch(turn.givingWay(), others, tiers, other -> true).find(others, group, tiers);
            if (place.isEmpty()) {
                return Optional.of(((Placement.NoRoom) placement).diagnose(others));
            }
            place.get().move(turn, group);
        }
        return Optional.empty();
    }

    private Optional<Objection> wakeStandIns() {
        List<Server> sleepers = cluster.servers().stream()
                .filter(other -> other != server
                        && !turn.willBeAwake(other)
                        && !other.silent()
                        && other.spec().switchable()
                        && turn.rules()
                                .againstWake(other, ReasonCode.SPARE_CAPACITY)
                                .filter(Objection::lasting)
                                .isEmpty())
                .sorted(Comparator.comparingDouble(WakeOrder::rank))
                .limit(MOST_WAKES)
                .toList();
        for (Server sleeper : sleepers) {
            if (needed(sleeper, Absence.Kind.STAYS_OFF).isPresent()) {
                turn.add(new Step.Wake(sleeper.id()));
            }
        }
        return needed(server, Absence.Kind.RESTARTS);
    }

    /** Why a server is needed while the one whose turn it is is away. */
    private Optional<Objection> needed(Server absent, Absence.Kind kind) {
        Failover failover = Failover.of(turn);
        return turn.rules()
                .againstAbsence(absent, ServerTally.planned(turn).without(server), kind)
                .or(() -> {
                    List<App> apps = failover.unprotectedAfter(
                            Stream.concat(turn.steps().stream(), Stream.of(new Step.Sleep(server.id())))
                                    .toList());
                    return Objection.Kind.NEED.when(!apps.isEmpty(), () -> "without it, " + failover.describe(apps));
                });
    }
}
