package io.lowtide.platform.fake;

import static io.lowtide.platform.fake.ProxmoxRoutes.require;

import io.lowtide.http.Http;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.fake.ProxmoxHardware.Vm;
import io.lowtide.platform.fake.ProxmoxRoutes.Call;
import io.lowtide.platform.fake.ProxmoxRoutes.Refusal;
import java.io.IOException;
import java.net.URI;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A fake of Proxmox VE's API, written from its schema and source, and held to its recorded replies. Like the real one it hides guests without a word,
 * serves old statistics, only queues an HA guest's move, and shuts a node down whatever that costs.
 */
public final class FakeProxmox implements Http.Transport {
    public final ProxmoxConfig config = new ProxmoxConfig();

    public final ProxmoxCorosync corosync;

    private final ProxmoxHardware hardware;
    private final ProxmoxStatistics statistics;
    private final ProxmoxRoutes routes;
    private final Map<String, Task> tasks = new LinkedHashMap<>();
    private final ProxmoxDisks disks = new ProxmoxDisks(config);
    private final ProxmoxJobs jobs;
    private int requests;

    /** The parameters of each move that was asked for. */
    public final List<Map<String, String>> moves = new CopyOnWriteArrayList<>();

    private record Task(String node, String type, String vm, CompletableFuture<CommandResult> result) {}

    public FakeProxmox(ProxmoxHardware hardware) {
        this.hardware = hardware;
        statistics = new ProxmoxStatistics(hardware, config);
        routes = new ProxmoxRoutes(hardware, config);
        corosync = new ProxmoxCorosync(hardware, config, routes);
        jobs = new ProxmoxJobs(hardware, config, routes, corosync);
        new ProxmoxHa(config).addTo(routes);
        addClusterRoutes();
        addNodeRoutes();
        addTaskRoutes();
        addGuestRoutes();
    }

    /** The URL's host is the node that is asked. */
    @Override
    public Http.Reply send(Http.Request request) throws IOException {
        return answer(URI.create(request.url()).getHost(), request);
    }

    synchronized Http.Reply answer(String wayIn, Http.Request request) throws IOException {
        requests++;
        if (!routes.node(wayIn).up() || routes.node(wayIn).hangs()) {
            throw new Http.NotSentException("connect timed out", false);
        }
        jobs.advance();
        return routes.answer(wayIn, request);
    }

    /** How old the replica of a guest is. */
    public synchronized long lagSeconds(String id) {
        return jobs.lagSeconds(id);
    }

    /** How many calls have waited ten seconds for a lock, as some do without quorum. */
    public synchronized int lockWaits() {
        return jobs.lockWaits();
    }

    public synchronized int requests() {
        return requests;
    }

    private void addClusterRoutes() {
        routes.add(
                "GET /cluster/resources",
                "",
                call -> statistics.resources(call.parameters().containsKey("type")),
                "type=vm");
        routes.add("GET /storage", "", call -> disks.storages());
        routes.add("GET /cluster/ceph/metadata", "Sys.Audit", this::ceph, "scope=all|versions");
        routes.add(
                "GET /cluster/nextid",
                "",
                call -> {
                    String id = call.parameters().get("vmid");
                    if (hardware.vms().stream().anyMatch(vm -> vm.id().equals(id))) {
                        throw new Refusal("vmid", "VM " + id + " already exists");
                    }
                    return id;
                },
                "!vmid=\\d+");
    }

    private void addNodeRoutes() {
        routes.addProxied(
                "GET /nodes/{node}/status",
                "Sys.Audit",
                call -> Map.of(
                        "pveversion",
                        "pve-manager/"
                                + config.releases.getOrDefault(
                                        call.node(), config.isVersion9(call.node()) ? "9.2.11" : "8.4.21")
                                + "/0123456789abcdef",
                        "cpuinfo",
                        Map.of(
                                "model",
                                config.cpuModels.getOrDefault(
                                        call.node(), "Intel(R) Xeon(R) Silver 4310 CPU @ 2.10GHz"))));
        routes.addProxied("GET /nodes/{node}/network", "", this::network, "type=any_bridge");
        routes.addProxied("GET /nodes/{node}/capabilities/qemu/migration", "Sys.Audit", call -> {
            require(
                    config.isVersion9(call.node()),
                    501,
                    "Method 'GET /nodes/" + call.node() + "/capabilities/qemu/migration' not implemented");
            return Map.of("has-dbus-vmstate", true);
        });
        routes.addProxied(
                "GET /nodes/{node}/storage/{id}/content",
                "Datastore.Audit",
                call -> disks.content(
                        vm(new Call(call.wayIn(), call.node(), call.parameters().get("vmid"), Map.of()))),
                "!vmid=\\d+");
        routes.addProxied("GET /nodes/{node}/time", "Sys.Audit", call -> Map.of("time", hardware.nowMs() / 1000));
        routes.addProxied(
                "GET /nodes/{node}/config",
                "Sys.Audit",
                call -> config.withoutMac.contains(call.node()) ? Map.of() : Map.of("wakeonlan", "02:00:00:00:00:01"));
        routes.addProxied(
                "POST /nodes/{node}/status",
                "Sys.PowerMgmt",
                call -> {
                    hardware.shutDown(call.node());
                    return null;
                },
                "!command=shutdown");
        routes.add("POST /nodes/{node}/wakeonlan", "Sys.PowerMgmt", call -> {
            require(
                    !call.node().equals(call.wayIn()),
                    500,
                    "'" + call.node() + "' is local node, cannot wake my self!");
            require(
                    !config.withoutMac.contains(call.node()),
                    500,
                    "No wake on LAN MAC address defined for '" + call.node() + "'!");
            hardware.wakeOnLan(call.node());
            return "02:00:00:00:00:01";
        });
        routes.addProxied("GET /nodes/{node}/qemu", "", call -> guests(call, "qemu"), "full=[01]");
        routes.addProxied("GET /nodes/{node}/lxc", "", call -> guests(call, "lxc"));
    }

