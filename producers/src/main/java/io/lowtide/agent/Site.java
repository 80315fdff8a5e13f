package io.lowtide.agent;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.ServerProfile;
import io.lowtide.event.Defaults;
import io.lowtide.event.Limits;
import io.lowtide.sam.Machines;
import io.lowtide.telemetry.TelemetrySource;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** What the operator says of the servers and applications, which telemetry completes. A size of 0 is left to it. */
public final class Site {
    private final Map<String, ServerProfile> servers = new LinkedHashMap<>();
    private final Map<String, AppLoad> apps = new HashMap<>();
    private final double coreMhz;

    public Site(List<ServerProfile> servers, List<AppLoad> apps, double coreMhz) {
        servers.forEach(server -> this.servers.put(server.getServerId(), server));
        apps.forEach(app -> this.apps.put(app.getAppId(), app));
        this.coreMhz = coreMhz;
    }

    Set<String> appIds() {
        return apps.keySet();
    }

    Set<String> serverIds() {
        return servers.keySet();
    }

    /** Empty if neither knows the server's capacity. */
    public Optional<ServerProfile> profile(TelemetrySource.Host host) {
        ServerProfile listed = servers.get(host.id());
        double cpuMhz = listed != null && listed.getCpuMhz() > 0 ? listed.getCpuMhz() : host.cores() * coreMhz;
        ServerProfile found = Machines.generic(host.id(), cpuMhz, host.memoryMib() > 0 ? host.memoryMib() : null);
        ServerProfile profile = listed == null ? found : Defaults.copy(listed);
        profile.setCpuMhz(cpuMhz);
        profile.setMemoryMib(profile.getMemoryMib() == null ? found.getMemoryMib() : profile.getMemoryMib());
        profile.setWatts(profile.getWatts().isEmpty() ? found.getWatts() : profile.getWatts());
        return cpuMhz > 0 ? Optional.of(profile) : Optional.empty();
    }

    /** What one of the server's cores is worth at full speed. */
    public double coreMhz(TelemetrySource.Host host) {
        ServerProfile listed = servers.get(host.id());
        return listed != null && listed.getCpuMhz() > 0 && host.cores() > 0
                ? listed.getCpuMhz() / host.cores()
                : coreMhz;
    }

    AppLoad load(TelemetrySource.Usage usage, double mhzPerCore, double performanceShare) {
        AppLoad listed = apps.getOrDefault(usage.id(), new AppLoad());
        return new AppLoad(
                usage.id(),
                usage.usedCores() == null
                        ? null
                        : Math.min(Limits.QUANTITY, usage.usedCores() * mhzPerCore * performanceShare),
                listed.getSizeMhz() > 0 ? listed.getSizeMhz() : usage.cores() * mhzPerCore,
                listed.getMemoryMib() > 0 ? listed.getMemoryMib() : usage.memoryMib(),
                listed.getTraits());
    }
}
