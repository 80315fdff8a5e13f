package io.lowtide.leader.placement;

import static java.util.Objects.requireNonNull;

import io.lowtide.event.Limits;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Boundaries;
import java.util.List;
import java.util.Optional;

/** The hard rules of placement. They count what is leaving and what is on its way, so they hold during a move. */
public final class Constraints {
    private Constraints() {}

    /** The rule that keeps a bundle off a server, if one does. A bundle that is already on its way there counts once. */
    public static Optional<String> blocker(Cluster cluster, Bundle bundle, Server target) {
        Load held = target.held();
        Load extra = bundle.apps().get(0).destination() == target ? Load.NONE : bundle.load();
        if (held.memoryMib() + extra.memoryMib() > target.memoryLimitMib() + Boundaries.TOLERANCE) {
            return Optional.of("memory");
        }
        if (held.apps() + extra.apps() > Limits.APPS_PER_SERVER) {
            return Optional.of("the limit on applications a server");
        }
        for (App app : bundle.apps()) {
            Optional<String> blocker = misplacement(cluster, app, target)
                    .or(() -> separation(cluster, app, bundle, target))
                    .or(() -> clash(app, bundle.apps()));
            if (blocker.isPresent()) {
                return blocker;
            }
        }
        return Optional.empty();
    }

    /** The label or anti-affinity rule that an application would break on a server. */
    public static Optional<String> misplacement(Cluster cluster, App app, Server server) {
        for (String label : app.rules().requiredLabels()) {
            if (!server.hasLabel(label)) {
                return Optional.of("required label " + label);
            }
        }
        if (app.rules().antiAffinityGroups().isEmpty()
                && cluster.replicas().members(app.familyId()).isEmpty()
                && !app.isReplica()) {
            return Optional.empty();
        }
        return clash(app, server.apps())
                .or(() -> clash(
                        app,
                        server.incoming().stream()
                                .map(action -> requireNonNull(action.arriving()))
                                .toList()));
    }

    /** The rule by which an application may not share a server with some others. */
    public static Optional<String> clash(App app, List<App> others) {
        for (App other : others) {
            if (other == app) {
                continue;
            }
            if (other.familyId().equals(app.familyId())) {
                return Optional.of("keeping the replicas of " + app.familyId() + " apart");
            }
            for (String group : app.rules().antiAffinityGroups()) {
                if (other.rules().antiAffinityGroups().contains(group)) {
                    return Optional.of("anti-affinity group " + group);
                }
            }
        }
        return Optional.empty();
    }

    /** If its affinity group has other members, it must go where one of them will be. */
    private static Optional<String> separation(Cluster cluster, App app, Bundle bundle, Server target) {
        String group = app.rules().affinityGroup();
        if (group == null) {
            return Optional.empty();
        }
        boolean alone = true;
        for (App member : cluster.affinityGroups().members(group)) {
            if (!bundle.apps().contains(member)) {
                if (member.destination() == target) {
                    return Optional.empty();
                }
                alone = false;
            }
        }
        return alone ? Optional.empty() : Optional.of("affinity group " + group);
    }
}
