package io.lowtide.faults;

import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.platform.Unknowns;
import io.lowtide.platform.fake.ProxmoxConfig;
import io.lowtide.platform.proxmox.Choices;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/** Gives a Proxmox cluster needs that Proxmox does not enforce, such as backups and replicas, and checks that no move or shutdown breaks one. */
final class ProxmoxTraps {
    final Choices choices;
    long deviceChangedMs;

    private final World world;
    private final SeededRandom random;
    private final ProxmoxConfig config;
    private final String fileServer;
    private final String backupNode;
    private final Set<String> backedUp = new HashSet<>();
    private final Set<String> withDevice = new HashSet<>();
    private final Set<String> onZfs = new HashSet<>();
    private final Set<String> withBridge = new HashSet<>();
    private final Set<String> withScript = new HashSet<>();
    private final Set<String> onSan = new HashSet<>();
    private final Set<String> underNewRule = new HashSet<>();

    /** By HA guest, the nodes that a strict rule has it avoid. */
    private final Map<String, Set<String>> avoided = new TreeMap<>();

    private final boolean newRules;

    ProxmoxTraps(World world, SeededRandom random, ProxmoxConfig config) {
        this.world = world;
        this.random = random;
        this.config = config;
        choices = new Choices(
                true,
                random.pick(List.of(Choices.DiskMoves.values())),
                random.chance(0.4),
                random.chance(0.3) ? Duration.ofHours(12) : null,
                Unknowns.NONE_ACCEPTED);
        if (choices.bareMajority() && random.chance(0.7)) {
            config.haGuests.clear();
        }
        config.shutdownPolicy = random.chance(0.5) ? "migrate" : "conditional";
        fileServer = random.chance(0.5) ? anyNode() : "";
        if (!fileServer.isEmpty()) {
            config.storageAddresses.put(fileServer, "10.1.0.4");
            config.storages.put("nas", Map.of("type", "nfs", "shared", 1, "server", "nas.example"));
        }
        backupNode = anyNode();
        boolean mixedVendors = random.chance(0.3);
        world.hosts.keySet().stream()
                .filter(unused -> mixedVendors && random.chance(0.5))
                .forEach(node -> config.cpuModels.put(node, "AMD EPYC 7313P"));
        world.barred =
                (guest, host) -> violation(guest.id, guest.host.id(), host.id()).isPresent();
        if (random.chance(0.15)) {
            config.privileges.remove(random.pick(List.of("Datastore.Audit", "SDN.Audit")));
        }
        if (!fileServer.isEmpty() && random.chance(0.15)) {
            config.hiddenStorages.add("nas");
        }
        config.bridges.put("vmbr1", someNodes());
        config.storages.put("san", Map.of("type", "dir", "shared", 1, "nodes", String.join(",", someNodes())));
        newRules = random.chance(0.12);
        if (random.chance(0.4)) {
            config.qdevice = world.hosts.size() % 2 == 0 ? "ffsplit" : "lms";
            disturbDevice();
        }
    }

    private Set<String> someNodes() {
        Set<String> some = new TreeSet<>(Set.of(anyNode()));
        world.hosts.keySet().stream().filter(unused -> random.chance(0.4)).forEach(some::add);
        return some;
    }

    /** The QDevice comes up, loses one daemon or all, or gets out of reach. */
    void disturbDevice() {
        config.qdeviceDaemonDown.clear();
        if (random.chance(0.4)) {
            config.qdeviceDaemonDown.addAll(random.chance(0.6) ? world.hosts.keySet() : Set.of(anyNode()));
        }
        deviceChangedMs = world.nowMs;
        config.qdeviceUnreachable = random.chance(0.2);
    }

    private String anyNode() {
        return random.pick(world.hosts.keySet());
    }

    /** For a guest that an operator has just made. */
    void define(World.Guest guest) {
        if (guest.knownUnmovable) {
            // It has a local disk, which is no limit where that may be copied.
            config.guestOptions.put(
                    guest.id, choices.diskMoves() == Choices.DiskMoves.ALL ? Map.of("hostpci0", "01:00") : Map.of());
            return;
        }
        if (random.chance(0.2)) {
            config.containers.add(guest.id);
            if (random.chance(0.25)) {
                withDevice.add(guest.id);
                config.guestOptions.put(guest.id, Map.of("dev0", "/dev/ttyUSB0"));
            } else if (random.chance(0.25)) {
                withScript.add(guest.id);
                config.guestOptions.put(guest.id, Map.of("hookscript", "local-lvm:snippets/up.sh"));
            } else if (config.hasStorage(guest.host.id(), "san")) {
                onSan.add(guest.id);
                config.guestOptions.put(guest.id, Map.of("mp0", "san:subvol-" + guest.id + "-disk-1,mp=/data,size=8G"));
            }
        } else if (random.chance(0.2) && config.bridges.get("vmbr1").contains(guest.host.id())) {
            withBridge.add(guest.id);
            config.guestOptions.put(guest.id, Map.of("net1", "virtio=BC:24:11:00:00:02,bridge=vmbr1"));
        } else if (random.chance(0.1)) {
            onZfs.add(guest.id);
            config.putOnZfs(guest.id);
            String target = anyNode();
            if (random.chance(0.7) && !target.equals(guest.host.id())) {
                config.replicas.put(guest.id, target);
            }
        }
        if (config.haGuests.contains(guest.id) && (newRules || random.chance(0.4))) {
            defineHaRule(guest);
        }
        if (random.chance(0.3)) {
            backedUp.add(guest.id);
            config.backups.add(
                    Map.of("id", "for" + guest.id, "vmid", guest.id, "node", backupNode, "schedule", "02:00"));
        }
    }

