package io.lowtide.platform.fake;

import java.time.LocalTime;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.LongStream;

/** The fake's replication and backup jobs. Written from ReplicationState.pm and API2/Backup.pm. */
final class ProxmoxJobs {
    private static final long RETRY_SECONDS = 300;

    private final ProxmoxHardware hardware;
    private final ProxmoxConfig config;
    private final Map<String, State> states = new HashMap<>();

    private int lockWaits;

    private record State(long lastSync, long lastTry, int failCount) {}

    ProxmoxJobs(ProxmoxHardware hardware, ProxmoxConfig config, ProxmoxRoutes routes, ProxmoxCorosync corosync) {
        this.hardware = hardware;
        this.config = config;
        routes.add(
                "GET /cluster/replication",
                "",
                call -> config.replicas.entrySet().stream()
                        .filter(job -> config.privileges.contains("VM.Audit") && !config.hidden.contains(job.getKey()))
                        .map(job -> job(job.getKey()))
                        .toList());
        routes.addProxied("GET /nodes/{node}/replication", "", call -> {
            lockWaits += corosync.quorate(call.node()) ? 0 : 1;
            ProxmoxRoutes.require(
                    corosync.quorate(call.node()), 500, "cfs-lock 'file-replication_cfg' error: no quorum!");
            return status(call.node());
        });
        routes.add("GET /cluster/backup", "Sys.Audit", call -> config.backups);
        routes.add(
                "GET /cluster/jobs/schedule-analyze",
                "",
                call -> {
                    Map<String, String> given = call.parameters();
                    long start =
                            Long.parseLong(given.getOrDefault("starttime", String.valueOf(hardware.nowMs() / 1000)));
                    return LongStream.iterate(start, time -> nextRun(given.get("schedule"), time))
                            .skip(1)
                            .limit(Long.parseLong(given.get("iterations")))
                            .mapToObj(time -> Map.of("timestamp", time))
                            .toList();
                },
                "!schedule=\\d\\d:\\d\\d|\\*/\\d+",
                "starttime=\\d+",
                "!iterations=[1-9]\\d?|100");
    }

    private Map<String, Object> job(String guest) {
        Map<String, Object> job = new HashMap<>(Map.of(
                "id",
                guest + "-0",
                "guest",
                Long.parseLong(guest),
                "target",
                config.replicas.get(guest),
                "type",
                "local"));
        job.putAll(config.replicationOptions.getOrDefault(guest, Map.of()));
        return job;
    }

    private static long nextRun(String schedule, long after) {
        boolean daily = schedule.contains(":");
        long at = daily ? LocalTime.parse(schedule).toSecondOfDay() : 0;
        return after + 1 + Math.floorMod(at - after - 1, daily ? 86_400 : 60 * Long.parseLong(schedule.substring(2)));
    }

    /** It is 0 for a job that has failed, while its target is off. */
    private long nextSync(String guest) {
        State state = states.getOrDefault(guest, new State(0, 0, 0));
        if (state.failCount() == 0) {
            return nextRun(job(guest).getOrDefault("schedule", "*/15").toString(), state.lastTry());
        }
        return isUp(config.replicas.get(guest)) ? state.lastTry() + RETRY_SECONDS : 0;
    }

    private boolean isUp(String name) {
        return hardware.nodes().stream()
                .anyMatch(node -> node.up() && node.name().equals(name));
    }

    /** How many calls have waited their ten seconds for a lock. */
    int lockWaits() {
        return lockWaits;
    }

    /** Runs what is due. A job fails once while its target is off, and is tried again only when that is back. */
    void advance() {
        if (config.replicas.isEmpty()) {
            return;
        }
        long now = hardware.nowMs() / 1000;
        for (ProxmoxHardware.Vm vm : hardware.vms()) {
            String target = config.replicas.get(vm.id());
            State state = states.getOrDefault(vm.id(), new State(0, 0, 0));
            if (target == null || now < nextSync(vm.id()) || !isUp(vm.node())) {
                continue;
            }
            if (isUp(target)) {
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
    private Object status(String node) {
        return hardware.vms().stream()
                .filter(vm ->
                        vm.node().equals(node) && states.containsKey(vm.id()) && config.replicas.containsKey(vm.id()))
                .map(vm -> Map.of(
                        "id",
                        vm.id() + "-0",
                        "last_sync",
                        states.get(vm.id()).lastSync(),
                        "next_sync",
                        nextSync(vm.id()),
                        "fail_count",
                        states.get(vm.id()).failCount()))
                .toList();
    }
}
