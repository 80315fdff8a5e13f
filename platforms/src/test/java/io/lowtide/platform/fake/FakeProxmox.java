package io.lowtide.platform.fake;

import io.lowtide.http.Http;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.fake.ProxmoxHardware.Node;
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
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A fake of Proxmox VE's API, written from its schema and source. Like the real one it hides guests without a word,
 * serves old statistics, only queues an HA guest's move, and shuts a node down whatever that costs.
 */
public final class FakeProxmox implements Http.Transport {
    public final ProxmoxConfig config = new ProxmoxConfig();

    private final ProxmoxHardware hardware;
    private final ProxmoxStatistics statistics;
    private final ProxmoxRoutes routes = new ProxmoxRoutes(config);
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
        jobs = new ProxmoxJobs(hardware, config, routes);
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
        if (!node(wayIn).up() || node(wayIn).hangs()) {
            throw new Http.NotSentException("connect timed out", false);
        }
        jobs.advance();
        return routes.answer(wayIn, request);
    }

    /** How old the replica of a guest is. */
    public synchronized long lagSeconds(String id) {
        return jobs.lagSeconds(id);
    }

    public synchronized int requests() {
        return requests;
    }

    private void addClusterRoutes() {
        routes.add("GET /cluster/status", "Sys.Audit", this::members);
        routes.add(
                "GET /cluster/resources",
                "",
                call -> statistics.resources(call.parameters().containsKey("type")),
                "type=vm");
        routes.add("GET /access/permissions", "", call -> {
            Map<String, Integer> held = config.privileges.stream().collect(Collectors.toMap(name -> name, name -> 1));
            return Map.of("/", held, "/access", held, "/nodes", held, "/vms", held, "/storage", held, "/sdn", held);
        });
        routes.add(
                "GET /cluster/config/nodes",
                "Sys.Audit",
                call -> hardware.nodes().stream()
                        .map(node -> Map.of("node", node.name(), "quorum_votes", String.valueOf(votes(node))))
                        .toList());
        routes.add("GET /cluster/config/qdevice", "Sys.Audit", call -> Map.of());
        routes.add(
                "GET /cluster/options",
                "",
                call -> Map.of(
                        "crs",
                        config.rebalancing ? Map.of("ha-auto-rebalance", 1) : Map.of(),
                        "ha",
                        Map.of("shutdown_policy", config.shutdownPolicy)));
        routes.add("GET /storage", "", call -> disks.storages());
        routes.add("GET /cluster/ceph/metadata", "Sys.Audit", this::ceph, "scope=all|versions");
        routes.add(
                "GET /cluster/ha/resources",
                "Sys.Audit",
                call -> config.haGuests.stream()
                        .map(id -> config.version < 9 && config.haNodes.containsKey(id)
                                ? Map.of("sid", "vm:" + id, "group", "for" + id)
                                : Map.of("sid", "vm:" + id, "state", config.haStates.getOrDefault(id, "started")))
                        .toList());
        routes.add("GET /cluster/ha/groups", "Sys.Audit", call -> {
            require(config.version < 9, 500, "cannot index groups: ha groups have been migrated to rules");
            return haNodes((id, nodes) -> Map.of("group", "for" + id, "nodes", nodes, "restricted", 1));
        });
        routes.add("GET /cluster/ha/rules", "Sys.Audit", call -> {
            require(config.version >= 9, 501, "Method 'GET /cluster/ha/rules' not implemented");
            return haNodes((id, nodes) -> Map.of(
                    "rule", "for" + id, "type", "node-affinity", "resources", "vm:" + id, "nodes", nodes, "strict", 1));
        });
        routes.add(
                "GET /cluster/nextid",
                "",
                call -> {
                    String id = call.parameters().get("vmid");
                    require(
                            hardware.vms().stream().noneMatch(vm -> vm.id().equals(id)),
                            400,
                            "Parameter verification failed.");
                    return id;
                },
                "!vmid=\\d+");
    }

    private void addNodeRoutes() {
        routes.add(
                "GET /nodes/{node}/status",
                "Sys.Audit",
                proxied(call -> Map.of(
                        "cpuinfo",
                        Map.of(
                                "model",
                                config.cpuModels.getOrDefault(
                                        call.node(), "Intel(R) Xeon(R) Silver 4310 CPU @ 2.10GHz")))));
        routes.add(
                "GET /nodes/{node}/network",
                "",
                proxied(call -> Stream.ofNullable(config.storageAddresses.get(call.node()))
                        // Without the right, bridges are left out without a word.
                        .filter(unused -> config.privileges.contains("SDN.Audit"))
                        .map(address -> Map.of("iface", "vmbr1", "address", address))
                        .toList()));
        routes.add("GET /nodes/{node}/replication", "", proxied(call -> jobs.status(call.node())));
        routes.add("GET /nodes/{node}/capabilities/qemu/migration", "Sys.Audit", proxied(call -> {
            require(
                    isVersion9(call.node()),
                    501,
                    "Method 'GET /nodes/" + call.node() + "/capabilities/qemu/migration' not implemented");
            return Map.of("has-dbus-vmstate", 1);
        }));
        routes.add(
                "GET /nodes/{node}/storage/{id}/content",
                "Datastore.Audit",
                proxied(call -> disks.content(
                        vm(new Call(call.wayIn(), call.node(), call.parameters().get("vmid"), Map.of())))),
                "!vmid=\\d+");
        routes.add("GET /nodes/{node}/time", "Sys.Audit", proxied(call -> Map.of("time", hardware.nowMs() / 1000)));
        routes.add(
                "GET /nodes/{node}/config",
                "Sys.Audit",
                proxied(call ->
                        config.withoutMac.contains(call.node()) ? Map.of() : Map.of("wakeonlan", "02:00:00:00:00:01")));
        routes.add(
                "POST /nodes/{node}/status",
                "Sys.PowerMgmt",
                proxied(call -> {
                    hardware.shutDown(call.node());
                    return null;
                }),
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
        routes.add("GET /nodes/{node}/qemu", "", proxied(call -> guests(call, "qemu")), "full=[01]");
        routes.add("GET /nodes/{node}/lxc", "", proxied(call -> guests(call, "lxc")));
    }

    private void addTaskRoutes() {
        routes.add(
                "GET /nodes/{node}/tasks",
                "",
                proxied(this::taskList),
                "source=archive|active|all",
                "vmid=\\d+",
                "typefilter=\\w+",
                "limit=\\d+");
        routes.add("GET /nodes/{node}/tasks/{id}/status", "", proxied(call -> {
            CommandResult result = tasks.get(call.id()).result().getNow(null);
            return result == null
                    ? Map.of("status", "running")
                    : Map.of(
                            "status",
                            "stopped",
                            "exitstatus",
                            result.failure().isEmpty() ? "WARNINGS: 1" : "migration aborted");
        }));
        routes.add(
                "GET /nodes/{node}/tasks/{id}/log",
                "",
                proxied(call -> List.of(
                        Map.of("n", 1, "t", "2026-03-14 10:00:00 starting migration"),
                        Map.of(
                                "n",
                                2,
                                "t",
                                "2026-03-14 10:00:02 ERROR: "
                                        + tasks.get(call.id())
                                                .result()
                                                .join()
                                                .failure()
                                                .orElseThrow()))),
                "limit=\\d+");
        routes.add("DELETE /nodes/{node}/tasks/{id}", "", proxied(call -> {
            // An HA guest's move is another task, which goes on.
            if (tasks.get(call.id()).type().equals("qmigrate")) {
                hardware.abortMigration(tasks.get(call.id()).vm());
            }
            return null;
        }));
    }

    private void addGuestRoutes() {
        String guest = " /nodes/{node}/(?:qemu|lxc)/{id}";
        routes.add(
                "GET" + guest + "/config", "VM.Audit", proxied(call -> disks.configuration(vm(call))), "current=[01]");
        routes.add(
                "GET" + guest + "/rrddata",
                "VM.Audit",
                call -> statistics.history(vm(call), call.parameters().get("timeframe")),
                "!timeframe=hour|day|week|month|year",
                "cf=AVERAGE|MAX");
        routes.add(
                "GET /nodes/{node}/qemu/{id}/migrate",
                "VM.Migrate",
                proxied(call -> disks.precondition(unlocked(call))));
        routes.add(
                "POST /nodes/{node}/qemu/{id}/migrate",
                "VM.Migrate",
                proxied(this::migrate),
                "!target=[\\w-]+",
                "!online=1",
                "with-local-disks=1",
                "with-conntrack-state=1");
        routes.add(
                "POST /nodes/{node}/lxc/{id}/migrate",
                "VM.Migrate",
                proxied(this::migrate),
                "!target=[\\w-]+",
                "!restart=1");
        routes.add("POST" + guest + "/status/start", "VM.PowerMgmt", proxied(call -> {
            require(quorate(), 500, "cluster not ready - no quorum?");
            return task(call, "qmstart", hardware.start(unlocked(call).id(), call.node()));
        }));
    }

    private Object members(Call call) {
        List<Object> members =
                new ArrayList<>(List.of(Map.of("type", "cluster", "name", "fake", "quorate", quorate() ? 1 : 0)));
        hardware.nodes()
                .forEach(node -> members.add(Map.of(
                        "type",
                        "node",
                        "name",
                        node.name(),
                        "online",
                        node.up() ? 1 : 0,
                        "local",
                        node.name().equals(call.wayIn()) ? 1 : 0,
                        "ip",
                        "2001:db8::" + members.size())));
        return members;
    }

    /** Nodes that are off still count among the votes. */
    private boolean quorate() {
        return 2
                        * hardware.nodes().stream()
                                .filter(Node::up)
                                .mapToInt(this::votes)
                                .sum()
                > hardware.nodes().stream().mapToInt(this::votes).sum();
    }

    private int votes(Node node) {
        return config.votes.getOrDefault(node.name(), 1);
    }

    private boolean isVersion9(String node) {
        return config.version >= 9 && !config.notUpgraded.contains(node);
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

    private Object haNodes(BiFunction<String, String, Object> entry) {
        return config.haNodes.entrySet().stream()
                .map(rule -> entry.apply(rule.getKey(), rule.getValue()))
                .toList();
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
        require(quorate(), 500, "cluster not ready - no quorum?");
        require(!target.equals(call.node()), 400, "Parameter verification failed.");
        require(node(target).up(), 500, "target node '" + target + "' is not online");
        String id = unlocked(call).id();
        require(
                !call.parameters().containsKey("with-conntrack-state")
                        || (isVersion9(call.node()) && isVersion9(target)),
                400,
                "Parameter verification failed.");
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

    /** The node that was asked passes the call on. */
    private Function<Call, Object> proxied(Function<Call, Object> handler) {
        return call -> {
            require(node(call.node()).up(), 595, "No route to host");
            require(!node(call.node()).hangs(), 596, "Connection timed out");
            return handler.apply(call);
        };
    }

    private Node node(String name) {
        return hardware.nodes().stream()
                .filter(node -> node.name().equals(name))
                .findFirst()
                .orElseThrow(() -> new Refusal(500, "hostname lookup '" + name + "' failed"));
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

    private static void require(boolean condition, int status, String message) {
        if (!condition) {
            throw new Refusal(status, message);
        }
    }
}
