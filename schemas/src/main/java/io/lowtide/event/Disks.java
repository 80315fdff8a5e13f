package io.lowtide.event;

import io.lowtide.avro.LocalDisks;
import java.util.Map;
import java.util.TreeMap;

/** What a move copies of an application's local disks. */
public final class Disks {
    private Disks() {}

    /** The MiB to copy, by storage. A target that holds a replica needs less. */
    public static Map<String, Double> toCopy(LocalDisks disks, boolean toReplica) {
        return toReplica ? disks.getUnreplicatedMibByStorage() : disks.getMibByStorage();
    }

    /** The MiB to copy to the best target, which is one with a replica if there is any. */
    public static double leastMib(LocalDisks disks) {
        return sumMib(toCopy(disks, !disks.getReplicaServers().isEmpty()));
    }

    /** Adds in the order of the storages' names, so that rounding does not depend on how the map was built. */
    public static double sumMib(Map<String, Double> mibByStorage) {
        return mibByStorage.isEmpty()
                ? 0
                : new TreeMap<>(mibByStorage).values().stream().reduce(0.0, Double::sum);
    }
}