    private void addTaskRoutes() {
        routes.addProxied(
                "GET /nodes/{node}/tasks",
                "",
                this::taskList,
                "source=archive|active|all",
                "vmid=\\d+",
                "typefilter=\\w+",
                "limit=\\d+");
        routes.addProxied("GET /nodes/{node}/tasks/{id}/status", "", call -> {
            CommandResult result = tasks.get(call.id()).result().getNow(null);
            return result == null
                    ? Map.of("status", "running")
                    : Map.of(
                            "status",
                            "stopped",
                            "exitstatus",
                            result.failure().isEmpty() ? "WARNINGS: 1" : "migration aborted");
        });
        routes.addProxied(
                "GET /nodes/{node}/tasks/{id}/log",
                "",
                call -> List.of(
                        Map.of("n", 1, "t", "2026-03-14 10:00:00 starting migration"),
                        Map.of(
                                "n",
                                2,
                                "t",
                                "2026-03-14 10:00:02 "
                                        + tasks.get(call.id())
                                                .result()
                                                .join()
                                                .failure()
                                                .map(cause -> "ERROR: " + cause)
                                                .orElse("migration finished successfully"))),
                "limit=\\d+");
        routes.addProxied("DELETE /nodes/{node}/tasks/{id}", "", call -> {
            // An HA guest's move is another task, which goes on.
            if (tasks.get(call.id()).type().equals("qmigrate")) {
                hardware.abortMigration(tasks.get(call.id()).vm());
            }
            return null;
        });
    }

    private void addGuestRoutes() {
        String guest = " /nodes/{node}/(?:qemu|lxc)/{id}";
        routes.addProxied("GET" + guest + "/config", "VM.Audit", call -> disks.configuration(vm(call)), "current=[01]");
        routes.add(
                "GET" + guest + "/rrddata",
                "VM.Audit",
                call -> statistics.history(vm(call), call.parameters().get("timeframe")),
                "!timeframe=hour|day|week|month|year",
                "cf=AVERAGE|MAX");
        routes.addProxied(
                "GET /nodes/{node}/qemu/{id}/migrate",
                "VM.Migrate",
                call -> disks.precondition(unlocked(call), hardware.nodes()));
        routes.addProxied(
                "POST /nodes/{node}/qemu/{id}/migrate",
                "VM.Migrate",
                this::migrate,
                "!target=[\\w-]+",
                "!online=1",
                "with-local-disks=1",
                "with-conntrack-state=1");
        routes.addProxied(
                "POST /nodes/{node}/lxc/{id}/migrate", "VM.Migrate", this::migrate, "!target=[\\w-]+", "!restart=1");
        routes.addProxied("POST" + guest + "/status/start", "VM.PowerMgmt", call -> {
            require(corosync.quorate(call.node()), 500, "cluster not ready - no quorum?");
            return task(call, "qmstart", hardware.start(unlocked(call).id(), call.node()));
        });
    }

    /** Without the right, bridges are left out without a word. The virtual networks of SDN come only when they are asked for. */
    private Object network(Call call) {
        List<Map<String, Object>> bridges =
                new ArrayList<>(List.of(Map.of("iface", "vmbr0", "type", "bridge", "active", 1)));
        config.bridges.forEach((name, nodes) -> {
            boolean virtual = !name.startsWith("vmbr");
            if (nodes.contains(call.node()) && (!virtual || call.parameters().containsKey("type"))) {
                bridges.add(Map.of("iface", name, "type", virtual ? "vnet" : "bridge", "active", virtual ? "1" : 1));
            }
        });
        Optional.ofNullable(config.storageAddresses.get(call.node()))
                .ifPresent(address ->
                        bridges.add(Map.of("iface", "vmbr9", "type", "bridge", "active", 1, "address", address)));
        return config.privileges.contains("SDN.Audit") ? bridges : List.of();
    }

    private Object ceph(Call call) {
        if ("versions".equals(call.parameters().get("scope"))) {
            return Map.of(
                    "node",
                    config.cephHosts.stream()
                            .collect(Collectors.toMap(
                                    host -> host, host -> Map.of("version", Map.of("str", "19.2.1")))));
        }
        require(config.cephHosts.contains(call.wayIn()), 500, "binary not installed: /usr/bin/ceph-mon");
        return Map.of(
                "osd",
                config.cephHosts.stream().map(host -> Map.of("hostname", host)).toList());
    }

