package io.lowtide.leader.state.cluster;

import io.lowtide.avro.state.KeptAwakeState;
import io.lowtide.avro.state.OverrideState;
import io.lowtide.event.Limits;
import io.lowtide.event.Require;
import io.lowtide.leader.state.store.ClusterContext;
import io.lowtide.leader.state.store.Entries;
import io.lowtide.leader.state.store.Keys;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/** What operators have ordered by commands: pins, servers that stay awake for a while, and rejected proposals. */
public final class Overrides {
    private final ClusterContext cluster;
    private final Entries changes;
    private final Set<String> pinned = new TreeSet<>();
    private final Map<String, KeptAwakeState> keptAwake = new TreeMap<>();
    private final Map<String, Long> rejectedUntilMs = new TreeMap<>();

    public Overrides(ClusterContext cluster, Entries changes) {
        this.cluster = cluster;
        this.changes = changes;
    }

    public void restore(OverrideState stored) {
        pinned.addAll(stored.getPinnedAppIds());
        keptAwake.putAll(stored.getKeptAwake());
        rejectedUntilMs.putAll(stored.getRejectedUntilMs());
    }

    public boolean pinned(String appId) {
        return !pinned.isEmpty() && pinned.contains(appId);
    }

    /** The application must then read its rules again. */
    public void setPinned(String appId, boolean pin) {
        if (pin) {
            requireRoom(pinned.size(), "pinned applications");
            pinned.add(appId);
        } else {
            pinned.remove(appId);
        }
        store();
    }

    /** Why and until when an operator keeps a server awake, if one does. */
    public Optional<KeptAwakeState> keptAwake(String serverId) {
        return Optional.ofNullable(keptAwake.get(serverId)).filter(kept -> cluster.nowMs() < kept.getUntilMs());
    }

    /** A longer time that is in force already stays. */
    public void keepAwake(List<String> serverIds, long forMs, String cause) {
        requireRoom(keptAwake.size(), "servers that are kept awake");
        KeptAwakeState next = new KeptAwakeState(cluster.nowMs() + forMs, cause);
        serverIds.forEach(serverId ->
                keptAwake.merge(serverId, next, (old, unused) -> old.getUntilMs() > next.getUntilMs() ? old : next));
        store();
    }

    public void letSleep(String serverId) {
        if (keptAwake.remove(serverId) != null) {
            store();
        }
    }

    /** A subject is whatever a proposal would change, as a kind of decision, a space, and a name. */
    public boolean rejected(String subject) {
        return cluster.nowMs() < rejectedUntilMs.getOrDefault(subject, 0L);
    }

    public void reject(List<String> subjects, long forMs) {
        requireRoom(rejectedUntilMs.size(), "rejections");
        subjects.forEach(subject -> rejectedUntilMs.put(subject, cluster.nowMs() + forMs));
        store();
    }

    /** Ends the rejections of changes to the application or server of this name. */
    public void endRejections(String name) {
        if (rejectedUntilMs
                .keySet()
                .removeIf(subject -> subject.substring(subject.indexOf(' ') + 1).equals(name))) {
            store();
        }
    }

    private static void requireRoom(int count, String what) {
        Require.that(
                count < Limits.OVERRIDES, "the cluster has " + Limits.OVERRIDES + " " + what + ", which is the limit");
    }

    public void forgetEnded() {
        boolean anyServer = keptAwake.values().removeIf(kept -> cluster.nowMs() >= kept.getUntilMs());
        if (rejectedUntilMs.values().removeIf(untilMs -> cluster.nowMs() >= untilMs) || anyServer) {
            store();
        }
    }

    /** For when the cluster's clock was set back. */
    public void shift(long byMs) {
        keptAwake.replaceAll((serverId, kept) -> new KeptAwakeState(kept.getUntilMs() + byMs, kept.getCause()));
        rejectedUntilMs.replaceAll((subject, untilMs) -> untilMs + byMs);
        store();
    }

    public void reset() {
        pinned.clear();
        keptAwake.clear();
        rejectedUntilMs.clear();
        store();
    }

    private void store() {
        changes.put(
                Keys.OVERRIDES,
                pinned.isEmpty() && keptAwake.isEmpty() && rejectedUntilMs.isEmpty()
                        ? null
                        : new OverrideState(List.copyOf(pinned), keptAwake, rejectedUntilMs));
    }
}
