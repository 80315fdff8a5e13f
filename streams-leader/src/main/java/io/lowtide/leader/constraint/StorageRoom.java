package io.lowtide.leader.constraint;

import io.lowtide.leader.state.App;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * The disks that are copied to a server fit in its storage. That is no {@link io.lowtide.leader.state.Resource}, since a
 * server may have many storages, and what an application needs depends on whether the server has a replica of it.
 */
final class StorageRoom implements Constraint {
    @Override
    public Optional<String> violation(Arrival arrival) {
        Map<String, Double> freeMib = arrival.server().spec().profile().getFreeStorageMib();
        if (freeMib == null) {
            return Optional.empty();
        }
        Map<String, Double> neededMib = new TreeMap<>();
        for (App app : arrival.apps()) {
            app.mobility().disksMibTo(arrival.server()).keySet().forEach(storage -> neededMib.put(storage, 0.0));
        }
        Stream.concat(arrival.apps().stream(), arrival.target().awaited().stream())
                .forEach(app -> app.mobility()
                        .disksMibTo(arrival.server())
                        .forEach((storage, mib) -> neededMib.computeIfPresent(storage, (unused, sum) -> sum + mib)));
        return neededMib.entrySet().stream()
                .filter(need -> need.getValue() > freeMib.getOrDefault(need.getKey(), Double.POSITIVE_INFINITY))
                .findFirst()
                .map(need -> "the room in the storage " + need.getKey());
    }
}