    private void defineHaRule(World.Guest guest) {
        Set<String> others = someNodes();
        others.remove(guest.host.id());
        if (newRules) {
            underNewRule.add(guest.id);
            config.haNodes.put(guest.id, String.join(",", world.hosts.keySet()));
            config.haRuleOptions.put(guest.id, Map.of("max-distance", 0));
        } else if (config.version >= 9 && !others.isEmpty()) {
            avoided.put(guest.id, others);
            config.haNodes.put(guest.id, String.join(",", others));
            config.haRuleOptions.put(guest.id, Map.of("affinity", "negative"));
        }
    }

    private Optional<String> violation(String id, String source, String target) {
        if (underNewRule.contains(id)) {
            return Optional.of("AN_UNKNOWN_RULE_MOVES_NOTHING");
        }
        if (avoided.getOrDefault(id, Set.of()).contains(target)) {
            return Optional.of("A_GUEST_STAYS_OFF_THE_NODES_TO_AVOID");
        }
        if (withBridge.contains(id) && !config.bridges.get("vmbr1").contains(target)) {
            return Optional.of("A_GUEST_KEEPS_ITS_BRIDGE");
        }
        if (withScript.contains(id)) {
            return Optional.of("A_CONTAINER_KEEPS_ITS_HOOK_SCRIPT");
        }
        if (onSan.contains(id) && !config.hasStorage(target, "san")) {
            return Optional.of("A_CONTAINER_KEEPS_ITS_STORAGE");
        }
        if (backedUp.contains(id) && source.equals(backupNode)) {
            return Optional.of("A_GUEST_STAYS_IN_ITS_BACKUP");
        }
        if (withDevice.contains(id)) {
            return Optional.of("A_CONTAINER_KEEPS_ITS_DEVICE");
        }
        if (!config.containers.contains(id)
                && config.cpuModels.containsKey(source) != config.cpuModels.containsKey(target)) {
            return Optional.of("A_VM_KEEPS_ITS_CPU_VENDOR");
        }
        if (!config.replicas.getOrDefault(id, target).equals(target)) {
            return Optional.of("A_REPLICATED_GUEST_STAYS_WITH_ITS_REPLICA");
        }
        boolean allowed = choices.diskMoves() == Choices.DiskMoves.ALL
                || (choices.diskMoves() == Choices.DiskMoves.REPLICATED && target.equals(config.replicas.get(id)));
        return onZfs.contains(id) && !allowed ? Optional.of("DISKS_ARE_COPIED_ONLY_IF_ALLOWED") : Optional.empty();
    }

    void beforeMove(String id, String source, String target) {
        violation(id, source, target).ifPresent(invariant -> hold(invariant, false, id + " to " + target));
    }

    /** Whether the quorum must outlast the loss of any one voter. */
    boolean needsSpareVote() {
        return !choices.bareMajority() || !config.haGuests.isEmpty();
    }

    /** With shutdown_policy=migrate every sleeper shows as in maintenance, and a wake for that would be followed by a sleep. */
    void atEnd(List<Decision> decisions) {
        decisions.stream()
                .filter(made -> made.getKind() == DecisionKind.WAKE)
                .forEach(wake -> hold(
                        "NO_WAKE_UNDOES_A_SLEEP", !wake.getExplanation().contains("maintenance"), wake.getServerId()));
    }

    /** The staying nodes are the others that are up, and not on their way down. */
    void beforeShutdown(String node, List<String> staying) {
        avoided.values().stream()
                .filter(nodes -> !nodes.contains(node) && world.hosts.size() - nodes.size() > 1)
                .forEach(nodes -> hold(
                        "A_GUEST_KEEPS_A_NODE_TO_FAIL_OVER_TO",
                        staying.stream().filter(other -> !nodes.contains(other)).count() >= 2,
                        node));
        hold("A_FILE_SERVER_STAYS_ON", !node.equals(fileServer), node);
        for (World.Guest guest : world.guests.values()) {
            boolean here = guest.host != null && guest.host.id().equals(node);
            hold(
                    "A_REPLICAS_TARGET_STAYS_ON",
                    guest.host == null
                            || here
                            || (choices.jobLag() != null && !config.haGuests.contains(guest.id))
                            || !node.equals(config.replicas.get(guest.id)),
                    node);
            hold(
                    "A_STOPPED_GUEST_IS_BACKED_UP",
                    choices.jobLag() != null || !(here && backedUp.contains(guest.id) && node.equals(backupNode)),
                    node);
            hold("NO_NODE_IS_FENCED_FOR_ITS_SLEEP", !(here && config.haGuests.contains(guest.id)), node);
        }
    }

    private static void hold(String invariant, boolean condition, String evidence) {
        if (!condition) {
            throw new AssertionError(invariant + ": " + evidence);
        }
    }
}
