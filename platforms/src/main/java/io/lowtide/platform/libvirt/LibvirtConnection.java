package io.lowtide.platform.libvirt;

import com.sun.jna.Memory;
import com.sun.jna.Native;
import com.sun.jna.Pointer;
import com.sun.jna.ptr.IntByReference;
import com.sun.jna.ptr.LongByReference;
import com.sun.jna.ptr.PointerByReference;
import io.lowtide.platform.GuestState;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** One connection to one host. Each method blocks, and throws {@link LibvirtException}. For one thread at a time. */
final class LibvirtConnection implements AutoCloseable {
    /** A host that stops answering is dropped after about six seconds. */
    private static final int KEEP_ALIVE_SECONDS = 2;

    private static final int KEEP_ALIVE_MISSES = 2;

    // The values of libvirt's enumerations, from its headers.
    private static final int STATS_STATE_CPU_BALLOON_VCPU = 0b1111;
    private static final int STATS_NOWAIT = 1 << 29;
    private static final int LIST_AUTOSTART = 1 << 10;
    private static final int LIST_ACTIVE = 1 << 1;
    private static final int XML_SECURE = 1;
    private static final int XML_INACTIVE = 1 << 1;
    private static final int XML_UPDATE_CPU = 1 << 2;
    private static final int MIGRATE_LIVE = 1;
    private static final int MIGRATE_PEER2PEER = 1 << 1;
    private static final int MIGRATE_PERSIST_DEST = 1 << 3;
    private static final int MIGRATE_UNDEFINE_SOURCE = 1 << 4;
    private static final int MIGRATE_ABORT_ON_ERROR = 1 << 12;
    private static final int CPU_INCOMPATIBLE = 0;
    private static final int WHOLE_HOST = -1;
    private static final int NODE_STAT_NAME_BYTES = 80;
    private static final int NODE_STAT_BYTES = NODE_STAT_NAME_BYTES + Long.BYTES;

    /** Larger than any structure that libvirt is asked to fill. */
    private static final int STRUCTURE_BYTES = 256;

    private final LibvirtApi api;
    private final String uri;
    private final boolean writable;
    private final Pointer connection;

    record Node(int cpus, double memoryMib) {}

    LibvirtConnection(LibvirtApi api, String uri, boolean writable) {
        this.api = api;
        this.uri = uri;
        this.writable = writable;
        connection = checked(writable ? api.virConnectOpen(uri) : api.virConnectOpenReadOnly(uri));
        // A driver inside this process has no keep-alive, and needs none.
        api.virConnectSetKeepAlive(connection, KEEP_ALIVE_SECONDS, KEEP_ALIVE_MISSES);
    }

    Node node() {
        try (Memory info = new Memory(STRUCTURE_BYTES)) {
            checked(api.virNodeGetInfo(connection, info));
            // virNodeInfo starts with a model name of 32 bytes, the memory in KiB and the number of CPUs.
            return new Node(
                    info.getInt(32 + Native.LONG_SIZE),
                    (double) info.getNativeLong(32).longValue() / 1024);
        }
    }

    /** The time that all of the host's CPUs together have been busy, if it says. */
    OptionalDouble busySeconds() {
        return sumOfStats(api::virNodeGetCPUStats, Set.of("kernel", "user"), 1e9);
    }

    /** The memory that is unused or holds only cached files, if the host says. */
    OptionalDouble freeMib() {
        return sumOfStats(api::virNodeGetMemoryStats, Set.of("free", "buffers", "cached"), 1024);
    }

    /** A call that fills in an array of named counters, or with null says how many there are. */
    private interface NodeStats {
        int read(Pointer connection, int part, @Nullable Pointer stats, IntByReference count, int flags);
    }

