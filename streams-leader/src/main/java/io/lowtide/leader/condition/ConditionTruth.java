package io.lowtide.leader.condition;

import io.lowtide.avro.Condition;
import io.lowtide.leader.failover.Failover;
import io.lowtide.leader.goal.RuleRepair;
import io.lowtide.leader.maintenance.MaintenancePhases;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.rule.Rules;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import java.time.Duration;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Says whether an open condition is still true, although the cluster's state alone would not open it now. That is so of
 * those that a goal or a failed action has opened, and of those that a silent server leaves unknown.
 */
final class ConditionTruth {
    /** Nothing may ever follow a failed start or proposal, so those end by themselves. */
    private static final long LONGEST_UNANSWERED_MS = Duration.ofDays(1).toMillis();

    private final Cluster cluster;
    private final Draft draft;
    private @Nullable Set<Server> unprotected;

    ConditionTruth(Cluster cluster) {
        this.cluster = cluster;
        draft = Rules.draft(cluster);
    }

    boolean holds(Condition condition) {
        Server server = cluster.server(condition.getServerId());
        App app = cluster.apps().get(condition.getSubject());
        long ageMs = cluster.nowMs() - condition.getSinceMs();
        return switch (condition.getKind()) {
            case MAINTENANCE_STOPPED ->
                MaintenancePhases.condition(cluster)
                        .filter(now -> now.getSubject().equals(condition.getSubject()))
                        .isPresent();
            // Only the agent sees what waits, and it says when that is over.
            case GUEST_WAITS ->
                cluster.servers().stream().anyMatch(each -> each.spec().scheduled());
            case INTERNAL_ERROR -> cluster.internalErrors().recent().isPresent();
            case GUEST_MISSING ->
                ageMs < LONGEST_UNANSWERED_MS
                        && (app == null || app.host() == null || app.residence().unseenMs() >= ageMs);
            case HANDOVER_FAILED ->
                app == null
                        ? cluster.membership().referral(condition.getSubject()) != null
                        : app.portability().backingOff();
            case PROPOSAL_FAILED ->
                ageMs < LONGEST_UNANSWERED_MS
                        && server != null
                        && !server.power().off();
            case DRAIN_BLOCKED ->
                server != null
                        && server.drained()
                        && !draft.rules().violations(server).isEmpty();
            case RULE_BROKEN ->
                condition.getAppIds().stream()
                        .map(cluster.apps()::get)
                        .anyMatch(
                                named -> named != null && named.host() != null && RuleRepair.breaksRule(draft, named));
            default -> server != null && holdsOf(server, condition);
        };
    }

    private boolean holdsOf(Server server, Condition condition) {
        // Losing sight of a server does not end what was wrong with it.
        boolean unseen = server.power().on() && !server.reports().heardRecently();
        return switch (condition.getKind()) {
            case SERVER_SILENT -> ServerConditions.silence(cluster, server).isPresent();
            case SHUTDOWN_UNCONFIRMED -> server.power().mayGoOff();
            // Once it is silent it may be off already, which that condition says.
            case GUEST_AT_RISK ->
                server.power().awaitsShutdown()
                        && ServerConditions.silence(cluster, server).isEmpty()
                        && server.apps().stream()
                                .anyMatch(app -> app.residence().inLastReport());
            case GUEST_RUNS_TWICE ->
                !condition.getAppIds().isEmpty() && server.reports().inDoubt();
            case WAKE_FAILED -> !server.power().on() && server.backoff().failedLast();
            case ACTIONS_FAIL -> server.backoff().keepsFailing();
            case OVERLOAD -> server.reports().saturated() || unseen;
            case SHORT_OF_CPU ->
                unseen
                        || Policy.of(draft)
                                .optimising()
                                .flatMap(policy -> policy.overload(draft, server))
                                .filter(Policy.Overload::urgent)
                                .isPresent();
            case OUT_OF_MEMORY ->
                server.power().on()
                        && (server.memory().exhausted() || server.memory().runningShort());
            case UNPROTECTED -> unprotected().contains(server);
            default -> false;
        };
    }

    private Set<Server> unprotected() {
        if (unprotected == null) {
            unprotected = Failover.of(draft).unprotected().stream()
                    .map(draft::destination)
                    .collect(Collectors.toSet());
        }
        return unprotected;
    }
}
