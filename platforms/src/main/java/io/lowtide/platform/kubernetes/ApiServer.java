package io.lowtide.platform.kubernetes;

import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.Node;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.Taint;
import io.fabric8.kubernetes.api.model.metrics.v1beta1.PodMetrics;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What the driver asks of an API server. Each call throws {@link UnreachableException} with the cause and its remedy. Thread-safe. */
interface ApiServer extends AutoCloseable {
    /** Is told of each change to the objects that Lowtide follows, from any thread. */
    interface Watcher {
        /** The key is the object's namespace, if it has one, and its name. The object is null once it is gone. */
        <T extends HasMetadata> void changed(Class<T> type, String key, @Nullable T object);

        /** All objects are about to be listed anew. */
        void forgetAll();
    }

    /** What a ReplicaSet or a StatefulSet asks for. */
    record Controller(int replicas, PodSpec template) {}

    /** An eviction that was not simply granted or put off. */
    final class EvictionException extends RuntimeException {
        private static final long serialVersionUID = 1;

        /** Without a clear answer, the pod may have been evicted all the same. */
        final boolean refused;

        EvictionException(String cause, boolean refused) {
            super(cause);
            this.refused = refused;
        }
    }

    /** Returns only if the watcher is up to date. The first call starts the watches. */
    void keepWatching(Watcher watcher);

    Optional<Node> node(String name);

    List<Pod> podsOn(String node);

    List<PodMetrics> podMetrics();

    /** Empty if the pod's controller is gone. */
    Optional<Controller> controllerOf(PodFacts pod);

    /** Returns false if the node has changed since these facts, so that nobody else's change is overwritten. */
    boolean patch(WatchedNode node, boolean cordoned, List<Taint> taints, Map<String, @Nullable String> annotations);

    /** Returns false if its disruption budget does not allow it now. Throws {@link EvictionException}. */
    boolean evict(PodFacts pod);

    /** It neither blocks nor throws, since an event only informs. */
    void post(Event event);

    @Override
    void close();
}
