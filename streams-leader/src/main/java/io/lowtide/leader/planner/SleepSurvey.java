package io.lowtide.leader.planner;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Settings;
import io.lowtide.leader.placement.Placement;
import io.lowtide.leader.placement.PlacementTier;
import io.lowtide.leader.placement.ServerPool;
import io.lowtide.leader.plan.Absence;
import io.lowtide.leader.plan.Arrival;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.MoveGroup;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.RuleCheck;
import io.lowtide.leader.plan.ServerTally;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.rule.Rules;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Demand;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Asks the rules how many servers could sleep if there were no load, and what keeps each of the others on. It works on
 * a cluster of its own, in which every server is awake and applications need neither CPU nor memory.
 */
public final class SleepSurvey {
    private final Cluster cluster = new Cluster("survey", Policy::unmeasuredDemand);
    private final Draft draft;

    /** Those that would be put to sleep last come first. */
    private final List<Server> targets = new ArrayList<>();

    /** The servers are in the order in which they should be put to sleep, and the applications are by server. */
    public SleepSurvey(Settings settings, List<ServerProfile> servers, Map<String, List<AppLoad>> apps) {
        cluster.configure(settings);
        servers.forEach(cluster::addServer);
        for (ServerProfile profile : servers) {
            Server server = requireNonNull(cluster.server(profile.getServerId()));
            server.reports().recordWake();
            targets.add(0, server);
            for (AppLoad listed : apps.getOrDefault(server.id(), List.of())) {
                App app = App.create(cluster, listed.getAppId(), 0, 0, listed.getTraits(), new Demand());
                app.mobility().setMoveLimits(listed.getMoveLimits());
                cluster.apps().place(app, server);
            }
        }
        draft = Rules.draft(cluster);
    }

    /** Takes a server out of the cluster, with its applications moved, if no rule objects. Returns whether it did. */
    public boolean sleepIfAllowed(String serverId) {
        Draft evacuation = draft.fork();
        if (!evacuate(serverId, evacuation).isEmpty()) {
            return false;
        }
        for (Step step : evacuation.steps()) {
            if (step instanceof Step.Move move) {
                cluster.apps().place(move.app(cluster), move.server(cluster));
            } else {
                draft.add(step);
            }
        }
        return true;
    }

    /** Why a server must stay on while the chosen ones sleep. Objections that pass by themselves are left out. */
    public List<Objection> objections(String serverId) {
        return evacuate(serverId, draft.fork());
    }

    private List<Objection> evacuate(String serverId, Draft evacuation) {
        Server server = requireNonNull(cluster.server(serverId));
        RuleCheck rules = draft.rules();
        Optional<Objection> tied = Optional.empty();
        for (MoveGroup group : MoveGroup.on(draft, server)) {
            tied = tied.or(() -> rules.againstDeparture(group, true).filter(Objection::lasting))
                    .or(() -> move(group, evacuation));
        }
        evacuation.add(new Step.Sleep(serverId));
        Optional<Objection> needed = rules.againstAbsence(server, ServerTally.planned(draft), Absence.Kind.STAYS_OFF);
        // The result says nothing unless all could leave.
        Optional<Objection> result =
                tied.isEmpty() && needed.isEmpty() ? rules.againstResult(evacuation.steps()) : Optional.empty();
        return Stream.of(rules.againstSleep(server).filter(Objection::lasting), tied, needed, result)
                .flatMap(Optional::stream)
                .toList();
    }

    private Optional<Objection> move(MoveGroup group, Draft evacuation) {
        List<PlacementTier> anyRoom = List.of(new PlacementTier(
                ServerPool.AWAKE, (held, load) -> true, (held, load) -> 0, server -> Arrival.NO_CPU_LIMIT, 1, 0));

        if (Placement.find(evacuation, targets, group, anyRoom) instanceof Placement.Found place) {
            place.move(evacuation, group);
            return Optional.empty();
        }
        // Where no other server is left at all, that is the reason, and not this application.
        return Objection.Kind.FIT.when(
                ServerTally.planned(draft).count() > 1,
                () -> group.name() + " may run on none of the other servers that stay on");
    }
}
