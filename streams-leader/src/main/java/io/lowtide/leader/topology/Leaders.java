package io.lowtide.leader.topology;

import io.lowtide.leader.core.Leader;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.KeyValueStore;

/** The leaders of one partition's clusters. The store is what lasts: they are rebuilt from it, and write each change to it. */
final class Leaders {
    /** Splits a store key into the cluster's id and the entry's key. No id holds a control character. */
    static final char KEY_SEPARATOR = '\n';

    private final KeyValueStore<String, byte[]> store;
    private final StateCodec codec = new StateCodec();
    private final Map<String, Leader> byCluster = new HashMap<>();

    Leaders(KeyValueStore<String, byte[]> store) {
        this.store = store;
        restore("");
    }

    private void restore(String keyPrefix) {
        Map<String, Map<String, SpecificRecord>> clusters = new HashMap<>();
        try (KeyValueIterator<String, byte[]> stored = store.all()) {
            while (stored.hasNext()) {
                KeyValue<String, byte[]> entry = stored.next();
                if (entry.key.startsWith(keyPrefix)) {
                    int split = entry.key.indexOf(KEY_SEPARATOR);
                    clusters.computeIfAbsent(entry.key.substring(0, split), unused -> new LinkedHashMap<>())
                            .put(entry.key.substring(split + 1), codec.decode(entry.value));
                }
            }
        }
        clusters.forEach((clusterId, entries) -> byCluster.put(clusterId, Leader.restore(clusterId, entries)));
    }

    /** By cluster, and not to be changed. */
    Map<String, Leader> all() {
        return byCluster;
    }

    /** A new leader is kept only once it is saved. */
    Leader getOrCreate(String clusterId) {
        return Objects.requireNonNullElseGet(byCluster.get(clusterId), () -> new Leader(clusterId));
    }

    /** Drops what a leader has changed since it was last saved. */
    Leader rollBack(String clusterId) {
        byCluster.remove(clusterId);
        restore(clusterId + KEY_SEPARATOR);
        return getOrCreate(clusterId);
    }

    void save(String clusterId, Leader leader) {
        byCluster.put(clusterId, leader);
        leader.save(
                (key, value) -> store.put(clusterId + KEY_SEPARATOR + key, value == null ? null : codec.encode(value)));
    }
}
