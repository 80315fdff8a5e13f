package io.lowtide.platform.libvirt;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.platform.CpuRates;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.GuestState;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.Listing;
import io.lowtide.platform.Mobility;
import io.lowtide.platform.Problem;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What is read over one connection to a host. For one thread at a time. */
final class LibvirtSession implements AutoCloseable {
    /** A disk or device can be attached to a running guest, so its definition is read again after this long. */
    private static final long DEFINITION_NANOS = Duration.ofMinutes(1).toNanos();

    private final LibvirtConnection connection;
    private final String uri;
    private final LibvirtHosts hosts;
    private final CpuRates rates = new CpuRates();
    private final Map<Requirement, Boolean> missing = new HashMap<>();
    private final Map<String, DomainDefinition> definitions = new HashMap<>();
    private final Map<String, String> definitionXml = new HashMap<>();
    private long definitionsReadNanos = System.nanoTime();
    private @Nullable HostIdentity identity;

    /**
     * One reading of a host. Its guests know nothing of other hosts yet.
     *
     * @param requirements what each guest needs, by its name
     * @param missing whether this host lacks each thing that it has been asked about
     * @param uuids of the domains that are defined on it, by name
     * @param definitions the XML of each running domain, by name
     */
    record Reading(
            HostReading host,
            Map<String, List<Requirement>> requirements,
            Map<Requirement, Boolean> missing,
            Map<String, String> uuids,
            HostIdentity identity,
            Map<String, String> definitions) {}

    LibvirtSession(LibvirtConnection connection, String uri, LibvirtHosts hosts) {
        this.uri = uri;
        this.connection = connection;
        this.hosts = hosts;
    }

    /** A list that lacks a domain would hide it, so any failure fails the whole reading. */
    Reading read(String serverId, boolean endsInterval, Set<Requirement> ofOtherHosts) {
        identity = identity == null ? HostIdentity.read(connection, uri) : identity;
        Set<String> autostart = connection.autostartDomains();
        List<DomainStats> domains = connection.domains();
        OptionalDouble busySeconds = connection.busySeconds();
        OptionalDouble freeMib = connection.freeMib();
        rates.begin(System.nanoTime(), endsInterval);
        readDefinitions(domains);
        List<GuestReading> guests = new ArrayList<>();
        Map<String, List<Requirement>> requirements = new HashMap<>();
        Map<String, String> xmlByName = new HashMap<>();
        for (DomainStats domain : domains) {
            Optional.ofNullable(definitionXml.get(key(domain))).ifPresent(xml -> xmlByName.put(domain.name(), xml));
            DomainDefinition definition = definitions.get(key(domain));
            guests.add(guest(
                    domain, definition == null ? null : definition.immovable(), autostart.contains(domain.name())));
            if (definition != null) {
                requirements.put(domain.name(), definition.requirements());
            }
        }
        guests.sort(Comparator.comparing(GuestReading::id));
        Stream.concat(ofOtherHosts.stream(), requirements.values().stream().flatMap(List::stream))
                .forEach(wanted -> missing.computeIfAbsent(wanted, unused -> wanted.isMissing(connection)));
        LibvirtConnection.Node node = connection.node();
        Double busyCores = busySeconds.isPresent() ? rates.cores("host", busySeconds.getAsDouble()) : null;
        return new Reading(
                new HostReading(
                        serverId,
                        node.cpus(),
                        node.memoryMib(),
                        HostReading.ownCores(busyCores, guests),
                        guests,
                        Listing.VERIFIED,
                        freeMib.isPresent() ? freeMib.getAsDouble() : null),
                requirements,
                Map.copyOf(missing),
                connection.domainUuids(),
                identity,
                xmlByName);
    }

    private static String key(DomainStats domain) {
        return domain.runId() + " " + domain.name();
    }

    private GuestReading guest(DomainStats domain, @Nullable Problem immovable, boolean autostart) {
        boolean counting = domain.state() != GuestState.STOPPED && domain.cpuSeconds() > 0;
        Double used = counting ? rates.cores("used " + key(domain), domain.cpuSeconds()) : null;
        Double waited =
                counting && domain.waitSeconds() > 0 ? rates.cores("wait " + key(domain), domain.waitSeconds()) : null;
        return new GuestReading(
                domain.name(),
                domain.state(),
                used,
                requireNonNullElse(waited, 0.0),
                domain.vcpus(),
                domain.memoryMib(),
                new Mobility(immovable, Map.of()),
                autostart,
                domain.usedMib() > 0 ? domain.usedMib() : null);
    }

    private void readDefinitions(List<DomainStats> domains) {
        if (System.nanoTime() - definitionsReadNanos > DEFINITION_NANOS) {
            definitions.clear();
            definitionXml.clear();
            // Networks and files come and go too, but a CPU does not.
            missing.keySet().removeIf(wanted -> !(wanted instanceof Requirement.Cpu));
            definitionsReadNanos = System.nanoTime();
        }
        List<DomainStats> unread = domains.stream()
                .filter(domain -> domain.state() == GuestState.RUNNING && !definitions.containsKey(key(domain)))
                .toList();
        if (unread.isEmpty()) {
            return;
        }
        String capabilities = connection.capabilitiesXml();
        SharedStorage shared = SharedStorage.of(hosts.sharedPaths(), connection.storagePoolXml());
        for (DomainStats domain : unread) {
            try {
                definitions.put(
                        key(domain),
                        DomainDefinition.parse(
                                connection.domainXml(domain.name()),
                                capabilities,
                                shared,
                                connection.hasSnapshots(domain.name()),
                                hosts.unknowns()));
                connection.definitionXml(domain.name()).ifPresent(xml -> definitionXml.put(key(domain), xml));
            } catch (LibvirtException e) {
                // The domain may have left since it was listed.
                if (!e.noSuchDomain()) {
                    throw e;
                }
            }
        }
    }

    @Override
    public void close() {
        connection.close();
    }
}
