package io.lowtide.leader.action;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.ActionEnd;
import io.lowtide.avro.Decision;
import io.lowtide.avro.HistoryEntry;
import io.lowtide.avro.HistoryKind;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.Cluster;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Collects the entries for a cluster's history until the event is handled. They decide nothing. */
public final class HistoryEntries {
    private static final long REPEAT_SETTINGS_MS = Duration.ofDays(7).toMillis();

    private final Cluster cluster;
    private final List<HistoryEntry> entries = new ArrayList<>();

    HistoryEntries(Cluster cluster) {
        this.cluster = cluster;
    }

    /** Returns the entry, for the caller to complete. */
    public HistoryEntry add(HistoryKind kind, String text) {
        HistoryEntry entry = new HistoryEntry();
        entry.setClusterId(cluster.id());
        entry.setTimeMs(cluster.nowMs());
        entry.setKind(kind);
        entry.setText(text);
        entries.add(entry);
        cluster.counters().countHistoryEntry();
        return entry;
    }

    /** A command's entry goes before the entries that it has caused. Without servers the cluster's clock stands still, so the sender's is used. */
    public HistoryEntry addCommand(String text, @Nullable String operator, long senderMs) {
        HistoryEntry entry = add(HistoryKind.COMMAND, text);
        entry.setOperator(operator);
        entry.setTimeMs(cluster.clock().running() ? cluster.nowMs() : senderMs);
        Collections.rotate(entries, 1);
        return entry;
    }

    /** The detail is what its executor said, if anything. A reservation for another cluster gets no entry. */
    void addEnd(Action action, ActionEnd outcome, String detail, @Nullable Long durationMs) {
        if (action.isReservation()) {
            return;
        }
        Decision decision = action.decision();
        HistoryEntry entry = addDecision(HistoryKind.ACTION, decision);
        entry.setAction(decision.getKind());
        entry.setOutcome(outcome);
        entry.setDetail(detail.isEmpty() ? null : detail);
        entry.setDurationMs(requireNonNullElse(durationMs, Math.max(0, cluster.nowMs() - decision.getTimeMs())));
    }

    HistoryEntry addDecision(HistoryKind kind, Decision decision) {
        HistoryEntry entry = add(kind, decision.getExplanation());
        entry.setDecisionId(decision.getId());
        entry.setReason(decision.getReason());
        entry.setAppId(decision.getAppId());
        entry.setServerId(decision.getServerId());
        entry.setSourceServerId(decision.getSourceServerId());
        entry.setProposalId(decision.getProposalId());
        entry.setConditionKind(decision.getConditionKind());
        return entry;
    }

    /** Gives an entry the settings that are in force from now on. */
    public void attachSettings(HistoryEntry entry) {
        entry.setSettings(cluster.settings());
        cluster.counters().setSettingsNotedMs(cluster.nowMs());
    }

    /** Repeats the settings each week, so that the history still has them once its old entries have been deleted. */
    public void repeatSettingsIfDue() {
        Long notedMs = cluster.counters().settingsNotedMs();
        if (notedMs == null || Math.abs(cluster.nowMs() - notedMs) >= REPEAT_SETTINGS_MS) {
            attachSettings(add(HistoryKind.SETTINGS, "The settings in force."));
        }
    }

    public List<HistoryEntry> drain() {
        List<HistoryEntry> added = List.copyOf(entries);
        entries.clear();
        return added;
    }
}
