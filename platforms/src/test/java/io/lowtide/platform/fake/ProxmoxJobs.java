package io.lowtide.platform.fake;

import java.time.LocalTime;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** The fake's replication and backup jobs. Written from ReplicationState.pm and API2/Backup.pm. */
final class ProxmoxJobs {
    private static final long EVERY_SECONDS = 900;
    private static final long RETRY_SECONDS = 300;

    private final ProxmoxHardware hardware;
    private final ProxmoxConfig config;
    private final Map<String, State> states = new HashMap<>();

    private record State(long lastSync, long lastTry, int failCount) {}

    ProxmoxJobs(ProxmoxHardware hardware, ProxmoxConfig config, ProxmoxRoutes routes) {
        this.hardware = hardware;
        this.config = config;
        routes.add(
                "GET /cluster/replication",
                "",
                call -> config.replicas.entrySet().stream()
                        .filter(job -> config.privileges.contains("VM.Audit") && !config.hidden.contains(job.getKey()))
                        .map(job -> Map.of(
                                "id",
                                job.getKey() + "-0",
                                "guest",
                                Long.parseLong(job.getKey()),
                                "target",
                                job.getValue(),
                                "type",
                                "local"))
                        .toList());
        routes.add("GET /cluster/backup", "Sys.Audit", call -> config.backups);
        routes.add(
                "GET /cluster/jobs/schedule-analyze",
                "",
                call -> {
                    long start = Long.parseLong(call.parameters().get("starttime"));
                    long at = LocalTime.parse(call.parameters().get("schedule")).toSecondOfDay();
                    return List.of(Map.of("timestamp", start + 1 + Math.floorMod(at - start - 1, 86_400)));
                },
                "!schedule=\\d\\d:\\d\\d",
                "!starttime=\\d+",
                "!iterations=1");
    }

    /** Runs what is due. A job fails once while its target is off, and is tried again only when that is back. */
    void advance() {
        if (config.replicas.isEmpty()) {
            return;
        }
        long now = hardware.nowMs() / 1000;
        Set<String> up = hardware.nodes().stream()
                .filter(ProxmoxHardware.Node::up)
                .map(ProxmoxHardware.Node::name)
                .collect(Collectors.toSet());
        for (ProxmoxHardware.Vm vm : hardware.vms()) {
            String target = config.replicas.get(vm.id());
            State state = states.getOrDefault(vm.id(), new State(0, 0, 0));
            if (target == null
                    || !up.contains(vm.node())
                    || now - state.lastTry() < (state.failCount() > 0 ? RETRY_SECONDS : EVERY_SECONDS)) {
                continue;
            }
            if (up.contains(target)) {
                states.put(vm.id(), new State(now, now, 0));
            } else if (state.failCount() == 0) {
                states.put(vm.id(), new State(state.lastSync(), now, 1));
            }
        }
    }

    /** A move to the replica's node turns the job around. */
    void noteMove(String id, String source, String target) {
        config.replicas.replace(id, target, source);
    }

    long lagSeconds(String id) {
        return hardware.nowMs() / 1000 - states.get(id).lastSync();
    }

    /** A node knows the state of its own guests' jobs only. */
    Object status(String node) {
        return hardware.vms().stream()
                .filter(vm -> vm.node().equals(node) && states.containsKey(vm.id()))
                .map(vm -> Map.of(
                        "id",
                        vm.id() + "-0",
                        "last_sync",
                        states.get(vm.id()).lastSync(),
                        "fail_count",
                        states.get(vm.id()).failCount()))
                .toList();
    }
}
