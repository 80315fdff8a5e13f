package io.lowtide.event;

import io.lowtide.avro.LocalDisks;
import java.util.Map;
import java.util.TreeMap;

/** What a move copies of an application's local disks. */
public final class Disks {
    private Disks() {}

    /** By storage. */
    public static Map<String, Double> toCopy(LocalDisks disks, boolean toReplica) {
        return toReplica ? disks.getUnreplicatedMibByStorage() : disks.getMibByStorage();
    }

    /** To the target that needs least. */
    public static double leastMib(LocalDisks disks) {
        return sumMib(toCopy(disks, !disks.getReplicaServers().isEmpty()));
    }

    /** In the order of their names, so that rounding does not depend on how the map was built. */
    public static double sumMib(Map<String, Double> mibByStorage) {
        return mibByStorage.isEmpty()
                ? 0
                : new TreeMap<>(mibByStorage).values().stream().reduce(0.0, Double::sum);
    }
}
