package io.lowtide.platform.kubernetes;

import io.fabric8.kubernetes.api.model.GenericKubernetesResource;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.Node;
import io.fabric8.kubernetes.api.model.PersistentVolume;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.policy.v1.PodDisruptionBudget;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.dsl.Informable;
import io.fabric8.kubernetes.client.informers.SharedIndexInformer;
import io.fabric8.kubernetes.client.informers.cache.ReducedStateItemStore;
import io.lowtide.client.UnreachableException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Follows the cluster through watches, and keeps only the facts that Lowtide needs. Thread-safe. */
final class ClusterWatch implements AutoCloseable {
    private static final long PAGE_SIZE = 500;
    private static final Duration FIRST_LIST = Duration.ofMinutes(2);
    private static final long PROBE_EVERY_NANOS = Duration.ofSeconds(1).toNanos();
    private static final long RENEWAL_NANOS = Duration.ofSeconds(3).toNanos();

    final PodChoices choices;

    private final KubernetesApi api;
    private final Map<String, WatchedNode> nodes = new ConcurrentHashMap<>();
    private final Map<String, PodFacts> pods = new ConcurrentHashMap<>();
    private final Map<String, ClusterSnapshot.Budget> budgets = new ConcurrentHashMap<>();
    private final Map<String, Storage.Claim> claims = new ConcurrentHashMap<>();
    private final Map<String, Storage.Volume> volumes = new ConcurrentHashMap<>();

    /** By ResourceSlice, its node. */
    private final Map<String, String> deviceNodes = new ConcurrentHashMap<>();

    private final AtomicLong changes = new AtomicLong();
    private final List<SharedIndexInformer<?>> informers = new CopyOnWriteArrayList<>();
    private volatile long probedNanos = System.nanoTime() - PROBE_EVERY_NANOS;
    private @Nullable ClusterSnapshot snapshot;
    private long snapshotChanges;

    ClusterWatch(KubernetesApi api, PodChoices choices) {
        this.api = api;
        this.choices = choices;
    }

    /** The cluster now. Throws {@link UnreachableException} unless that is known. The first call starts the watches. */
    ClusterSnapshot current() {
        if (System.nanoTime() - probedNanos >= PROBE_EVERY_NANOS) {
            api.probe();
            probedNanos = System.nanoTime();
        }
        startOnce();
        awaitWatches();
        return last();
    }

    /** The API server ends each watch every few minutes, and its renewal takes about a second. */
    private void awaitWatches() {
        long startNanos = System.nanoTime();
        while (!informers.stream().allMatch(SharedIndexInformer::isWatching)) {
            if (System.nanoTime() - startNanos > RENEWAL_NANOS) {
                throw new UnreachableException(
                        "the watch on the API server at " + api.url() + " is broken, and is being renewed");
            }
            LockSupport.parkNanos(RENEWAL_NANOS / 30);
        }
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
                        deviceNodes.values());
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

    private synchronized void startOnce() {
        if (!informers.isEmpty()) {
            return;
        }
        KubernetesClient client = api.client;
        try {
            follow("nodes", Node.class, client.nodes(), nodes, WatchedNode::of);
            follow("pods", Pod.class, client.pods().inAnyNamespace(), pods, this::facts);
            follow(
                    "poddisruptionbudgets",
                    PodDisruptionBudget.class,
                    client.policy().v1().podDisruptionBudget().inAnyNamespace(),
                    budgets,
                    ClusterSnapshot.Budget::of);
            follow(
                    "persistentvolumeclaims",
                    PersistentVolumeClaim.class,
                    client.persistentVolumeClaims().inAnyNamespace(),
                    claims,
                    Storage.Claim::of);
            follow(
                    "persistentvolumes",
                    PersistentVolume.class,
                    client.persistentVolumes(),
                    volumes,
                    Storage.Volume::of);
            if (api.offersResourceSlices()) {
                follow(
                        "resourceslices",
                        GenericKubernetesResource.class,
                        api.resourceSlices(),
                        deviceNodes,
                        slice -> slice.get("spec", "nodeName"));
            }
        } catch (UnreachableException e) {
            close();
            throw e;
        }
    }

    private <T extends HasMetadata, F> void follow(
            String resource,
            Class<T> type,
            Informable<T> source,
            Map<String, F> facts,
            Function<T, @Nullable F> convert) {
        facts.clear();
        SharedIndexInformer<T> informer = source.withLimit(PAGE_SIZE).runnableInformer(0);
        informers.add(informer);
        informer.removeNamespaceIndex();
        informer.exceptionHandler((started, failure) -> started);
        informer.itemStore(
                new ReducedStateItemStore<>(
                        ReducedStateItemStore.NAME_KEY_STATE, type, api.client.getKubernetesSerialization()) {
                    @Override
                    public T put(String key, T object) {
                        note(key, convert.apply(object));
                        return super.put(key, object);
                    }

                    @Override
                    public T remove(String key) {
                        note(key, null);
                        return super.remove(key);
                    }

                    private void note(String key, @Nullable F next) {
                        if (!Objects.equals(next, next == null ? facts.remove(key) : facts.put(key, next))) {
                            changes.incrementAndGet();
                        }
                    }
                });
        try {
            informer.start()
                    .toCompletableFuture()
                    .orTimeout(FIRST_LIST.toSeconds(), TimeUnit.SECONDS)
                    .join();
        } catch (CompletionException e) {
            throw api.failure("list and watch " + resource, e);
        }
    }

    @Override
    public void close() {
        informers.forEach(SharedIndexInformer::close);
        informers.clear();
    }
}
