package io.lowtide.platform.libvirt;

import static java.util.Objects.requireNonNull;

import io.lowtide.event.Require;
import io.lowtide.platform.ClusterObserver;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.KnownServers;
import io.lowtide.platform.Listing;
import io.lowtide.platform.MachineIdentity;
import io.lowtide.platform.Mobility;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** The domains of some libvirt hosts. A host that hangs holds up no other. */
public final class LibvirtObserver implements ClusterObserver {
    private static final Duration PATIENCE = Duration.ofSeconds(6);

    /** A host that did not answer last time is most likely off, so it is not waited for as long. */
    private static final Duration PATIENCE_WHILE_FAILING = Duration.ofMillis(700);

    private final Map<String, LibvirtHostReader> readers = new LinkedHashMap<>();

    /** Kept while a host sleeps, so that it is not woken for a guest that cannot run on it. */
    private final Map<String, LibvirtSession.Reading> lastReadings = new TreeMap<>();

    /** A writable connection changes nothing here, but may ask what CPUs the hypervisor can emulate. */
    public LibvirtObserver(LibvirtHosts hosts, boolean writable) {
        LibvirtApi api = LibvirtLibrary.load();
        hosts.uris()
                .forEach((serverId, uri) -> readers.put(
                        serverId,
                        new LibvirtHostReader(
                                serverId,
                                uri,
                                () -> new LibvirtSession(new LibvirtConnection(api, uri, writable), uri, hosts))));
    }

    @Override
    public List<HostReading> read() {
        return read(readers.keySet(), true);
    }

    /** Hosts can be asked about the needs of each other's guests only after a first reading has found those needs. */
    @Override
    public List<HostReading> readThoroughly() {
        read(readers.keySet(), false);
        return read();
    }

    @Override
    public List<HostReading> inspect(Set<String> serverIds) {
        return read(serverIds, false);
    }

    private List<HostReading> read(Set<String> serverIds, boolean endsInterval) {
        Set<Requirement> wanted = lastReadings.values().stream()
                .flatMap(reading -> reading.requirements().values().stream())
                .flatMap(List::stream)
                .collect(Collectors.toSet());
        long startNanos = System.nanoTime();
        List<LibvirtHostReader> begun = new ArrayList<>();
        readers.forEach((serverId, reader) -> {
            if (serverIds.contains(serverId) && reader.begin(endsInterval, wanted)) {
                begun.add(reader);
            }
        });
        List<LibvirtSession.Reading> readings = begun.stream()
                .flatMap(reader ->
                        reader
                                .await(startNanos + (reader.failing() ? PATIENCE_WHILE_FAILING : PATIENCE).toNanos())
                                .stream())
                .toList();
        readings.forEach(reading -> lastReadings.put(reading.host().id(), reading));
        return readings.stream()
                .map(reading -> withBarredServers(reading, lastReadings.values()))
                .map(this::doubtIfNamedTwice)
                .toList();
    }

    /** If two URIs lead to one machine, then one of the two servers is not being observed at all. */
    private HostReading doubtIfNamedTwice(HostReading host) {
        String uuid = requireNonNull(lastReadings.get(host.id())).identity().libvirtUuid();
        return lastReadings.values().stream()
                .filter(other -> !uuid.isEmpty()
                        && !other.host().id().equals(host.id())
                        && other.identity().libvirtUuid().equals(uuid))
                .findFirst()
                .map(
                        other -> host.with(
                                host.guests(),
                                Listing.doubted(
                                        "it gives the same UUID as "
                                                + other.host().id()
                                                + ", so both URIs lead to one machine; correct them, or give each host its own host_uuid")))
                .orElse(host);
    }

    @Override
    public KnownServers knownServers() {
        return new KnownServers(readers.keySet(), true);
    }

    @Override
    public Map<String, MachineIdentity> identities() {
        Map<String, MachineIdentity> identities = new TreeMap<>();
        lastReadings.forEach((serverId, reading) ->
                identities.put(serverId, reading.identity().machine()));
        return identities;
    }

    @Override
    public Map<String, String> definitions(String serverId) {
        LibvirtSession.Reading last = lastReadings.get(serverId);
        return last == null ? Map.of() : last.definitions();
    }

    /** Adds to each guest the hosts on which it cannot run. */
    static HostReading withBarredServers(LibvirtSession.Reading source, Collection<LibvirtSession.Reading> all) {
        List<GuestReading> guests = new ArrayList<>();
        for (GuestReading guest : source.host().guests()) {
            Map<String, String> barred = new TreeMap<>();
            for (LibvirtSession.Reading other : all) {
                if (!other.host().id().equals(source.host().id())) {
                    barring(guest, source, other)
                            .ifPresent(cause -> barred.put(other.host().id(), Require.oneLine(cause)));
                }
            }
            guests.add(guest.with(new Mobility(guest.mobility().immovable(), barred)));
        }
        return source.host().with(guests, source.host().listing());
    }

    private static Optional<String> barring(
            GuestReading guest, LibvirtSession.Reading source, LibvirtSession.Reading target) {
        if (guest.cores() > target.host().cores()) {
            return Optional.of("its " + Math.round(guest.cores()) + " vCPUs");
        }
        String uuid = source.uuids().get(guest.id());
        String uuidThere = target.uuids().get(guest.id());
        if (uuid != null && uuidThere != null && !uuid.equals(uuidThere)) {
            return Optional.of("a domain there with its name and another UUID");
        }
        if (uuid != null && uuidThere == null && target.uuids().containsValue(uuid)) {
            return Optional.of("a domain there with its UUID and another name");
        }
        return source.requirements().getOrDefault(guest.id(), List.of()).stream()
                .filter(wanted -> wanted.strict() || !source.missing().getOrDefault(wanted, true))
                .filter(wanted -> target.missing().getOrDefault(wanted, false))
                .findFirst()
                .map(Requirement::describe);
    }

    @Override
    public void close() {
        readers.values().forEach(LibvirtHostReader::close);
    }
}
