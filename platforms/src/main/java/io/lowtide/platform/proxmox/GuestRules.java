package io.lowtide.platform.proxmox;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.lowtide.event.Limits;
import io.lowtide.event.Require;
import io.lowtide.platform.Mobility;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Remedy;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;

/** Puts all that restricts a guest's moves into the platform's terms. */
final class GuestRules {
    private static final String TAG_PIN = "lowtide-pin";
    private static final String TAG_TOGETHER = "lowtide-with-";
    private static final String TAG_APART = "lowtide-apart-";
    private static final GuestFacts UNCHECKED =
            GuestFacts.tied(new Problem("its disks and devices have yet to be checked", Remedy.MEND_OR_ACCEPT));

    private final ClusterState cluster;
    private final HaRules ha;
    private final Function<Guest, Optional<GuestFacts>> checks;
    private final Map<String, NodeHardware> nodes;
    private final Map<String, Map<String, Double>> freeStorageMib;
    private final Choices choices;
    private final Set<String> inMaintenance;
    private final Set<String> withSdnTrouble;
    private final Map<String, Set<String>> unavailableStorages;

    GuestRules(
            ClusterState cluster,
            Function<Guest, Optional<GuestFacts>> checks,
            Map<String, NodeHardware> nodes,
            Map<String, Map<String, Double>> freeStorageMib,
            Choices choices) {
        this.cluster = cluster;
        this.checks = checks;
        this.nodes = nodes;
        this.freeStorageMib = freeStorageMib;
        this.choices = choices;
        ha = cluster.rules().ha();
        inMaintenance = cluster.inMaintenance();
        withSdnTrouble = cluster.withSdnTrouble();
        unavailableStorages = cluster.unavailableStorages();
    }

    Mobility of(Guest guest) {
        List<String> apart = Stream.concat(ha.antiAffinityGroups(guest.id()).stream(), tags(guest, TAG_APART))
                .map(GuestRules::label)
                .distinct()
                .toList();
        List<String> together = Stream.concat(ha.affinityGroup(guest.id()).stream(), tags(guest, TAG_TOGETHER))
                .map(GuestRules::label)
                .toList();
        GuestFacts facts = checks.apply(guest).orElse(UNCHECKED);
        DiskRules disks = new DiskRules(guest, facts, cluster.rules(), choices);
        Optional<Problem> immovable = reasonImmovable(guest)
                .or(() -> doubt(guest))
                .or(disks::obstacle)
                .or(() -> hiddenBridge(guest, facts))
                .or(() -> apart.size() > Limits.RULES_PER_APP || together.size() > 1
                        ? Optional.of(
                                new Problem("it is in more groups than Lowtide can plan for", Remedy.MEND_OR_ACCEPT))
                        : Optional.empty());
        return new Mobility(
                immovable.orElse(null),
                immovable.isPresent() ? Map.of() : barredNodes(guest, facts, disks),
                new Mobility.Grouping(
                        together.stream().findFirst().orElse(null),
                        apart.stream().limit(Limits.RULES_PER_APP).toList()),
                immovable.isPresent() ? null : disks.toCopy(),
                Map.of(),
                false);
    }

    private Optional<Problem> reasonImmovable(Guest guest) {
        if (guest.tags().contains(TAG_PIN)) {
            return Optional.of(new Problem("it has the tag " + TAG_PIN, "Remove the tag if it may move"));
        }
        if (!guest.lock().isEmpty() && !guest.lock().equals("migrate")) {
            return Optional.of(new Problem(
                    "it is locked (" + guest.lock() + ")", "Wait for the job that holds the lock, or unlock it"));
        }
        if (Set.of("error", "fence", "freeze", "recovery").contains(guest.haState())) {
            return Optional.of(new Problem("its HA state is " + guest.haState(), Remedy.MEND_OR_ACCEPT));
        }
        return guest.isContainer() && !choices.restartContainers()
                ? Optional.of(new Problem(
                        "it is a container, which moves only by a restart (--restart-containers)",
                        new Remedy(
                                "Set --restart-containers",
                                "A container is down for each move, and while its local disks are copied")))
                : Optional.empty();
    }

