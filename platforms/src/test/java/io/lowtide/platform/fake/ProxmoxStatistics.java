package io.lowtide.platform.fake;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.LongStream;

/** What Proxmox's statistics daemon last published. It is up to ten seconds old, and older on a node where it stalls. */
final class ProxmoxStatistics {
    private static final long RENEWED_MS = 10_000;
    /** For this long the last figures of a stalled node are still served as if they were new. */
    private static final long EXPIRES_MS = 300_000;

    private final ProxmoxHardware hardware;
    private final ProxmoxConfig config;
    private final Map<String, Sample> samples = new HashMap<>();

    private final Map<String, Long> lastOffMs = new HashMap<>();

    private record Sample(long timeMs, Map<String, ProxmoxHardware.Vm> vms) {}

    ProxmoxStatistics(ProxmoxHardware hardware, ProxmoxConfig config) {
        this.hardware = hardware;
        this.config = config;
    }

    List<Map<String, Object>> resources(boolean guestsOnly) {
        List<ProxmoxHardware.Vm> vms = hardware.vms();
        List<Map<String, Object>> entries = new ArrayList<>();
        for (ProxmoxHardware.Node node : hardware.nodes()) {
            List<ProxmoxHardware.Vm> own =
                    vms.stream().filter(vm -> vm.node().equals(node.name())).toList();
            Sample sample = sample(node, own);
            own.stream()
                    .filter(this::visible)
                    .forEach(vm -> entries.add(
                            guest(vm, sample == null ? null : sample.vms().get(vm.id()))));
            if (!guestsOnly) {
                entries.add(node(node, sample));
                entries.add(Map.of(
                        "type",
                        config.version >= 9 ? "network" : "sdn",
                        "node",
                        node.name(),
                        "status",
                        config.sdnPending.contains(node.name()) ? "pending" : "ok"));
                entries.addAll(new ProxmoxDisks(config).resources(node.name(), sample != null));
            }
        }
        return entries;
    }

    boolean visible(ProxmoxHardware.Vm vm) {
        return config.privileges.contains("VM.Audit") && !config.hidden.contains(vm.id());
    }

    private Sample sample(ProxmoxHardware.Node node, List<ProxmoxHardware.Vm> own) {
        Sample last = samples.get(node.name());
        if (node.up() && !node.stalled() && (last == null || hardware.nowMs() - last.timeMs() >= RENEWED_MS)) {
            last = new Sample(
                    hardware.nowMs(), own.stream().collect(Collectors.toMap(ProxmoxHardware.Vm::id, vm -> vm)));
            samples.put(node.name(), last);
        }
        return last != null && hardware.nowMs() - last.timeMs() < EXPIRES_MS ? last : null;
    }

    private Map<String, Object> node(ProxmoxHardware.Node node, Sample sample) {
        Map<String, Object> entry =
                new HashMap<>(Map.of("id", "node/" + node.name(), "type", "node", "node", node.name()));
        entry.put("status", !node.up() ? "offline" : sample == null ? "unknown" : "online");
        // With the policy migrate, the maintenance that a shutdown begins ends a little after the next start.
        if (!node.up()) {
            lastOffMs.put(node.name(), hardware.nowMs());
        }
        long upMs = hardware.nowMs() - lastOffMs.getOrDefault(node.name(), 0L);
        boolean maintenance = config.inMaintenance.contains(node.name())
                || (config.shutdownPolicy.equals("migrate") && upMs < 30_000);
        entry.put("hastate", maintenance ? "maintenance" : node.up() ? "online" : "unknown");
        if (sample != null && config.privileges.contains("Sys.Audit")) {
            double used = sample.vms().values().stream()
                    .mapToDouble(vm -> vm.load() * vm.cores())
                    .sum();
            entry.putAll(Map.of(
                    "uptime",
                    Math.max(0, sample.timeMs() - lastOffMs.getOrDefault(node.name(), 0L)) / 1000,
                    "maxcpu",
                    node.cores(),
                    "cpu",
                    Math.min(1, used / node.cores()),
                    "mem",
                    bytes(config.nodesOwnMib.getOrDefault(node.name(), 0.0)
                            + sample.vms().values().stream()
                                    .mapToDouble(ProxmoxStatistics::usedMib)
                                    .sum()),
                    "maxmem",
                    bytes(node.memoryMib())));
        }
        return entry;
    }

    /** Where a guest is comes from the cluster's file system, and is never old. */
    private Map<String, Object> guest(ProxmoxHardware.Vm vm, ProxmoxHardware.Vm sampled) {
        Map<String, Object> entry = new HashMap<>(Map.of(
                "id",
                type(vm) + "/" + vm.id(),
                "type",
                type(vm),
                "vmid",
                Long.parseLong(vm.id()),
                "node",
                vm.node(),
                "status",
                "unknown"));
        if (sampled != null) {
            entry.putAll(Map.of(
                    "name",
                    "vm" + vm.id(),
                    "status",
                    sampled.status(),
                    "cpu",
                    sampled.load(),
                    "maxcpu",
                    vm.cores(),
                    "mem",
                    bytes(usedMib(sampled)),
                    "maxmem",
                    bytes(vm.memoryMib()),
                    "template",
                    config.templates.contains(vm.id()) ? 1 : 0));
        }
        lock(vm).ifPresent(lock -> entry.put("lock", lock));
        Optional.ofNullable(config.tags.get(vm.id())).ifPresent(tags -> entry.put("tags", tags));
        if (config.pools.containsKey(vm.id()) && config.privileges.contains("Pool.Audit")) {
            entry.put("pool", config.pools.get(vm.id()));
        }
        if (config.haGuests.contains(vm.id())) {
            entry.put("hastate", vm.migrating() ? "migrate" : vm.status().equals("stopped") ? "stopped" : "started");
        }
        return entry;
    }

    Optional<String> lock(ProxmoxHardware.Vm vm) {
        return vm.migrating() ? Optional.of("migrate") : Optional.ofNullable(config.locks.get(vm.id()));
    }

    String type(ProxmoxHardware.Vm vm) {
        return config.containers.contains(vm.id()) ? "lxc" : "qemu";
    }

    /** A daily wave around the present load. A gap omits the keys, and the newest row always is one. */
    List<Map<String, Object>> history(ProxmoxHardware.Vm vm, String timeframe) {
        int frame = List.of("hour", "day", "week", "month", "year").indexOf(timeframe);
        long step =
                60L * (config.version >= 9 ? List.of(1, 1, 30, 30, 360) : List.of(1, 30, 180, 720, 10_080)).get(frame);
        long rows = config.version >= 9 ? List.of(60, 1440, 336, 1440, 1440).get(frame) : 70;
        long end = hardware.nowMs() / 1000 / step * step;
        return LongStream.range(0, rows)
                .map(row -> end - (rows - 1 - row) * step)
                .mapToObj(time -> time == end || vm.status().equals("stopped")
                        ? Map.<String, Object>of("time", time)
                        : Map.<String, Object>of(
                                "time",
                                time,
                                "cpu",
                                vm.load() * (1 + 0.3 * Math.sin(time * Math.PI / 43_200)),
                                "maxcpu",
                                vm.cores(),
                                "mem",
                                bytes(usedMib(vm)),
                                "maxmem",
                                bytes(vm.memoryMib())))
                .toList();
    }

    static long bytes(double mib) {
        return (long) mib << 20;
    }

    private static double usedMib(ProxmoxHardware.Vm vm) {
        return vm.status().equals("stopped") ? 0 : vm.memoryMib() / 2;
    }
}
