package io.lowtide.console.page;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.Decision;
import io.lowtide.avro.MaintenancePhase;
import io.lowtide.avro.MaintenanceStatus;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.ServerStatus;
import io.lowtide.console.view.ServerCondition;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What an operator should look at, the most urgent first. */
final class AttentionList {
    private static final long ESCALATION_SHOWN_MS = Duration.ofHours(2).toMillis();

    private final List<Map<String, Object>> items = new ArrayList<>();

    private AttentionList() {}

    static List<Map<String, Object>> of(ClusterStatus status, List<ServerStatus> servers, List<Decision> escalations) {
        AttentionList list = new AttentionList();
        if (status.getInternalError() != null) {
            list.add("Lowtide has met a fault of its own: " + status.getInternalError(), null, null);
        }
        MaintenanceStatus maintenance = status.getMaintenance();
        if (maintenance != null && maintenance.getPhase() == MaintenancePhase.FAILED) {
            list.add(maintenance.getExplanation(), maintenance.getServerId(), null);
        }
        Set<@Nullable String> listed = new HashSet<>();
        for (ServerStatus server : servers) {
            if (ServerCondition.of(server).needsAttention()
                    || server.getDrainBlocked()
                    || !requireNonNullElse(server.getTroubles(), List.of()).isEmpty()) {
                list.add(server.getExplanation(), server.getServerId(), null);
                listed.add(server.getServerId());
            }
        }
        Optional.ofNullable(status.getFailover())
                .ifPresent(failover -> failover.getUnprotectedAppIds()
                        .forEach(app ->
                                list.add("It would have nowhere to restart if its server were lost.", null, app)));
        // A lasting problem is escalated again and again, so only the newest escalation is shown.
        Set<String> subjects = new HashSet<>();
        for (Decision escalation : escalations) {
            if (status.getTimeMs() - escalation.getTimeMs() < ESCALATION_SHOWN_MS
                    && escalation.getReason() != ReasonCode.MAINTENANCE
                    && !(escalation.getAppId() == null && listed.contains(escalation.getServerId()))
                    && subjects.add(
                            escalation.getReason() + " " + escalation.getServerId() + " " + escalation.getAppId())) {
                list.add(escalation.getExplanation(), escalation.getServerId(), escalation.getAppId())
                        .put("timeMs", escalation.getTimeMs());
            }
        }
        for (ServerStatus server : servers) {
            requireNonNullElse(server.getImmovableApps(), Map.<String, String>of())
                    .forEach((app, cause) ->
                            list.add("It cannot move off " + server.getServerId() + ": " + cause + ".", null, app));
        }
        return list.items;
    }

    private Map<String, Object> add(String text, @Nullable String serverId, @Nullable String appId) {
        Map<String, Object> item = new HashMap<>(Map.of("text", text));
        Optional.ofNullable(serverId).ifPresent(id -> item.put("serverId", id));
        Optional.ofNullable(appId).ifPresent(id -> item.put("appId", id));
        items.add(item);
        return item;
    }
}
