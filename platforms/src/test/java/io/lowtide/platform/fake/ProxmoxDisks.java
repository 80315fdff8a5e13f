package io.lowtide.platform.fake;

import io.lowtide.platform.fake.ProxmoxHardware.Vm;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** The fake's guest configurations, and what its checks make of their disks. Written from QemuMigrate.pm and LXC/Migrate.pm. */
record ProxmoxDisks(ProxmoxConfig config) {
    Map<String, Object> configuration(Vm vm) {
        boolean container = config.containers.contains(vm.id());
        String disk = (vm.localDisk() ? "local-lvm" : "nas") + ":vm-" + vm.id() + "-disk-0,size=32G";
        Map<String, Object> options = new TreeMap<>(
                container
                        ? Map.of("rootfs", disk, "net0", "name=eth0,bridge=vmbr0,ip=dhcp")
                        : Map.of(
                                "cpu",
                                "x86-64-v2-AES",
                                "scsi0",
                                disk,
                                "ide2",
                                "none,media=cdrom",
                                "net0",
                                "virtio=BC:24:11:00:00:01,bridge=vmbr0,firewall=1",
                                "serial0",
                                "socket"));
        options.putAll(config.guestOptions.getOrDefault(vm.id(), Map.of()));
        return options;
    }

    /** By option, the volumes that are not shared. */
    private Map<String, String> local(Vm vm) {
        Map<String, String> local = new TreeMap<>();
        configuration(vm).forEach((key, value) -> {
            String volume = value.toString().split(",")[0];
            if (key.matches("(scsi|ide|efidisk|tpmstate|unused|mp)\\d+|rootfs")
                    && !volume.equals("none")
                    && !value.toString().contains("shared=1")
                    && !config.storages
                            .getOrDefault(volume.split(":")[0], Map.of())
                            .containsKey("shared")) {
                local.put(key, volume);
            }
        });
        return local;
    }

    /** It lists cloud-init, TPM and unused disks too, although they hinder no move. */
    Map<String, Object> precondition(Vm vm, List<ProxmoxHardware.Node> nodes) {
        Map<String, Object> answer = new HashMap<>(Map.of(
                "running", 1,
                "not_allowed_nodes",
                        nodes.stream()
                                .map(ProxmoxHardware.Node::name)
                                .filter(node -> !node.equals(vm.node()))
                                .collect(Collectors.toMap(node -> node, node -> unavailable(vm, node))),
                "local_resources",
                        configuration(vm).keySet().stream()
                                .filter(key -> key.startsWith("hostpci"))
                                .toList(),
                "mapped-resources", List.of(),
                "local_disks",
                        local(vm).values().stream()
                                .map(volume -> Map.of("volid", volume))
                                .toList()));
        if (config.version >= 9 && !config.notUpgraded.contains(vm.node())) {
            answer.put("has-dbus-vmstate", 1);
        }
        return answer;
    }

    private Map<String, List<String>> unavailable(Vm vm, String node) {
        List<String> storages = configuration(vm).values().stream()
                .map(value -> value.toString().split(":")[0])
                .filter(storage -> !config.hasStorage(node, storage))
                .toList();
        return storages.isEmpty() ? Map.of() : Map.of("unavailable_storages", storages);
    }

    /** Why the task of a move would fail. A container's devices are not looked at. */
    Optional<String> failure(Vm vm, String target, boolean withLocalDisks) {
        for (Map.Entry<String, String> disk : local(vm).entrySet()) {
            String volume = disk.getValue();
            if (volume.startsWith("/") || volume.endsWith(".iso")) {
                return Optional.of("can't migrate local disk '" + volume + "'");
            }
            if (config.containers.contains(vm.id())
                    || volume.contains("cloudinit")
                    || disk.getKey().startsWith("unused")) {
                continue;
            }
            if (configuration(vm).containsKey("parent") && !target.equals(config.replicas.get(vm.id()))) {
                return Optional.of("online storage migration not possible if non-replicated snapshot exists");
            }
            if (!withLocalDisks && !disk.getKey().startsWith("tpmstate")) {
                return Optional.of("can't live migrate attached local disks without with-local-disks option");
            }
        }
        return Optional.empty();
    }

    /** Every unused volume has 100 GiB. */
    List<Map<String, Object>> content(Vm vm) {
        return local(vm).values().stream()
                .map(volume -> Map.<String, Object>of("volid", volume, "size", 100L << 30))
                .toList();
    }

    /** Without the right, the list is just empty. */
    List<Map<String, Object>> storages() {
        List<Map<String, Object>> all = new ArrayList<>();
        new TreeMap<>(config.privileges.contains("Datastore.Audit") ? config.storages : Map.of())
                .forEach((name, options) -> {
                    all.add(new HashMap<>(options));
                    all.get(all.size() - 1).put("storage", name);
                });
        all.removeIf(storage -> config.hiddenStorages.contains(storage.get("storage")));
        return all;
    }

    /** A node's entries in the cluster's resources. */
    List<Map<String, Object>> resources(String node, boolean measured) {
        List<Map<String, Object>> entries = new ArrayList<>();
        for (Map<String, Object> storage : storages()) {
            if (!config.hasStorage(node, storage.get("storage").toString())) {
                continue;
            }
            Map<String, Object> entry = new HashMap<>(Map.of(
                    "type",
                    "storage",
                    "node",
                    node,
                    "storage",
                    storage.get("storage"),
                    "shared",
                    storage.getOrDefault("shared", 0),
                    "status",
                    "unknown"));
            if (measured && !storage.get("storage").equals(config.unmounted.get(node))) {
                entry.putAll(Map.of(
                        "status",
                        "available",
                        "maxdisk",
                        1000L << 30,
                        "disk",
                        (long) config.usedGib.getOrDefault(node, 100) << 30));
            }
            entries.add(entry);
        }
        return entries;
    }
}
