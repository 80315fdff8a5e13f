package io.lowtide.replay.trace;

import io.lowtide.avro.ServerProfile;
import io.lowtide.config.Inventory;
import io.lowtide.config.ServerSize;
import io.lowtide.config.text.Row;
import io.lowtide.platform.ClusterHistory;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Turns a platform's history, which is in cores, into a trace's samples and the servers that it shows. */
final class HistorySink implements ClusterHistory.Sink {
    private final Samples samples;
    private final Row place;
    private final Inventory inventory;
    private final @Nullable PlatformInventory present;
    private final Map<String, ServerSize> sizes = new TreeMap<>();
    private final Set<String> servers = new HashSet<>();

    /** The present cluster says where guests run if the samples do not. */
    HistorySink(Samples samples, String url, Inventory inventory, @Nullable PlatformInventory present) {
        this.samples = samples;
        this.inventory = inventory;
        this.present = present;
        place = Row.at(url);
    }

    @Override
    public void sample(String guestId, long timeMs, double usedCores, double usedMib, String serverId) {
        samples.useMemory(usedMib, Double.NaN);
        samples.add(
                samples.series(guestId, place),
                timeMs,
                Double.NaN,
                usedCores * coreMhz(guestId, serverId),
                serverId,
                place);
    }

    @Override
    public void guestSize(String guestId, String serverId, double cores, double memoryMib) {
        Series guest = samples.series(guestId, place);
        guest.sizeMhz = Math.max(guest.sizeMhz, cores * coreMhz(guestId, serverId));
        guest.memoryMib = Math.max(guest.memoryMib, memoryMib);
    }

    @Override
    public void machineSize(String machineId, double cores, double memoryMib) {
        sizes.merge(
                machineId,
                new ServerSize(cores, memoryMib),
                (one, other) -> new ServerSize(Math.max(one.cores(), cores), Math.max(one.memoryMib(), memoryMib)));
    }

    @Override
    public void server(String machineId) {
        if (!machineId.isEmpty()) {
            servers.add(machineId);
            machineSize(machineId, 0, 0);
        }
    }

    private double coreMhz(String guestId, String serverId) {
        return present != null
                ? present.coreMhzOf(guestId)
                : inventory.coreMhz(
                        serverId,
                        sizes.getOrDefault(serverId, ServerSize.UNKNOWN).cores());
    }

    /** Those whose capacity the history or the inventory gave. */
    List<ServerProfile> servers() {
        return sizes.entrySet().stream()
                .filter(size -> servers.contains(size.getKey()))
                .flatMap(size ->
                        inventory
                                .profile(
                                        size.getKey(),
                                        size.getValue().cores(),
                                        size.getValue().memoryMib())
                                .stream())
                .toList();
    }
}
