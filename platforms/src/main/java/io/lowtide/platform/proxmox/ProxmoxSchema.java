package io.lowtide.platform.proxmox;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.platform.Unknowns;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The fields and values that the driver knows, in each kind of object that restricts a guest or a node. */
final class ProxmoxSchema {
    private static final String FLAG = "0|1|true|false";
    private static final String NODE_LIST = "([\\w.-]+(:\\d{1,9})?,?\\s*)+";

    static final ProxmoxSchema HA_RULE = new ProxmoxSchema(
            "rule resources comment digest order errors",
            Map.of(
                    "type",
                    "node-affinity|resource-affinity",
                    "affinity",
                    "positive|negative",
                    "nodes",
                    NODE_LIST,
                    "strict",
                    FLAG,
                    "disable",
                    FLAG));
    static final ProxmoxSchema HA_GROUP = new ProxmoxSchema(
            "group comment digest",
            Map.of("type", "group", "nodes", NODE_LIST, "restricted", FLAG, "nofailback", FLAG));
    static final ProxmoxSchema HA_RESOURCE = new ProxmoxSchema(
            "sid group comment digest max_restart max_relocate",
            Map.of(
                    "type",
                    "vm|ct",
                    "state",
                    "started|enabled|stopped|disabled|ignored",
                    "failback",
                    FLAG,
                    "auto-rebalance",
                    FLAG));

    /** The datacenter's options crs and ha. */
    static final ProxmoxSchema HA_OPTIONS = new ProxmoxSchema(
            "ha-rebalance-on-start ha-auto-rebalance-(threshold|method|hold-duration|margin)",
            Map.of(
                    "ha",
                    "basic|static|dynamic",
                    "ha-auto-rebalance",
                    FLAG,
                    "shutdown_policy",
                    "freeze|failover|conditional|migrate"));

    static final ProxmoxSchema REPLICATION_JOB = new ProxmoxSchema(
            "id guest jobnum source target schedule rate comment digest remove_job",
            Map.of("type", "local", "disable", FLAG));
    static final ProxmoxSchema BACKUP_JOB =
            new ProxmoxSchema("""
            id node pool vmid exclude schedule starttime dow next-run repeat-missed storage comment digest bwlimit compress
            dumpdir exclude-path fleecing ionice lockwait mailnotification mailto maxfiles mode notes-template
            notification-(mode|policy|target) pbs-change-detection-mode performance pigz protected prune-backups quiet remove
            script stdexcludes stop stopwait tmpdir zstd
            """, Map.of("type", "vzdump", "enabled", FLAG, "all", FLAG));
    static final ProxmoxSchema STORAGE = new ProxmoxSchema(
            """
            storage nodes digest server2? portal monhost authsupported base blocksize bwlimit comstar_(hg|tg) content
            content-dirs create-base-path create-subdirs data-pool datastore domain encryption-key export fingerprint format
            fs-name fuse is_mountpoint iscsiprovider keyring krbd lio_tpg master-pubkey max-protected-backups maxfiles mkdir
            mountpoint namespace nocow nowritecache options password path pool port preallocation prune-backups saferemove
            saferemove-stepsize saferemove_throughput share skip-cert-verification smbversion snapshot-as-volume-chain sparse
            subdir tagged_only target thinpool transport username vgname volume zfs-base-path
            """,
            Map.of(
                    "type",
                    "btrfs|cephfs|cifs|dir|esxi|glusterfs|iscsi|iscsidirect|lvm|lvmthin|nfs|pbs|rbd|zfs|zfspool",
                    "shared",
                    FLAG,
                    "disable",
                    FLAG));