    /** A paused VM shows as running, except in the full list. */
    private Object guests(Call call, String type) {
        return hardware.vms().stream()
                .filter(vm -> vm.node().equals(call.node())
                        && statistics.visible(vm)
                        && statistics.type(vm).equals(type))
                .map(vm -> {
                    Map<String, Object> entry = new HashMap<>(Map.of(
                            "vmid",
                            Long.parseLong(vm.id()),
                            "status",
                            vm.status().replace("paused", "running"),
                            "cpus",
                            vm.cores(),
                            "cpu",
                            0,
                            "maxmem",
                            ProxmoxStatistics.bytes(vm.memoryMib())));
                    if ("1".equals(call.parameters().get("full"))) {
                        entry.put("qmpstatus", vm.status());
                    }
                    statistics.lock(vm).ifPresent(lock -> entry.put("lock", lock));
                    return entry;
                })
                .toList();
    }

    private Object taskList(Call call) {
        if ("vzdump".equals(call.parameters().get("typefilter"))) {
            return config.backingUp.contains(call.node())
                    ? List.of(startTask(call.node(), "vzdump", "", 3))
                    : List.of();
        }
        if (call.parameters().containsKey("typefilter")) {
            Stream<String> running = hardware.vms().stream()
                    .filter(vm -> vm.node().equals(call.node()) && !vm.status().equals("stopped"))
                    .map(ProxmoxHardware.Vm::id);
            String type = call.parameters().get("typefilter");
            return Stream.concat(
                            config.destroyed.stream().map(id -> startTask(call.node(), type, id, 1)),
                            running.map(id -> startTask(call.node(), type, id, 2)))
                    .toList();
        }
        return tasks.entrySet().stream()
                .filter(task -> task.getValue().node().equals(call.node())
                        && task.getValue().vm().equals(call.parameters().get("vmid"))
                        && !task.getValue().result().isDone())
                .map(task ->
                        Map.of("upid", task.getKey(), "type", task.getValue().type()))
                .toList();
    }

    private static Map<String, String> startTask(String node, String type, String id, int startTime) {
        return Map.of(
                "type",
                type,
                "id",
                id,
                "upid",
                "UPID:%s:00000000:00000000:%08X:%s:%s:root@pam:".formatted(node, startTime, type, id));
    }

    private Object migrate(Call call) {
        String target = call.parameters().get("target");
        require(corosync.quorate(call.node()), 500, "cluster not ready - no quorum?");
        require(!target.equals(call.node()), 400, "Parameter verification failed.");
        require(routes.node(target).up(), 500, "target node '" + target + "' is not online");
        String id = unlocked(call).id();
        if (call.parameters().containsKey("with-conntrack-state")
                && !(config.isVersion9(call.node()) && config.isVersion9(target))) {
            throw new Refusal(
                    "with-conntrack-state",
                    "property is not defined in schema and the schema does not allow additional properties");
        }
        // The HA manager forces this one through.
        require(
                config.replicas.getOrDefault(id, target).equals(target)
                        || config.haGuests.contains(id)
                        || config.containers.contains(id),
                500,
                "Cannot live-migrate replicated VM to node '" + target
                        + "' - not a replication target. Use 'force' to override.");
        moves.add(call.parameters());
        // The HA manager always allows local disks.
        CompletableFuture<CommandResult> move = disks.failure(
                        vm(call),
                        target,
                        call.parameters().containsKey("with-local-disks") || config.haGuests.contains(id))
                .map(cause -> CompletableFuture.<CommandResult>completedFuture(new CommandResult.Failed(cause, true)))
                .orElseGet(() -> hardware.migrate(id, call.node(), target).thenApply(result -> {
                    if (result.failure().isEmpty()) {
                        jobs.noteMove(id, call.node(), target);
                    }
                    return result;
                }));
        return config.haGuests.contains(id)
                ? task(call, "hamigrate", CompletableFuture.completedFuture(CommandResult.success()))
                : task(call, "qmigrate", move);
    }

    private String task(Call call, String type, CompletableFuture<CommandResult> result) {
        String upid = "UPID:%s:%08X:00000000:00000000:%s:%s:lowtide@pve!agent:"
                .formatted(call.node(), tasks.size(), type, call.id());
        tasks.put(upid, new Task(call.node(), type, call.id(), result));
        return upid;
    }

    private Vm vm(Call call) {
        return hardware.vms().stream()
                .filter(vm -> vm.id().equals(call.id()) && vm.node().equals(call.node()))
                .findFirst()
                .orElseThrow(() -> new Refusal(
                        500,
                        "Configuration file 'nodes/" + call.node() + "/qemu-server/" + call.id()
                                + ".conf' does not exist"));
    }

    private Vm unlocked(Call call) {
        Vm vm = vm(call);
        statistics.lock(vm).ifPresent(lock -> require(false, 500, "VM is locked (" + lock + ")"));
        return vm;
    }
}