    private OptionalDouble sumOfStats(NodeStats call, Set<String> names, double divisor) {
        IntByReference count = new IntByReference(0);
        if (call.read(connection, WHOLE_HOST, null, count, 0) < 0 || count.getValue() == 0) {
            return OptionalDouble.empty();
        }
        try (Memory stats = new Memory((long) count.getValue() * NODE_STAT_BYTES)) {
            if (call.read(connection, WHOLE_HOST, stats, count, 0) < 0) {
                return OptionalDouble.empty();
            }
            double sum = 0;
            for (long at = 0; at < (long) count.getValue() * NODE_STAT_BYTES; at += NODE_STAT_BYTES) {
                sum += names.contains(stats.getString(at)) ? (double) stats.getLong(at + NODE_STAT_NAME_BYTES) : 0;
            }
            return OptionalDouble.of(sum / divisor);
        }
    }

    /** Every domain, in one call that does not wait for those which a migration holds. */
    List<DomainStats> domains() {
        PointerByReference list = new PointerByReference();
        int count = api.virConnectGetAllDomainStats(connection, STATS_STATE_CPU_BALLOON_VCPU, list, STATS_NOWAIT);
        // Some drivers refuse the flag.
        count = count >= 0 ? count : checked(api.virConnectGetAllDomainStats(connection, 0, list, 0));
        if (list.getValue() == null) {
            return List.of();
        }
        try {
            return Arrays.stream(list.getValue().getPointerArray(0, count))
                    .map(this::stats)
                    .toList();
        } finally {
            api.virDomainStatsRecordListFree(list.getValue());
        }
    }

    /** A virDomainStatsRecord is a domain, its parameters and their number. */
    private DomainStats stats(Pointer entry) {
        Pointer domain = entry.getPointer(0);
        Pointer params = entry.getPointer(Native.POINTER_SIZE);
        int count = entry.getInt(2L * Native.POINTER_SIZE);
        IntByReference state = new IntByReference();
        IntByReference reason = new IntByReference();
        IntByReference vcpus = new IntByReference();
        IntByReference mostVcpus = new IntByReference();
        api.virTypedParamsGetInt(params, count, "state.state", state);
        api.virTypedParamsGetInt(params, count, "state.reason", reason);
        api.virTypedParamsGetUInt(params, count, "vcpu.current", vcpus);
        api.virTypedParamsGetUInt(params, count, "vcpu.maximum", mostVcpus);
        long memoryKib = counter(params, count, "balloon.maximum");
        long cpuNanos = counter(params, count, "cpu.time");
        long waitNanos = 0;
        for (int vcpu = 0; vcpu < mostVcpus.getValue(); vcpu++) {
            waitNanos += counter(params, count, "vcpu." + vcpu + ".delay");
        }
        if (memoryKib == 0 || vcpus.getValue() == 0) {
            try (Memory info = new Memory(STRUCTURE_BYTES)) {
                checked(api.virDomainGetInfo(domain, info));
                // virDomainInfo is the state, the most and the present memory, the vCPUs and the CPU time, each padded.
                memoryKib = info.getNativeLong(Native.LONG_SIZE).longValue();
                vcpus.setValue(Short.toUnsignedInt(info.getShort(3L * Native.LONG_SIZE)));
                cpuNanos = info.getLong(4L * Native.LONG_SIZE);
            }
        }
        return new DomainStats(
                api.virDomainGetName(domain),
                api.virDomainGetID(domain),
                DomainStats.state(state.getValue(), reason.getValue()),
                vcpus.getValue(),
                (double) memoryKib / 1024,
                (double) cpuNanos / 1e9,
                (double) waitNanos / 1e9,
                (double) usedKib(params, count) / 1024);
    }

    private long usedKib(Pointer params, int count) {
        long resident = counter(params, count, "balloon.rss");
        long usable = counter(params, count, "balloon.usable");
        return resident > 0 || usable == 0 ? resident : Math.max(0, counter(params, count, "balloon.current") - usable);
    }

    /** 0 if the driver leaves it out. */
    private long counter(Pointer params, int count, String name) {
        LongByReference value = new LongByReference();
        api.virTypedParamsGetULLong(params, count, name, value);
        return value.getValue();
    }

