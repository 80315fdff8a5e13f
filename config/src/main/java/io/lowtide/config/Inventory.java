package io.lowtide.config;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.ServerProfile;
import io.lowtide.config.text.Names;
import io.lowtide.event.Defaults;
import io.lowtide.event.Limits;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The operator's list of servers and applications. Telemetry fills in each size that is 0. */
public final class Inventory {
    private static final AppLoad UNLISTED = new AppLoad();

    private final Map<String, ServerProfile> servers = new LinkedHashMap<>();
    private final Map<String, AppLoad> apps = new HashMap<>();
    private final double coreMhz;
    private final Map<String, ServerSize> members;

    public Inventory(List<ServerProfile> servers, List<AppLoad> apps, double coreMhz) {
        this(servers, apps, coreMhz, Map.of());
    }

    public Inventory(List<ServerProfile> servers, List<AppLoad> apps, double coreMhz, Map<String, ServerSize> members) {
        this.members = members;
        servers.forEach(server -> this.servers.put(server.getServerId(), server));
        apps.forEach(app -> this.apps.put(Names.normal(app.getAppId()), app));
        this.coreMhz = coreMhz;
    }

    public Set<String> appIds() {
        return apps.keySet();
    }

    public Set<String> serverIds() {
        return servers.keySet();
    }

    /** Further servers, each with a size that only holds until telemetry gives one. */
    public Map<String, ServerSize> members() {
        return members;
    }

    /** Empty if neither the inventory nor telemetry gives the server's capacity. */
    public Optional<ServerProfile> profile(String serverId, double cores, double memoryMib) {
        ServerProfile listed = servers.get(serverId);
        double cpuMhz = listed != null && listed.getCpuMhz() > 0 ? listed.getCpuMhz() : cores * coreMhz;
        ServerProfile found = Profiles.generic(serverId, cpuMhz, memoryMib > 0 ? memoryMib : null);
        ServerProfile profile = listed == null ? found : Defaults.copy(listed);
        profile.setCpuMhz(cpuMhz);
        profile.setMemoryMib(profile.getMemoryMib() == null ? found.getMemoryMib() : profile.getMemoryMib());
        profile.setWatts(profile.getWatts().isEmpty() ? found.getWatts() : profile.getWatts());
        return cpuMhz > 0 ? Optional.of(profile) : Optional.empty();
    }

    /** What one of the server's cores is worth at full speed. */
    public double coreMhz(String serverId, double cores) {
        ServerProfile listed = servers.get(serverId);
        return listed != null && listed.getCpuMhz() > 0 && cores > 0 ? listed.getCpuMhz() / cores : coreMhz;
    }

    /** An application's entry in a report. What the inventory gives takes the place of the sizes that were observed. */
    public AppLoad load(String appId, @Nullable Double cpuMhz, double sizeMhz, double memoryMib) {
        AppLoad listed = apps.isEmpty() ? UNLISTED : apps.getOrDefault(Names.normal(appId), UNLISTED);
        return new AppLoad(
                appId,
                cpuMhz == null ? null : Math.min(Limits.QUANTITY, cpuMhz),
                listed.getSizeMhz() > 0 ? listed.getSizeMhz() : sizeMhz,
                listed.getMemoryMib() > 0 ? listed.getMemoryMib() : memoryMib,
                listed.getTraits());
    }
}
