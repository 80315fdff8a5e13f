package io.lowtide.leader.state;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.Condition;
import io.lowtide.avro.ConditionKind;
import io.lowtide.avro.state.ConditionState;
import io.lowtide.leader.state.store.Entries;
import io.lowtide.leader.state.store.Keys;
import java.util.Collection;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** A cluster's open conditions, and the making of new ones. {@code Escalations} opens and ends them. */
public final class Conditions {
    private final Entries changes;
    /** By kind, and then by subject. */
    private final Map<ConditionKind, Map<String, ConditionState>> open = new EnumMap<>(ConditionKind.class);

    Conditions(Entries changes) {
        this.changes = changes;
    }

    public static Condition ofCluster(ConditionKind kind, String subject, String cause, String remedy) {
        return new Condition(kind, subject, null, List.of(), 0L, cause, remedy, null, List.of());
    }

    public static Condition ofServer(ConditionKind kind, Server server, String cause, String remedy) {
        return ofApps(kind, server, List.of(), cause, remedy);
    }

    /** One condition for some applications of a server. */
    public static Condition ofApps(
            ConditionKind kind, Server server, Collection<App> apps, String cause, String remedy) {
        return new Condition(
                kind,
                server.id(),
                server.id(),
                apps.stream().map(App::id).sorted().toList(),
                0L,
                cause,
                remedy,
                null,
                List.of());
    }

    public static Condition ofApp(
            ConditionKind kind, String appId, @Nullable Server server, String cause, String remedy) {
        return new Condition(
                kind, appId, server == null ? null : server.id(), List.of(appId), 0L, cause, remedy, null, List.of());
    }

    public Optional<ConditionState> get(ConditionKind kind, String subject) {
        return Optional.ofNullable(open.getOrDefault(kind, Map.of()).get(subject));
    }

    public boolean isOpen(ConditionKind kind, String subject) {
        return get(kind, subject).isPresent();
    }

    /** A copy, the most fundamental first. */
    public List<ConditionState> all() {
        return open.values().stream()
                .flatMap(ofKind -> ofKind.values().stream())
                .toList();
    }

    /** Adds one, or stores a change to it. */
    public void put(ConditionState state) {
        Condition condition = state.getCondition();
        open.computeIfAbsent(condition.getKind(), unused -> new TreeMap<>()).put(condition.getSubject(), state);
        changes.put(key(condition), state);
    }

    public void remove(Condition condition) {
        requireNonNull(open.get(condition.getKind())).remove(condition.getSubject());
        changes.put(key(condition), null);
    }

    private static String key(Condition condition) {
        return Keys.CONDITION + condition.getKind() + " " + condition.getSubject();
    }
}
