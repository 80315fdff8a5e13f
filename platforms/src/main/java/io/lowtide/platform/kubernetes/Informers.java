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
import java.util.concurrent.CompletionException;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** The real watches on an API server. They keep no object, and hand each to a watcher. Thread-safe. */
final class Informers implements AutoCloseable {
    private static final long PAGE_SIZE = 500;
    private static final Duration FIRST_LIST = Duration.ofMinutes(2);
    private static final long PROBE_EVERY_NANOS = Duration.ofSeconds(1).toNanos();
    private static final long RENEWAL_NANOS = Duration.ofSeconds(3).toNanos();

    private final KubernetesApi api;
    private final List<SharedIndexInformer<?>> informers = new CopyOnWriteArrayList<>();
    private volatile long probedNanos = System.nanoTime() - PROBE_EVERY_NANOS;

    Informers(KubernetesApi api) {
        this.api = api;
    }

    void keepWatching(ApiServer.Watcher watcher) {
        if (System.nanoTime() - probedNanos >= PROBE_EVERY_NANOS) {
            api.probe();
            probedNanos = System.nanoTime();
        }
        startOnce(watcher);
        awaitWatches();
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

    private synchronized void startOnce(ApiServer.Watcher watcher) {
        if (!informers.isEmpty()) {
            return;
        }
        KubernetesClient client = api.client;
        watcher.forgetAll();
        try {
            follow("nodes", Node.class, client.nodes(), watcher);
            follow("pods", Pod.class, client.pods().inAnyNamespace(), watcher);
            follow(
                    "poddisruptionbudgets",
                    PodDisruptionBudget.class,
                    client.policy().v1().podDisruptionBudget().inAnyNamespace(),
                    watcher);
            follow(
                    "persistentvolumeclaims",
                    PersistentVolumeClaim.class,
                    client.persistentVolumeClaims().inAnyNamespace(),
                    watcher);
            follow("persistentvolumes", PersistentVolume.class, client.persistentVolumes(), watcher);
            if (api.offersResourceSlices()) {
                follow("resourceslices", GenericKubernetesResource.class, api.resourceSlices(), watcher);
            }
        } catch (UnreachableException e) {
            close();
            throw e;
        }
    }

    private <T extends HasMetadata> void follow(
            String resource, Class<T> type, Informable<T> source, ApiServer.Watcher watcher) {
        SharedIndexInformer<T> informer = source.withLimit(PAGE_SIZE).runnableInformer(0);
        informers.add(informer);
        informer.removeNamespaceIndex();
        informer.exceptionHandler((started, failure) -> started);
        informer.itemStore(
                new ReducedStateItemStore<>(
                        ReducedStateItemStore.NAME_KEY_STATE, type, api.client.getKubernetesSerialization()) {
                    @Override
                    public T put(String key, T object) {
                        watcher.changed(type, key, object);
                        return super.put(key, object);
                    }

                    @Override
                    public T remove(String key) {
                        watcher.changed(type, key, null);
                        return super.remove(key);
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
