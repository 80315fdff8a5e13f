package io.lowtide.leader.state.cluster;

import io.lowtide.avro.state.ClusterState;
import io.lowtide.leader.state.store.Stored;
import org.jspecify.annotations.Nullable;

/** Numbers a cluster's decisions and actions. No number is used twice. */
public final class Counters {
    private final Stored<ClusterState> stored;

    public Counters(Stored<ClusterState> stored) {
        this.stored = stored;
    }

    /** The sequence number of the latest decision. */
    public long lastSequence() {
        return stored.get().getSequence();
    }

    public long nextSequence() {
        stored.edit().setSequence(lastSequence() + 1);
        return lastSequence();
    }

    public long nextActionNumber() {
        stored.edit().setActions(stored.get().getActions() + 1);
        return stored.get().getActions();
    }

    public long nextProposalNumber() {
        stored.edit().setProposals(lastProposalNumber() + 1);
        return lastProposalNumber();
    }

    public long lastProposalNumber() {
        return stored.get().getProposals();
    }

    public long historyEntries() {
        return stored.get().getHistoryEntries();
    }

    public void countHistoryEntry() {
        stored.edit().setHistoryEntries(historyEntries() + 1);
    }

    /** When the history last got the settings, or null if it never has. */
    public @Nullable Long settingsNotedMs() {
        return stored.get().getSettingsNotedMs();
    }

    public void setSettingsNotedMs(long timeMs) {
        stored.edit().setSettingsNotedMs(timeMs);
    }
}