    private Optional<Problem> doubt(Guest guest) {
        return cluster.rules().holds().stream()
                .filter(hold -> hold.guests().test(guest))
                .findFirst()
                .map(Hold::problem)
                .or(() -> hardware(guest.node()).unknownVersion(guest.node(), choices.unknowns()))
                .or(() -> choices.unknowns().in("its state", ProxmoxSchema.RESOURCE.unknownIn(guest.entry())));
    }

    private NodeHardware hardware(String node) {
        return nodes.getOrDefault(node, NodeHardware.UNKNOWN);
    }

    /** A bridge that does not show even on the guest's own node cannot be looked for on the others. */
    private Optional<Problem> hiddenBridge(Guest guest, GuestFacts facts) {
        return missingBridge(facts, guest.node())
                .map(bridge -> new Problem(
                        Require.oneLine("the token cannot see which nodes have its bridge " + bridge),
                        cluster.rules().rights().seesBridges()
                                ? new Remedy("Define that bridge in the nodes' network configuration, or in SDN")
                                : Rights.GRANT_STORAGE_RIGHT));
    }

    private Optional<String> missingBridge(GuestFacts facts, String node) {
        NodeHardware known = hardware(node);
        return facts.bridges().stream()
                .filter(bridge -> known.known() && !known.bridges().contains(bridge))
                .findFirst();
    }

    private Map<String, String> barredNodes(Guest guest, GuestFacts facts, DiskRules disks) {
        Map<String, String> barred = new TreeMap<>(facts.barredNodes());
        for (String node : nodes.keySet()) {
            ha.barring(guest.id(), node)
                    .or(() -> inMaintenance.contains(node) ? Optional.of("HA maintenance") : Optional.empty())
                    .or(() -> barringHardware(guest, facts, node))
                    .or(() -> cluster.rules()
                            .backups()
                            .leftBy(guest, node)
                            .map(job ->
                                    Require.oneLine("the backup job " + job + ", which covers only " + guest.node())))
                    // A VM whose storage is out of reach goes on running on its source, and a container would stay
                    // down.
                    .or(() -> disks.barring(
                            node,
                            freeStorageMib.getOrDefault(node, Map.of()),
                            guest.isContainer() ? unavailableStorages.getOrDefault(node, Set.of()) : Set.of()))
                    .ifPresent(cause -> barred.put(node, cause));
        }
        barred.remove(guest.node());
        return barred;
    }

    /** A sleeper that was never seen is checked when it has woken. */
    private Optional<String> barringHardware(Guest guest, GuestFacts facts, String node) {
        NodeHardware own = hardware(guest.node());
        NodeHardware other = hardware(node);
        if (!own.known() || !other.known()) {
            return cluster.isOnline(node) ? Optional.of("a CPU or network that is not known yet") : Optional.empty();
        }
        return other.unknownVersion(node, choices.unknowns())
                .map(unused -> "a Proxmox that is newer than Lowtide knows")
                .or(() -> missingBridge(facts, node).map(bridge -> Require.oneLine("the lack of its bridge " + bridge)))
                .or(() ->
                        withSdnTrouble.contains(node) && !Collections.disjoint(facts.bridges(), other.virtualNetworks())
                                ? Optional.of("an SDN configuration that has not been applied there")
                                : Optional.empty())
                .or(() -> guest.isContainer() ? Optional.empty() : barringCpu(facts, own, other));
    }

    /** No CPU type makes a live move between vendors safe. */
    private static Optional<String> barringCpu(GuestFacts facts, NodeHardware own, NodeHardware other) {
        if (!other.cpuVendor().equals(own.cpuVendor())) {
            return Optional.of("its CPU vendor");
        }
        return facts.hostCpu() && !other.cpuModel().equals(own.cpuModel())
                ? Optional.of("its CPU type host")
                : Optional.empty();
    }

    private static Stream<String> tags(Guest guest, String prefix) {
        return guest.tags().stream().filter(tag -> tag.startsWith(prefix));
    }

    /** A group's name must be short enough for an event, and stay distinct. */
    private static String label(String name) {
        return name.getBytes(UTF_8).length <= Limits.LABEL_BYTES
                ? name
                : name.substring(0, 16) + "…" + Integer.toHexString(name.hashCode());
    }
}
