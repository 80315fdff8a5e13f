package io.lowtide.platform.proxmox;

import io.lowtide.event.Require;
import io.lowtide.model.Units;
import io.lowtide.platform.Mobility;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Remedy;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Where a guest's local disks let it go, and what a move copies of them. */
final class DiskRules {
    private final Guest guest;
    private final GuestFacts facts;
    private final Storages storages;
    private final Choices.DiskMoves allowed;
    private final boolean hasJob;
    private final List<String> replicas;

    DiskRules(Guest guest, GuestFacts facts, ClusterRules rules, Choices choices) {
        this.guest = guest;
        this.facts = facts;
        storages = rules.storages();
        // A container's disks are copied while it is stopped, which the operator has allowed along with its restart.
        allowed = guest.isContainer() ? Choices.DiskMoves.ALL : choices.diskMoves();
        hasJob = rules.replication().hasJobFor(guest);
        replicas = rules.replication().targetsOf(guest);
    }

    private boolean isReplicated(Volume volume) {
        return !replicas.isEmpty()
                && storages.canReplicate(volume.storage())
                && !volume.isCloudInit()
                && !volume.options().contains("replicate=0");
    }

    private Optional<Volume> first(Predicate<Volume> chosen) {
        return facts.localVolumes().stream().filter(chosen).findFirst();
    }

    /** Whether a move must carry {@code with-local-disks}. */
    boolean needPermission() {
        return !guest.isContainer() && first(Volume::needsPermission).isPresent();
    }

    /** A running VM takes the snapshots of a local disk along only by replication. */
    private boolean hasSnapshots(Volume volume) {
        return !guest.isContainer() && facts.hasSnapshots() && !volume.isCloudInit() && !volume.isUnused();
    }

    /** What keeps it on its node: its other ties, or its disks. */
    Optional<Problem> obstacle() {
        if (facts.tie() != null) {
            return Optional.of(facts.tie());
        }
        return first(volume -> hasSnapshots(volume) && !isReplicated(volume))
                .map(volume -> problem(
                        volume,
                        ", and has snapshots",
                        new Remedy("Remove its snapshots, replicate the disk, or put it on shared storage")))
                .or(
                        () -> first(volume -> allowed != Choices.DiskMoves.ALL
                                        && volume.needsPermission()
                                        && !isReplicated(volume))
                                .map(
                                        volume -> problem(
                                                volume,
                                                "",
                                                new Remedy(
                                                        "Put the disk on shared storage, or set --move-local-disks to all",
                                                        "A move then copies whole disks, which loads the network and the storage for minutes or hours"))))
                .or(() -> first(volume -> allowed == Choices.DiskMoves.NONE && volume.needsPermission())
                        .map(volume -> problem(
                                volume,
                                ", with a replica on " + Units.names(replicas),
                                new Remedy(
                                        "Set --move-local-disks to replicated",
                                        "A move first copies what has changed since the last replication"))));
    }

    private static Problem problem(Volume volume, String more, Remedy remedy) {
        return new Problem(Require.oneLine("its disk " + volume.id() + " is on its node's own storage" + more), remedy);
    }

    /** What rules a node out, given how much its storages can take, and which it cannot reach. */
    Optional<String> barring(String node, Map<String, Double> freeMib, Set<String> unavailable) {
        boolean replica = replicas.contains(node);
        // Proxmox refuses any other node, or for an HA guest lets the replication break.
        if (hasJob && !replica) {
            return Optional.of("the lack of a replica of its disks");
        }
        return Stream.concat(
                        facts.storages().stream(), facts.localVolumes().stream().map(Volume::storage))
                .filter(storage -> storages.isMissingOn(storage, node) || unavailable.contains(storage))
                .findFirst()
                .map(storage -> "the lack of the storage " + storage)
                .or(() -> mibByStorage(volume -> !replica || !isReplicated(volume)).entrySet().stream()
                        .filter(need -> need.getValue() > freeMib.getOrDefault(need.getKey(), Double.POSITIVE_INFINITY))
                        .findFirst()
                        .map(need -> "the room in the storage " + need.getKey()));
    }

    /** Null if a move copies none. */
    Mobility.@Nullable Disks toCopy() {
        return facts.localVolumes().isEmpty()
                ? null
                : new Mobility.Disks(
                        mibByStorage(volume -> true), replicas, mibByStorage(volume -> !isReplicated(volume)));
    }

    private Map<String, Double> mibByStorage(Predicate<Volume> chosen) {
        Map<String, Double> sums = new TreeMap<>();
        facts.localVolumes().stream()
                .filter(chosen)
                .forEach(volume -> sums.merge(volume.storage(), volume.mib(), Double::sum));
        return sums;
    }
}
