package io.lowtide.leader.planner;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Settings;
import io.lowtide.event.Defaults;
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
        // Hours awake pass by themselves, and this cluster has no clock.
        Settings timeless = Defaults.copy(settings);
        timeless.getServers().values().forEach(rules -> rules.setAwakeHours(null));
        cluster.configure(timeless);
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

    /** Why a server must stay on while the chosen ones sleep. An objection to an application has that as its subject. */
    public List<Objection> objections(String serverId) {
        return evacuate(serverId, draft.fork());
    }

    private List<Objection> evacuate(String serverId, Draft evacuation) {
        Server server = requireNonNull(cluster.server(serverId));
        RuleCheck rules = draft.rules();
        ServerTally others = ServerTally.planned(draft).without(server);
        Optional<Objection> needed = rules.againstAbsence(server, others, Absence.Kind.STAYS_OFF);
        // The last server is needed for all guests alike, so none of them is named for having no other.
        boolean last = others.count() == 0 && needed.isPresent();
        List<Objection> objections = new ArrayList<>();
        rules.againstSleep(server).filter(Objection::lasting).ifPresent(objections::add);
        for (MoveGroup group : MoveGroup.on(draft, server)) {
            rules.againstDeparture(group, true)
                    .filter(Objection::lasting)
                    .or(() -> last ? Optional.empty() : move(group, evacuation))
                    .ifPresent(objection ->
                            objections.add(objection.about(group.apps().get(0).id())));
        }
        evacuation.add(new Step.Sleep(serverId));
        // The result says nothing unless all could leave.
        needed.or(() -> objections.isEmpty() ? rules.againstResult(evacuation.steps()) : Optional.empty())
                .ifPresent(objections::add);
        return objections;
    }

    private Optional<Objection> move(MoveGroup group, Draft evacuation) {
        List<PlacementTier> anyRoom = List.of(new PlacementTier(
                ServerPool.AWAKE, (held, load) -> true, (held, load) -> 0, server -> Arrival.NO_CPU_LIMIT, 1, 0));

        if (Placement.find(evacuation, targets, group, anyRoom) instanceof Placement.Found place) {
            place.move(evacuation, group);
            return Optional.empty();
        }
        return Objection.Kind.FIT.of(group.name() + " may run on none of the other servers that stay on");
    }
}
