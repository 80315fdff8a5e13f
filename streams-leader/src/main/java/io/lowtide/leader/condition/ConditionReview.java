package io.lowtide.leader.condition;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.Condition;
import io.lowtide.avro.ConditionKind;
import io.lowtide.avro.state.ConditionState;
import io.lowtide.leader.action.Outbox;
import io.lowtide.leader.maintenance.MaintenancePhases;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;

/** Keeps each condition open for just as long as it is true. It runs with every plan, also in a paused cluster. */
public record ConditionReview(Cluster cluster, Outbox outbox) {
    /** A load that is near its limit comes and goes, so these end only once they have been untrue for a while. */
    private static final Set<ConditionKind> FOLLOWING_LOAD =
            EnumSet.of(ConditionKind.OVERLOAD, ConditionKind.SHORT_OF_CPU, ConditionKind.OUT_OF_MEMORY);

    /** Each takes a search over the cluster, and a power cut can take thousands of servers. */
    private static final int MOST_RECOVERY_PLANS = 16;

    private static final long LEAST_CALM_MS = Duration.ofMinutes(5).toMillis();

    /** Opens the conditions that the cluster's state shows by itself, and returns them. The goals open others. */
    public List<Condition> openFound() {
        List<Condition> found = new ArrayList<>();
        ClusterConditions.outage(cluster).ifPresent(found::add);
        boolean outage = !found.isEmpty();
        if (!outage) {
            cluster.outage().forgetOldCause();
        }
        int lost = 0;
        for (Server server : cluster.servers()) {
            // A server from a backup is not judged before it has been heard of.
            if (!server.restored()) {
                ServerConditions.doubt(server).ifPresent(doubt -> found.add(doubt.toCondition(server)));
                lost += server.power().down() && !server.apps().isEmpty() ? 1 : 0;
                GuestConditions.down(cluster, server, lost <= MOST_RECOVERY_PLANS)
                        .ifPresent(found::add);
            }
            found.addAll(ServerConditions.reported(server));
            ServerConditions.silence(cluster, server).filter(unused -> !outage).ifPresent(found::add);
            ServerConditions.held(cluster, server).ifPresent(found::add);
            ServerConditions.neededAndLeftOff(cluster, server).ifPresent(found::add);
            LoadConditions.overload(cluster, server).ifPresent(found::add);
            LoadConditions.outOfMemory(server).ifPresent(found::add);
            found.addAll(GuestConditions.stuck(cluster, server));
        }

        MaintenancePhases.condition(cluster).ifPresent(found::add);
        ClusterConditions.missingPolicy(cluster).ifPresent(found::add);
        found.addAll(ClusterConditions.unknownNames(cluster));
        found.addAll(ClusterConditions.unrepaired(cluster));
        found.forEach(outbox.escalations()::raise);
        return found;
    }

    /** Ends the open conditions that are neither among those found, nor still true of the cluster after its plan. */
    public void endUntrue(List<Condition> found) {
        Set<List<Object>> known = found.stream().map(ConditionReview::identity).collect(Collectors.toSet());
        ConditionTruth truth = new ConditionTruth(cluster);
        for (ConditionState open : cluster.conditions().all()) {
            Condition condition = open.getCondition();
            Long absentSinceMs = known.contains(identity(condition)) || truth.holds(condition)
                    ? null
                    : requireNonNullElse(open.getAbsentSinceMs(), cluster.nowMs());
            if (absentSinceMs != null
                    && (!FOLLOWING_LOAD.contains(condition.getKind())
                            || cluster.nowMs() - absentSinceMs >= Math.max(LEAST_CALM_MS, cluster.silenceMs()))) {
                outbox.escalations().end(open);
            } else if (!Objects.equals(absentSinceMs, open.getAbsentSinceMs())) {
                open.setAbsentSinceMs(absentSinceMs);
                cluster.conditions().put(open);
            }
        }
    }

    private static List<Object> identity(Condition condition) {
        return List.of(condition.getKind(), condition.getSubject());
    }
}
