package io.lowtide.leader.goal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.lowtide.avro.AppTraits;
import io.lowtide.avro.ReasonCode;
import io.lowtide.event.Limits;
import io.lowtide.leader.placement.Placement;
import io.lowtide.leader.placement.PlacementTier;
import io.lowtide.leader.placement.Placer;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.MoveGroup;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Apps;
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
    static Optional<Draft> scaleOut(Draft draft, MoveGroup group, List<PlacementTier> tiers) {
        Cluster cluster = draft.cluster();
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
        return new Placer(draft).find(cluster.servers(), added, tiers) instanceof Placement.Found place
                ? Optional.of(place.add(
                        draft.fork(),
                        added,
                        (arriving, target) -> new Step.AddReplica(arriving, target, app.id(), keptShare)))
                : Optional.empty();
    }

    private static String freeId(Cluster cluster, String familyId) {
        int number = 2;
        while (cluster.apps().get(familyId + "~" + number) != null) {
            number++;
        }
        return familyId + "~" + number;
    }

    static List<Task> scaleIns(Draft draft) {
        return draft.cluster().apps().replicas().names().stream()
                .map(familyId -> Task.once(ApprovalNeed.UNDER_ALL, () -> scaleIn(draft, familyId)))
                .toList();
    }

    static Optional<Plan> scaleIn(Draft draft, String familyId) {
        Apps apps = draft.cluster().apps();
        List<App> family = apps.family(familyId);
        if (family.size() < 2 || !allAtRest(family)) {
            return Optional.empty();
        }
        App last = Collections.max(apps.replicas().members(familyId), Comparator.comparingDouble(App::scaledOutAtMhz));
        double total = totalMhz(family);
        Server host = requireNonNull(last.host());
        // A replica that the leader did not start is not the leader's to remove.
        if (last.scaledOutAtMhz() == 0
                || total > SCALE_IN_SHARE * last.scaledOutAtMhz()
                || host.backoff().active()
                || !othersHaveRoom(family, last, Policy.of(draft))) {
            return Optional.empty();
        }
        return Optional.of(new Plan(
                ReasonCode.DEMAND_FELL,
                List.of(new Step.RemoveReplica(last.id(), host.id())),
                "demand for " + familyId + " has fallen from " + Units.mhz(last.scaledOutAtMhz()) + " to "
                        + Units.mhz(total)));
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
