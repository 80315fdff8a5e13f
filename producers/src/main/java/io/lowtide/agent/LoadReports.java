package io.lowtide.agent;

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
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Puts a platform's readings into the terms of a load report. */
final class LoadReports {
    private final Inventory inventory;

    LoadReports(Inventory inventory) {
        this.inventory = inventory;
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
                load.setTraits(Traits.grouped(load.getTraits(), guest.mobility().grouping()));
                apps.add(load);
            }
        }
        Double ownCores = host.ownCores();
        return new ServerManager.Samples(apps, ownCores == null ? null : ownCores * coreMhz * performanceShare);
    }

    private static @Nullable MoveLimits limits(GuestReading guest) {
        Optional<String> immovable = guest.reasonImmovable();
        Mobility mobility = guest.mobility();
        return immovable.isEmpty() && mobility.barredServers().isEmpty() && mobility.localDisks() == null
                ? null
                : new MoveLimits(immovable.orElse(null), mobility.barredServers(), Traits.localDisks(mobility));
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
