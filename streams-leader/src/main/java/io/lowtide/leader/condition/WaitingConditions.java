package io.lowtide.leader.condition;

import io.lowtide.avro.Condition;
import io.lowtide.avro.ConditionKind;
import io.lowtide.avro.WaitingApps;
import io.lowtide.event.Require;
import io.lowtide.leader.action.Escalations;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Conditions;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** The trouble of workloads that their platform cannot place, and for which no server is woken. */
public final class WaitingConditions {
    private WaitingConditions() {}

    /** Takes the agent's word on all that waits. A workload without a cause keeps its condition, and gets no new one. */
    public static void follow(Cluster cluster, Escalations escalations, List<WaitingApps> all) {
        Set<String> waiting = new HashSet<>();
        for (WaitingApps apps : all) {
            // The leader has found a server for those that it knows.
            List<String> ids = apps.getAppIds().stream()
                    .filter(id -> cluster.apps().get(id) == null)
                    .toList();
            if (!ids.isEmpty() && waiting.add(apps.getWorkload()) && apps.getCause() != null) {
                Condition condition = Conditions.ofCluster(
                        ConditionKind.GUEST_WAITS,
                        apps.getWorkload(),
                        Require.oneLine(apps.getWorkload() + "  waits for a server. " + apps.getCause()),
                        "Mend that cause, add room, or remove what waits.");
                condition.setAppIds(ids);
                escalations.raise(condition);
            }
        }
        escalations.endAll(open -> open.getKind() == ConditionKind.GUEST_WAITS && !waiting.contains(open.getSubject()));
    }
}
