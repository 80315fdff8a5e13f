package io.lowtide.platform.kubernetes;

import static java.util.Objects.requireNonNull;

import io.fabric8.kubernetes.api.model.GenericKubernetesResource;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.Node;
import io.fabric8.kubernetes.api.model.PersistentVolume;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.policy.v1.PodDisruptionBudget;
import io.lowtide.client.UnreachableException;
import io.lowtide.platform.Unknowns;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Follows the cluster through watches, and keeps only the facts that Lowtide needs. Thread-safe. */
final class ClusterWatch implements ApiServer.Watcher {
    final PodChoices choices;

    private final ApiServer api;
    private final Unknowns unknowns;
    private final Map<String, WatchedNode> nodes = new ConcurrentHashMap<>();
    private final Map<String, PodFacts> pods = new ConcurrentHashMap<>();
    private final Map<String, ClusterSnapshot.Budget> budgets = new ConcurrentHashMap<>();
    private final Map<String, Storage.Claim> claims = new ConcurrentHashMap<>();
    private final Map<String, Storage.Volume> volumes = new ConcurrentHashMap<>();

    /** By ResourceSlice, its node. */
    private final Map<String, String> deviceNodes = new ConcurrentHashMap<>();

    private final AtomicLong changes = new AtomicLong();
    private final Map<Class<?>, Table<?, ?>> tables = Stream.<Table<?, ?>>of(
                    new Table<>(Node.class, nodes, WatchedNode::of),
                    new Table<>(Pod.class, pods, this::facts),
                    new Table<>(PodDisruptionBudget.class, budgets, ClusterSnapshot.Budget::of),
                    new Table<>(PersistentVolumeClaim.class, claims, Storage.Claim::of),
                    new Table<>(PersistentVolume.class, volumes, Storage.Volume::of),
                    new Table<>(GenericKubernetesResource.class, deviceNodes, slice -> slice.get("spec", "nodeName")))
            .collect(Collectors.toMap(Table::type, table -> table));
    private @Nullable ClusterSnapshot snapshot;
    private long snapshotChanges;

    /** The facts about the objects of one type. An object that is converted to null is left out. */
    private record Table<T, F>(Class<T> type, Map<String, F> facts, Function<T, @Nullable F> convert) {
        /** Returns whether the facts are different now. */
        boolean change(String key, @Nullable Object object) {
            F next = object == null ? null : convert.apply(type.cast(object));
            return !Objects.equals(next, next == null ? facts.remove(key) : facts.put(key, next));
        }
    }

    ClusterWatch(ApiServer api, PodChoices choices, Unknowns unknowns) {
        this.api = api;
        this.choices = choices;
        this.unknowns = unknowns;
    }

    /** The cluster now. Throws {@link UnreachableException} unless that is known. The first call starts the watches. */
    ClusterSnapshot current() {
        api.keepWatching(this);
        return last();
    }

    /** The cluster as it was last seen, which is empty before the start. It asks nothing. */
    ClusterSnapshot last() {
        synchronized (changes) {
            long seen = changes.get();
            if (snapshot == null || seen != snapshotChanges) {
                snapshotChanges = seen;
                snapshot = new ClusterSnapshot(
                        nodes.values(),
                        pods.values(),
                        budgets.values(),
                        new Storage(claims, volumes),
                        deviceNodes.values(),
                        unknowns);
            }
            return snapshot;
        }
    }

    Optional<WatchedNode> node(String name) {
        return Optional.ofNullable(nodes.get(name));
    }

    /** The pods on a node, fresh from the API server and not from a watch. */
    List<PodFacts> freshPodsOn(String node) {
        return api.podsOn(node).stream()
                .flatMap(pod -> Stream.ofNullable(facts(pod)))
                .toList();
    }

    private @Nullable PodFacts facts(Pod pod) {
        PodFacts facts = PodFacts.of(pod);
        return facts == null ? null : choices.applyTo(facts);
    }

    @Override
    public <T extends HasMetadata> void changed(Class<T> type, String key, @Nullable T object) {
        if (requireNonNull(tables.get(type)).change(key, object)) {
            changes.incrementAndGet();
        }
    }

    @Override
    public void forgetAll() {
        tables.values().forEach(table -> table.facts().clear());
        changes.incrementAndGet();
    }
}
