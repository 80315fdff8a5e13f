package io.lowtide.agent;

import io.lowtide.avro.AdmissionRequest;
import io.lowtide.avro.AppLoad;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.MoveLimits;
import io.lowtide.config.Inventory;
import io.lowtide.event.Limits;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.Mobility;
import io.lowtide.sam.ServerManager;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Puts a platform's readings into the terms of a load report. */
final class LoadReports {
    /** A guest barred from more servers than this is reported with this many allowed servers, to keep the report small. */
    private static final int MOST_NAMED_SERVERS = 64;

    private final Inventory inventory;
    private final Collection<ManagedServer> servers;

    /** Similar guests share one map of barred servers, so their allowed servers are worked out once an interval. */
    private final IdentityHashMap<Map<String, String>, List<String>> allowedByBars = new IdentityHashMap<>();

    LoadReports(Inventory inventory, Collection<ManagedServer> servers) {
        this.inventory = inventory;
        this.servers = servers;
    }

    void beginInterval() {
        allowedByBars.clear();
    }

    AdmissionRequest admissionRequest(String requestId, GuestReading guest) {
        AppLoad load = inventory.load(
                guest.id(), null, Math.max(1, guest.cores() * inventory.coreMhz("", 0)), guest.memoryMib());
        AdmissionRequest request = new AdmissionRequest(
                requestId,
                guest.id(),
                load.getSizeMhz(),
                load.getMemoryMib(),
                Traits.of(load.getTraits(), guest.mobility()));
        request.setMoveLimits(limits(guest));
        return request;
    }

    /** The guests that are not stopped, and the server's own use. */
    ServerManager.Samples samples(HostReading host, ManagedServer server, double performanceShare) {
        double coreMhz = inventory.coreMhz(host.id(), server.size.cores());
        List<AppLoad> apps = new ArrayList<>(host.guests().size());
        for (GuestReading guest : host.guests()) {
            if (guest.active()) {
                Double cores = guest.demandCores();
                AppLoad load = inventory.load(
                        guest.id(),
                        cores == null ? null : cores * coreMhz * performanceShare,
                        guest.cores() * coreMhz,
                        guest.memoryMib());
                load.setMoveLimits(limits(guest));
                load.setMemoryUsedMib(guest.usedMib());
                load.setTraits(Traits.of(load.getTraits(), guest.mobility()));
                apps.add(load);
            }
        }
        Double ownCores = host.ownCores();
        return new ServerManager.Samples(apps, ownCores == null ? null : ownCores * coreMhz * performanceShare);
    }

    /** Picks half from the servers that answer and half from the rest, so that a sleeper can still be woken for the guest. */
    private List<String> someAllowed(Map<String, String> barred) {
        // The order is arbitrary and stays the same, so that reports do too.
        List<ManagedServer> allowed = servers.stream()
                .filter(server -> !barred.containsKey(server.id))
                .sorted(Comparator.comparingInt(server -> Integer.reverse(server.id.hashCode())))
                .toList();
        return Stream.concat(
                        allowed.stream().filter(server -> !server.answering).limit(MOST_NAMED_SERVERS / 2),
                        Stream.concat(allowed.stream().filter(server -> server.answering), allowed.stream()))
                .distinct()
                .limit(MOST_NAMED_SERVERS)
                .map(server -> server.id)
                .toList();
    }

    private @Nullable MoveLimits limits(GuestReading guest) {
        Optional<String> immovable = guest.reasonImmovable();
        Mobility mobility = guest.mobility();
        Boolean endsSoon = mobility.endsSoon() ? Boolean.TRUE : null;
        if (mobility.barredServers().size() > MOST_NAMED_SERVERS) {
            return new MoveLimits(
                    immovable.orElse(null),
                    Map.of(),
                    Traits.localDisks(mobility),
                    allowedByBars.computeIfAbsent(mobility.barredServers(), this::someAllowed),
                    endsSoon);
        }
        return immovable.isEmpty() && mobility.barredServers().isEmpty() && mobility.localDisks() == null
                ? null
                : new MoveLimits(
                        immovable.orElse(null), mobility.barredServers(), Traits.localDisks(mobility), null, endsSoon);
    }

    /** Adds to a manager's report what only the platform knows. */
    LoadReport complete(LoadReport report, HostReading host) {
        if (host.guests().size() > report.getApps().size()) {
            double coreMhz = inventory.coreMhz(host.id(), host.cores());
            report.setStoppedApps(host.guests().stream()
                    .filter(guest -> !guest.active())
                    .limit(Limits.APPS_PER_SERVER)
                    .map(guest -> inventory.load(guest.id(), null, guest.cores() * coreMhz, guest.memoryMib()))
                    .toList());
        }
        report.setMemoryFreeMib(host.freeMib());
        report.setUnverified(!host.listing().verified());
        report.setDoubt(host.listing().doubt());
        return report;
    }
}
