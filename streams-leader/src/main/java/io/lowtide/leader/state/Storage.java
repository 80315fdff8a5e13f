package io.lowtide.leader.state;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.Handover;
import io.lowtide.avro.Settings;
import io.lowtide.avro.state.ActionState;
import io.lowtide.avro.state.ActivityState;
import io.lowtide.avro.state.AppState;
import io.lowtide.avro.state.ClusterState;
import io.lowtide.avro.state.ConditionState;
import io.lowtide.avro.state.HistoryState;
import io.lowtide.avro.state.MaintenanceState;
import io.lowtide.avro.state.MeterState;
import io.lowtide.avro.state.OverrideState;
import io.lowtide.avro.state.ProposalState;
import io.lowtide.avro.state.ReferralState;
import io.lowtide.avro.state.RequestState;
import io.lowtide.avro.state.SampleState;
import io.lowtide.avro.state.ServerState;
import io.lowtide.event.Decisions;
import io.lowtide.event.Defaults;
import io.lowtide.leader.state.store.Keys;
import io.lowtide.model.Demand;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** Rebuilds a cluster from its stored entries. */
public final class Storage {
    private Storage() {}

    public static Cluster restore(
            String clusterId, Function<Settings, UnmeasuredDemand> policyChoice, Map<String, SpecificRecord> entries) {
        Cluster cluster = new Cluster(
                clusterId,
                policyChoice,
                (ClusterState) entries.getOrDefault(Keys.CLUSTER, Defaults.of(ClusterState.class)),
                (Settings) entries.getOrDefault(Keys.SETTINGS, Defaults.settings()));
        // Applications read their pins as they are built.
        if (entries.get(Keys.OVERRIDES) instanceof OverrideState overrides) {
            cluster.overrides().restore(overrides);
        }
        List<ActionState> actions = new ArrayList<>();
        Map<String, Long> requests = new HashMap<>();
        entries.forEach((key, value) -> {
            if (value instanceof ServerState stored) {
                List<AppState> apps = stored.getApps();
                Server server = cluster.addServer(stored);
                if (entries.get(Keys.METER + server.id()) instanceof MeterState meter) {
                    server.meter().restore(meter);
                    server.updateSpec();
                }
                apps.forEach(app -> cluster.apps()
                        .place(app(cluster, app, (HistoryState) entries.get(Keys.HISTORY + app.getAppId())), server));
            } else if (value instanceof ActionState action) {
                actions.add(action);
            } else if (value instanceof ActivityState activity) {
                cluster.activity().restore(activity);
            } else if (value instanceof ProposalState proposal) {
                cluster.proposals().put(proposal);
            } else if (value instanceof ConditionState condition) {
                cluster.conditions().put(condition);
            } else if (value instanceof MaintenanceState maintenance) {
                cluster.maintenance().put(maintenance);
            } else if (value instanceof ReferralState referral) {
                cluster.membership().putReferral(referral);
            } else if (value instanceof RequestState request && request.getOpen()) {
                cluster.requests().addOpen(key.substring(Keys.REQUEST.length()));
            } else if (value instanceof RequestState request) {
                requests.put(key.substring(Keys.REQUEST.length()), request.getTimeMs());
            }
        });
        actions.sort(Comparator.comparingLong(ActionState::getNumber));
        actions.forEach(action -> restore(cluster, action));
        requests.entrySet().stream()
                .sorted(Map.Entry.comparingByValue())
                .forEach(request -> cluster.requests().add(request.getKey(), request.getValue()));
        cluster.changes().discard();
        for (Server server : cluster.servers()) {
            while (entries.get(Keys.samples(server.id(), server.samples().entries)) instanceof SampleState samples
                    && samples.getVersion() == server.stored.get().getVersion()) {
                server.samples().apply(samples);
                Classifier.classify(cluster, server.apps, samples.getPlans());
            }
        }
        return cluster;
    }

    private static void restore(Cluster cluster, ActionState stored) {
        Decision decision = stored.getDecision();
        String appId = decision.getKind() == DecisionKind.SCALE_IN ? decision.getReplicaId() : decision.getAppId();
        Action action = new Action(
                stored,
                stored.getUnconfirmed()
                        ? ActionPhase.UNCONFIRMED
                        : stored.getIssued() ? ActionPhase.ISSUED : ActionPhase.WAITING,
                requireNonNull(cluster.server(
                        decision.getKind() == DecisionKind.HANDOVER
                                ? decision.getSourceServerId()
                                : decision.getServerId())),
                decision.getSourceServerId() == null || Decisions.isRestart(decision)
                        ? null
                        : requireNonNull(cluster.apps().get(appId)),
                stored.getNewApp() == null
                        ? null
                        : app(cluster, stored.getNewApp(), carriedHistory(stored.getHandover())));
        cluster.pending().reserve(action);
        cluster.pending().index(action);
    }

    private static @Nullable HistoryState carriedHistory(@Nullable Handover handover) {
        ByteBuffer week = handover == null ? null : handover.getApp().getWeek();
        return week == null ? null : new HistoryState(week);
    }

    private static App app(Cluster cluster, AppState stored, @Nullable HistoryState history) {
        return new App(
                cluster, stored, Demand.fromBytes(stored.getDemand(), history == null ? null : history.getWeek()));
    }
}
