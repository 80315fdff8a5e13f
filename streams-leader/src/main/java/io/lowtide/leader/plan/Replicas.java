package io.lowtide.leader.plan;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.lowtide.avro.AppTraits;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.ReasonCode;
import io.lowtide.event.Defaults;
import io.lowtide.event.Limits;
import io.lowtide.leader.action.Dispatch;
import io.lowtide.leader.placement.Bundle;
import io.lowtide.leader.placement.Draft;
import io.lowtide.leader.placement.Fit;
import io.lowtide.leader.placement.Placement;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.state.Words;
import io.lowtide.model.Demand;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;

/** Horizontal scaling. An application and its replicas share its demand equally. */
final class Replicas {
    /** A replica goes when demand has fallen to this share of what called for it. */
    private static final double SCALE_IN_SHARE = 0.7;

    private final Cluster cluster;

    Replicas(Cluster cluster) {
        this.cluster = cluster;
    }

    /** Drafts a replica, if the application can be divided, that is cheaper than a move (q &lt; p), and it has a place. */
    boolean scaleOut(Bundle bundle, List<Fit> ladder, Draft draft) {
        App app = bundle.apps().get(0);
        AppTraits traits = app.state().getTraits();
        if (traits == null
                || traits.getScaleOutCostSeconds() == null
                || traits.getScaleOutCostSeconds() >= app.migrationSeconds()
                || app.rules().affinityGroup() != null) {
            return false;
        }
        List<App> family = cluster.family(app.familyId());
        String id = freeId(app.familyId());
        if (!settled(family)
                || id.getBytes(UTF_8).length > Limits.NAME_BYTES
                || cluster.appCount() >= Limits.APPS_PER_CLUSTER) {
            return false;
        }
        double kept = family.size() / (family.size() + 1.0);
        AppTraits replicaTraits = Defaults.copy(traits);
        replicaTraits.setReplicaOf(app.familyId());
        Demand share = app.demand().copy();
        share.scale(kept);
        App replica =
                App.create(cluster, id, app.state().getSizeMhz(), app.state().getMemoryMib(), replicaTraits, share);
        replica.edit().setScaledOutAtMhz(totalMhz(family));
        if (!(Placement.find(cluster, Bundle.of(List.of(replica)), ladder) instanceof Placement.Found found)) {
            return false;
        }
        Action action = Action.of(DecisionKind.SCALE_OUT, ReasonCode.RELIEF, found.target(), app, replica);
        action.state().setKeptShare(kept);
        action.decision().setCpuLimitMhz(found.limitMhz());
        draft.add(action);
        return true;
    }

    private String freeId(String familyId) {
        int number = 2;
        while (cluster.app(familyId + "~" + number) != null) {
            number++;
        }
        return familyId + "~" + number;
    }

    void scaleIn(Policy policy, Dispatch dispatch) {
        for (String familyId : cluster.replicas().names()) {
            List<App> family = cluster.family(familyId);
            if (family.size() < 2 || !settled(family)) {
                continue;
            }
            App last = Collections.max(
                    cluster.replicas().members(familyId),
                    Comparator.comparingDouble(replica -> replica.state().getScaledOutAtMhz()));
            double calledForMhz = last.state().getScaledOutAtMhz();
            double total = totalMhz(family);
            Server host = requireNonNull(last.host());
            // A replica that the leader did not start is not the leader's to remove.
            if (calledForMhz > 0
                    && total <= SCALE_IN_SHARE * calledForMhz
                    && !host.backingOff()
                    && Bundle.of(List.of(last)).hold().isEmpty()
                    && othersCarry(family, last, policy)) {
                Action action = Action.of(DecisionKind.SCALE_IN, ReasonCode.DEMAND_FELL, host, last, null);
                action.decision().setAppId(familyId);
                action.decision().setReplicaId(last.id());
                dispatch.issueNow(
                        action,
                        "Remove the replica " + last.id() + " from " + host.id() + ": demand for " + familyId
                                + " has fallen from " + Words.mhz(calledForMhz) + " to " + Words.mhz(total) + ".");
            }
        }
    }

    private static boolean othersCarry(List<App> family, App leaving, Policy policy) {
        Load extra = leaving.load().times(1.0 / (family.size() - 1));
        return family.stream()
                .filter(member -> member != leaving)
                .map(member -> requireNonNull(member.host()))
                .allMatch(host ->
                        host.confirmed() && policy.carries(host, host.held().plus(extra), host.capacityMhz()));
    }

    private static boolean settled(List<App> family) {
        return family.stream()
                .allMatch(member -> member.action() == null
                        && member.present()
                        && requireNonNull(member.host()).confirmed());
    }

    private static double totalMhz(List<App> family) {
        return Bundle.of(family).load().nowMhz();
    }
}
