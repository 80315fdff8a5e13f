package io.lowtide.platform.fake;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.CopyOnWriteArrayList;

/** What an operator has set up in a {@link FakeProxmox}. */
public final class ProxmoxConfig {
    public static final String TOKEN = "lowtide@pve!agent=0b5d7c1e-5c1a-4f0e-9c5e-1f2a3b4c5d6e";

    public volatile int version = 9;

    /** The datacenter's option crs. */
    public final Map<String, Object> scheduler = new ConcurrentHashMap<>();

    /** They hold on / and propagate. */
    public final Set<String> privileges = concurrent(
            "Sys.Audit",
            "VM.Audit",
            "Datastore.Audit",
            "Pool.Audit",
            "SDN.Audit",
            "VM.Migrate",
            "VM.PowerMgmt",
            "Sys.PowerMgmt");
    /** Guests under a NoAccess rule. */
    public final Set<String> hidden = concurrent();

    /** Storages under a NoAccess rule. */
    public final Set<String> hiddenStorages = concurrent();

    /** Guests that are gone, and whose starts every node still has among its tasks. */
    public final Set<String> destroyed = concurrent();

    public final Set<String> cephHosts = concurrent();
    public final Set<String> withoutMac = concurrent();
    public final Set<String> containers = concurrent();
    public final Set<String> templates = concurrent();
    public final Set<String> haGuests = concurrent();
    public final Map<String, String> tags = new ConcurrentHashMap<>();
    public final Map<String, String> locks = new ConcurrentHashMap<>();
    /** By HA guest, the only nodes that it may run on: a restricted group in version 8, and a strict rule in 9. */
    public final Map<String, String> haNodes = new ConcurrentHashMap<>();

    /** By HA guest, further fields of its rule or group, such as affinity=negative. */
    public final Map<String, Map<String, Object>> haRuleOptions = new ConcurrentHashMap<>();

    /** By HA guest, further fields of its resource. */
    public final Map<String, Map<String, Object>> haOptions = new ConcurrentHashMap<>();

    /** By node, the memory that it uses besides its guests, as for the cache of ZFS. */
    public final Map<String, Double> nodesOwnMib = new ConcurrentHashMap<>();

    /** By HA guest, the state that is asked for, if it is not started. */
    public final Map<String, String> haStates = new ConcurrentHashMap<>();

    public volatile String shutdownPolicy = "conditional";

    /** Nodes that an operator has put into HA maintenance. */
    public final Set<String> inMaintenance = concurrent();

    /** By node, where it is not the usual one. */
    public final Map<String, String> cpuModels = new ConcurrentHashMap<>();

    public final Map<String, Integer> votes = new ConcurrentHashMap<>();

    /** The QDevice's algorithm, ffsplit or lms, or empty without one. */
    public volatile String qdevice = "";

    public volatile boolean qdeviceUnreachable;

    /** Nodes on which the QDevice's daemon does not run. */
    public final Set<String> qdeviceDaemonDown = concurrent();

    /** Further lines in the section quorum of corosync.conf. */
    public volatile String quorumOptions = "";

    /** Nodes whose system report takes too long. */
    public final Set<String> slowReports = concurrent();

    /** By node, its release, where that is not the usual one of its version. */
    public final Map<String, String> releases = new ConcurrentHashMap<>();

    /** By bridge or virtual network, the nodes that have it. All have vmbr0. */
    public final Map<String, Set<String>> bridges = new ConcurrentHashMap<>();

    /** Nodes that have missed the last Apply of SDN. */
    public final Set<String> sdnPending = concurrent();

    /** By node, a storage that it cannot reach. */
    public final Map<String, String> unmounted = new ConcurrentHashMap<>();

    /** Nodes that still run version 8 while the cluster is upgraded. */
    public final Set<String> notUpgraded = concurrent();

    /** By node, its address on the storage network. */
    public final Map<String, String> storageAddresses = new ConcurrentHashMap<>();

    /** By name, as in storage.cfg. */
    public final Map<String, Map<String, Object>> storages = new ConcurrentHashMap<>(Map.of(
            "nas", Map.of("type", "nfs", "shared", 1, "server", "192.0.2.200"),
            "local-lvm", Map.of("type", "lvmthin"),
            "tank", Map.of("type", "zfspool")));

    /** By node, how much of each of its own storages of 1,000 GiB is used. */
    public final Map<String, Integer> usedGib = new ConcurrentHashMap<>();

    /** By guest, the lines of its configuration that differ from a disk of 32 GiB on nas. */
    public final Map<String, Map<String, Object>> guestOptions = new ConcurrentHashMap<>();

    public final Map<String, String> pools = new ConcurrentHashMap<>();

    /** By guest, the target of its replication. */
    public final Map<String, String> replicas = new ConcurrentHashMap<>();

    /** By guest, further fields of its replication job. A schedule is a time of day in UTC, or every so many minutes. */
    public final Map<String, Map<String, Object>> replicationOptions = new ConcurrentHashMap<>();

    /** As in jobs.cfg. A schedule is a time of day in UTC. */
    public final List<Map<String, Object>> backups = new CopyOnWriteArrayList<>();

    /** Nodes on which a backup runs. */
    public final Set<String> backingUp = concurrent();

    private static Set<String> concurrent(String... values) {
        return new ConcurrentSkipListSet<>(List.of(values));
    }

    /** Gives a guest a disk of 32 GiB in the ZFS pool of its node. */
    public void putOnZfs(String id) {
        guestOptions.put(id, Map.of("scsi0", "tank:vm-" + id + "-disk-0,size=32G"));
    }

    /** Whether a storage is set up for a node. */
    public boolean hasStorage(String node, String storage) {
        Object nodes = storages.getOrDefault(storage, Map.of()).get("nodes");
        return nodes == null || List.of(nodes.toString().split(",")).contains(node);
    }

    boolean isVersion9(String node) {
        return version >= 9 && !notUpgraded.contains(node);
    }

    /** Stands in for DNS, in which only addresses and nas.example are known. */
    public static Set<String> resolve(String host) {
        return host.equals("nas.example")
                ? Set.of("10.1.0.4")
                : host.matches("[\\d.]+|.*:.*") ? Set.of(host) : Set.of();
    }
}