    /** The domains that start when the host does. */
    Set<String> autostartDomains() {
        return Set.copyOf(list(api::virConnectListAllDomains, LIST_AUTOSTART, api::virDomainGetName, api::virDomainFree)
                .orElseThrow(this::lastError));
    }

    /** By name, of all that are defined. */
    Map<String, String> domainUuids() {
        return list(
                        api::virConnectListAllDomains,
                        0,
                        domain -> Map.entry(api.virDomainGetName(domain), uuid(domain)),
                        api::virDomainFree)
                .orElseThrow(this::lastError)
                .stream()
                .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue));
    }

    private String uuid(Pointer domain) {
        try (Memory text = new Memory(STRUCTURE_BYTES)) {
            checked(api.virDomainGetUUIDString(domain, text));
            return text.getString(0);
        }
    }

    /** The virtual networks that are running. Empty if the host has no driver to say. */
    Optional<List<String>> networks() {
        return list(api::virConnectListAllNetworks, LIST_ACTIVE, api::virNetworkGetName, api::virNetworkFree);
    }

    /** The host's own network cards and bridges. Empty if it has no driver to say. */
    Optional<List<String>> interfaces() {
        return list(api::virConnectListAllInterfaces, 0, api::virInterfaceGetName, api::virInterfaceFree);
    }

    /** libvirt sees only the files in its storage pools. */
    boolean hasVolume(String path) {
        Pointer volume = api.virStorageVolLookupByPath(connection, path);
        return volume != null && api.virStorageVolFree(volume) == 0;
    }

    /** A driver that cannot say has none. */
    boolean hasSnapshots(String name) {
        return withDomain(name, domain -> api.virDomainSnapshotNum(domain, 0) > 0);
    }

    /** A call that allocates a list of objects, and says how many there are. */
    private interface Lister {
        int list(Pointer connection, PointerByReference objects, int flags);
    }

    /** Reads and frees each object. Empty if the call fails. */
    private <T> Optional<List<T>> list(Lister call, int flags, Function<Pointer, T> read, Consumer<Pointer> free) {
        PointerByReference list = new PointerByReference();
        int count = call.list(connection, list, flags);
        if (count < 0 || list.getValue() == null) {
            return count < 0 ? Optional.empty() : Optional.of(List.of());
        }
        Pointer[] objects = list.getValue().getPointerArray(0, count);
        try {
            return Optional.of(Arrays.stream(objects).map(read).toList());
        } finally {
            Arrays.stream(objects).forEach(free);
            Native.free(Pointer.nativeValue(list.getValue()));
        }
    }

    void setAutostart(String name, boolean autostart) {
        withDomain(name, domain -> checked(api.virDomainSetAutostart(domain, autostart ? 1 : 0)));
    }

    Optional<String> hostName() {
        return Optional.ofNullable(api.virConnectGetHostname(connection)).map(this::takeText);
    }

    /** Empty if libvirt cannot read the host's SMBIOS. */
    Optional<String> sysinfoXml() {
        return Optional.ofNullable(api.virConnectGetSysinfo(connection, 0)).map(this::takeText);
    }

    String capabilitiesXml() {
        return takeText(api.virConnectGetCapabilities(connection));
    }

    /** Empty if the host has no storage driver. */
    List<String> storagePoolXml() {
        return list(
                        api::virConnectListAllStoragePools,
                        0,
                        pool -> takeText(api.virStoragePoolGetXMLDesc(pool, 0)),
                        api::virStoragePoolFree)
                .orElse(List.of());
    }

    /** With the CPU that the guest really has in place of "host-model". */
    String domainXml(String name) {
        return withDomain(name, domain -> {
            Pointer xml = api.virDomainGetXMLDesc(domain, XML_UPDATE_CPU);
            // Some drivers refuse the flag.
            return takeText(xml == null ? api.virDomainGetXMLDesc(domain, 0) : xml);
        });
    }

    /** What its next start would go by, with its passwords. libvirt gives those only to a connection that may write. */
    Optional<String> definitionXml(String name) {
        return writable
                ? Optional.of(withDomain(
                        name, domain -> takeText(api.virDomainGetXMLDesc(domain, XML_SECURE | XML_INACTIVE))))
                : Optional.empty();
    }

    /** Replaces any definition of the same name and UUID. */
    void define(String xml) {
        api.virDomainFree(checked(api.virDomainDefineXML(connection, xml)));
    }

    /** Whether libvirt says that this host cannot give a guest that CPU. A comparison that fails says nothing. */
    boolean lacksCpu(Requirement.Cpu cpu) {
        if (cpu.virtType() != null) {
            // This call knows what the hypervisor emulates, but a read-only connection may not make it.
            int answer = api.virConnectCompareHypervisorCPU(
                    connection, null, cpu.arch(), null, cpu.virtType(), cpu.xml(), 0);
            if (answer >= 0) {
                return answer == CPU_INCOMPATIBLE;
            }
        }
        return api.virConnectCompareCPU(connection, cpu.xml(), 0) == CPU_INCOMPATIBLE;
    }

    GuestState state(String name) {
        return withDomain(name, domain -> {
            IntByReference state = new IntByReference();
            IntByReference reason = new IntByReference();
            checked(api.virDomainGetState(domain, state, reason, 0));
            return DomainStats.state(state.getValue(), reason.getValue());
        });
    }

    void start(String name) {
        withDomain(name, domain -> checked(api.virDomainCreate(domain)));
    }

    /**
     * The source's libvirtd leads the migration, peer to peer, so it ends well whatever becomes of the agent. Led from
     * here, a migration whose client dies can leave the guest paused on both hosts.
     */
    void migrate(String name, String targetUri) {
        withDomain(name, domain -> {
            int definition = checked(api.virDomainIsPersistent(domain)) == 1
                    ? MIGRATE_PERSIST_DEST | MIGRATE_UNDEFINE_SOURCE
                    : 0;
            return checked(api.virDomainMigrateToURI3(
                    domain,
                    targetUri,
                    null,
                    0,
                    MIGRATE_LIVE | MIGRATE_PEER2PEER | MIGRATE_ABORT_ON_ERROR | definition));
        });
    }

    boolean hasJob(String name) {
        return withDomain(name, domain -> {
            try (Memory info = new Memory(STRUCTURE_BYTES)) {
                checked(api.virDomainGetJobInfo(domain, info));
                // virDomainJobInfo starts with the job's type, which is 0 for none.
                return info.getInt(0) != 0;
            }
        });
    }

    void abortJob(String name) {
        withDomain(name, domain -> checked(api.virDomainAbortJob(domain)));
    }

    private <T> T withDomain(String name, Function<Pointer, T> call) {
        Pointer domain = checked(api.virDomainLookupByName(connection, name));
        try {
            return call.apply(domain);
        } finally {
            api.virDomainFree(domain);
        }
    }

    /** Reads and frees text that libvirt has allocated. */
    private String takeText(@Nullable Pointer text) {
        Pointer present = checked(text);
        String copy = present.getString(0, "UTF-8");
        Native.free(Pointer.nativeValue(present));
        return copy;
    }

    private int checked(int status) {
        if (status < 0) {
            throw lastError();
        }
        return status;
    }

    private Pointer checked(@Nullable Pointer result) {
        if (result == null) {
            throw lastError();
        }
        return result;
    }

    /** A URI may hold a password. */
    private LibvirtException lastError() {
        return new LibvirtException(
                api.virGetLastErrorCode(),
                api.virGetLastErrorMessage().replace(uri, "its URI").replaceAll("(?<=://)[^/@\\s]*@", ""));
    }

    @Override
    public void close() {
        api.virConnectClose(connection);
    }
}
