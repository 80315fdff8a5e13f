package io.lowtide.platform.libvirt;

import io.lowtide.event.Require;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Remedy;
import io.lowtide.platform.Unknowns;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What a running domain's XML says of where it can go. */
record DomainDefinition(@Nullable Problem immovable, List<Requirement> requirements) {
    /** The capabilities are those of the host that it runs on. */
    static DomainDefinition parse(
            String domainXml, String capabilitiesXml, SharedStorage shared, boolean hasSnapshots, Unknowns unknowns) {
        Xml domain = Xml.parse(domainXml);
        return new DomainDefinition(
                hostDevice(domain)
                        .map(cause -> new Problem(cause, Remedy.DETACH_DEVICE))
                        .or(() -> localDisk(domain, shared)
                                .map(cause -> new Problem(
                                        Require.oneLine(cause),
                                        "Put the disk on shared storage, and name that under --shared-storage")))
                        .or(() -> hasSnapshots
                                ? Optional.of(new Problem(
                                        "it has snapshots, with which libvirt moves no guest",
                                        "Delete them, or accept that its server stays on"))
                                : Optional.empty())
                        .or(() -> unknowns.in("its definition", DomainSchema.unknownIn(domain)))
                        .orElse(null),
                Stream.<Stream<? extends Requirement>>of(
                                cpu(domain, capabilitiesXml).stream(), networks(domain), images(domain, shared))
                        .<Requirement>flatMap(some -> some)
                        .distinct()
                        .toList());
    }

    /** In a running guest's XML, a card on a virtual network also names the bridge that it happens to use. */
    private static Stream<Requirement> networks(Xml domain) {
        return domain
                .all("/domain/devices/interface/source[@network or @bridge or (@dev and ../@type='direct')]")
                .stream()
                .map(source -> source.text("@network").isEmpty()
                        ? new Requirement.Interface(source.text("@bridge | @dev"))
                        : new Requirement.Network(source.text("@network")));
    }

    /** An image that libvirt may drop from its drive does not hold a move back. */
    private static Stream<Requirement> images(Xml domain, SharedStorage shared) {
        return domain
                .all(
                        "/domain/devices/disk[readonly]/source[(@file or @dev) and not(@startupPolicy='optional' or @startupPolicy='requisite')]")
                .stream()
                .filter(source -> !shared.holds(source.text("@file | @dev")))
                .map(source -> new Requirement.Image(
                        source.text("@file | @dev"), source.text("../@device").equals("cdrom")));
    }

    private static Optional<String> hostDevice(Xml domain) {
        if (!domain.all("/domain/devices/hostdev | /domain/devices/interface[@type='hostdev']")
                .isEmpty()) {
            return Optional.of("it uses a device of its host");
        }
        return domain.all("/domain/devices/filesystem").isEmpty()
                ? Optional.empty()
                : Optional.of("it uses a folder of its host");
    }

    private static Optional<String> localDisk(Xml domain, SharedStorage shared) {
        for (Xml source : domain.all("/domain/devices/disk[@type!='network' and not(readonly)]/source")) {
            String pool = source.text("@pool");
            String path = source.text("@file | @dev | @dir");
            if (!pool.isEmpty() && !shared.pools().contains(pool)) {
                return Optional.of(
                        "its disk " + source.text("@volume") + " is in the local pool " + pool + " (--shared-storage)");
            }
            if (pool.isEmpty() && !shared.holds(path)) {
                return Optional.of("its disk " + path + " is not known to be on shared storage (--shared-storage)");
            }
        }
        return Optional.empty();
    }

    private static Optional<Requirement.Cpu> cpu(Xml domain, String capabilitiesXml) {
        // A guest in one of these modes sees its host's own CPU, so the target needs all of that CPU's features.
        if (Set.of("host-passthrough", "maximum").contains(domain.text("/domain/cpu/@mode"))) {
            return Xml.parse(capabilitiesXml).all("/capabilities/host/cpu[model]").stream()
                    .findFirst()
                    .map(cpu -> new Requirement.Cpu(cpu.serialize(), null, null));
        }
        return domain.all("/domain/cpu[model]").stream()
                .findFirst()
                .map(cpu -> new Requirement.Cpu(
                        cpu.serialize(), domain.text("/domain/os/type/@arch"), domain.text("/domain/@type")));
    }
}