    /** The configuration of a VM or a container. Memory encryption is left out, since such a VM does not move. */
    static final ProxmoxSchema GUEST = new ProxmoxSchema("""
            (audio|dev|efidisk|hostpci|ide|ipconfig|mp|net|numa|parallel|rng|sata|scsi|serial|tpmstate|unused|usb|virtio|virtiofs)\\d+
            acpi affinity agent allow-ksm arch args autostart balloon bios boot bootdisk cdrom ci(custom|password|type|upgrade|user)
            cmode console cores cpu cpulimit cpuunits debug description digest entrypoint env features freeze hookscript hostname
            hotplug hugepages ivshmem keephugepages keyboard kvm localtime lock lxc machine memory meta migrate_(downtime|speed)
            name nameserver numa onboot ostype parent protection reboot rootfs running(cpu|machine|-nets-host-mtu) scsihw
            searchdomain shares smbios1 smp snaptime sockets spice_enhancements sshkeys startdate startup swap tablet tags tdf
            template timezone tty unprivileged vcpus vga vmgenid vmstate vmstatestorage watchdog
            """, Map.of());

    /** Proxmox's own check before a VM's move. */
    static final ProxmoxSchema PRECONDITION = new ProxmoxSchema(
            "running allowed_nodes not_allowed_nodes local_disks local_resources mapped-resources mapped-resource-info dependent-ha-resources has-dbus-vmstate",
            Map.of());

    /** An entry of the cluster's resources. Its other fields are statistics. */
    static final ProxmoxSchema RESOURCE = new ProxmoxSchema(
            ".*",
            Map.of(
                    "type", "node|qemu|lxc|storage|pool|sdn|network",
                    "hastate",
                            "online|maintenance|unknown|gone|started|enabled|stopped|disabled|ignored|request_(stop|start|start_balance)|fence|recovery|migrate|relocate|freeze|error"));

    /** The section quorum of corosync.conf. Its known options make no quorum need more than a majority of the expected votes to last. */
    static final ProxmoxSchema QUORUM = new ProxmoxSchema(
            """
            two_node wait_for_all last_man_standing(_window)? auto_tie_breaker(_node)? allow_downscale expected_votes(_tracking)?
            device.(sync_)?timeout device.net.(host|port|tls|connect_timeout|force_ip_version|(keep_active_partition_)?tie_breaker)
            """,
            Map.of(
                    "provider",
                    "corosync_votequorum",
                    "device.model",
                    "net",
                    "device.votes",
                    "\\d{1,6}",
                    "device.net.algorithm",
                    "ffsplit|lms"));

    private static final int NEWEST_MAJOR = 9;
    private static final int NEWEST_MINOR = 2;

    private final Pattern freeFields;
    private final Map<String, Pattern> values = new HashMap<>();

    /** The free fields may have any value. They and the others' values are regular expressions. */
    private ProxmoxSchema(String freeFields, Map<String, String> values) {
        this.freeFields = Pattern.compile(freeFields.strip().replaceAll("\\s+", "|"));
        values.forEach((field, known) -> this.values.put(field, Pattern.compile(known)));
    }

    /** Of an object of an unknown type only that is named, since all its fields may be its own. */
    List<String> unknownIn(JsonNode object) {
        List<String> names = new ArrayList<>(0);
        for (Map.Entry<String, JsonNode> field : object.properties()) {
            Pattern known = values.get(field.getKey());
            if (known == null && !freeFields.matcher(field.getKey()).matches()) {
                names.add(field.getKey());
            } else if (known != null
                    && !known.matcher(field.getValue().asText()).matches()) {
                names.add(field.getKey() + "=" + field.getValue().asText());
            }
        }
        return names.stream()
                .filter(name -> name.startsWith("type="))
                .findFirst()
                .map(List::of)
                .orElse(names);
    }

    /** Whether each of these fields is left out, or has a known value. */
    boolean knowsValues(JsonNode object, String... fields) {
        return Stream.of(fields)
                .allMatch(field -> !object.has(field)
                        || requireNonNull(values.get(field))
                                .matcher(object.path(field).asText())
                                .matches());
    }

    /** From text such as {@code pve-manager/9.1.8/0123abcd}. */
    static List<String> unknownVersion(String text) {
        return Unknowns.version("pve-manager", text, NEWEST_MAJOR, NEWEST_MINOR).toList();
    }
}
