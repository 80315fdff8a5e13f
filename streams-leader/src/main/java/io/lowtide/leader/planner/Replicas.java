package io.lowtide.leader.planner;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.lowtide.avro.AppTraits;
import io.lowtide.event.Limits;
import io.lowtide.leader.placement.Draft;
import io.lowtide.leader.placement.MoveGroup;
import io.lowtide.leader.placement.Placement;
import io.lowtide.leader.placement.PlacementTier;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** Horizontal scaling. An application and its replicas share its demand equally. */
final class Replicas {
    /** A replica goes when demand has fallen to this share of what called for it. */
    private static final double SCALE_IN_SHARE = 0.7;

    private Replicas() {}

    /** A replica, if the application can be divided, that costs less than a move, and it has a place. */
    static Optional<Draft> scaleOut(Planning planning, MoveGroup group, List<PlacementTier> tiers) {
        Cluster cluster = planning.cluster;
        App app = group.apps().get(0);
        AppTraits traits = app.traits();
        if (traits == null
                || traits.getScaleOutCostSeconds() == null
                || traits.getScaleOutCostSeconds() >= app.mobility().migrationSeconds()
                || app.rules().affinityGroup() != null) {
            return Optional.empty();
        }
        List<App> family = cluster.apps().family(app.familyId());
        String id = freeId(cluster, app.familyId());
        if (!allAtRest(family)
                || id.getBytes(UTF_8).length > Limits.NAME_BYTES
                || cluster.apps().count() >= Limits.APPS_PER_CLUSTER) {
            return Optional.empty();
        }
        double keptShare = family.size() / (family.size() + 1.0);
        App replica = app.newReplica(id, keptShare, totalMhz(family));
        MoveGroup added = MoveGroup.of(List.of(replica));
        return planning.newPlacer().find(cluster.servers(), added, tiers) instanceof Placement.Found found
                ? Optional.of(new Draft(cluster)
                        .add(added, found, (arriving, target) -> new Step.AddReplica(arriving, target, app, keptShare)))
                : Optional.empty();
    }

    private static String freeId(Cluster cluster, String familyId) {
        int number = 2;
        while (cluster.apps().get(familyId + "~" + number) != null) {
            number++;
        }
        return familyId + "~" + number;
    }

    static void scaleIn(Planning planning) {
        Cluster cluster = planning.cluster;
        for (String familyId : cluster.apps().replicas().names()) {
            List<App> family = cluster.apps().family(familyId);
            if (family.size() < 2 || !allAtRest(family)) {
                continue;
            }
            App last = Collections.max(
                    cluster.apps().replicas().members(familyId), Comparator.comparingDouble(App::scaledOutAtMhz));
            double total = totalMhz(family);
            Server host = requireNonNull(last.host());
            // A replica that the leader did not start is not the leader's to remove.
            if (last.scaledOutAtMhz() > 0
                    && total <= SCALE_IN_SHARE * last.scaledOutAtMhz()
                    && !host.backoff().active()
                    && MoveGroup.of(List.of(last)).obstacle().isEmpty()
                    && othersHaveRoom(family, last, planning.policy)) {
                planning.submitSingle(
                        Action.scaleIn(last),
                        "Remove the replica " + last.id() + " from " + host.id(),
                        "demand for " + familyId + " has fallen from " + Units.mhz(last.scaledOutAtMhz()) + " to "
                                + Units.mhz(total),
                        0);
            }
        }
    }

    private static boolean othersHaveRoom(List<App> family, App leaving, Policy policy) {
        Load extra = leaving.load().times(1.0 / (family.size() - 1));
        return family.stream()
                .filter(member -> member != leaving)
                .map(member -> requireNonNull(member.host()))
                .allMatch(host -> host.reporting()
                        && policy.fitsWithHeadroom(
                                host,
                                host.load().reserved().plus(extra),
                                host.spec().capacityMhz()));
    }

    /** Whether each is reported by its server and has no pending action. */
    private static boolean allAtRest(List<App> family) {
        return family.stream()
                .allMatch(member -> member.action() == null
                        && member.residence().inLastReport()
                        && requireNonNull(member.host()).reporting());
    }

    private static double totalMhz(List<App> family) {
        return MoveGroup.of(family).load().nowMhz();
    }
}
