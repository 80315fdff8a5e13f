package io.lowtide.platform.fake;

import io.lowtide.platform.CommandResult;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import org.apache.kafka.common.Node;

/** Nodes pve1 and up, of 16 cores and 64 GiB, that do at once what they are told. Thread-safe. */
public final class PromptHardware implements ProxmoxHardware {
    public final Set<String> off = new ConcurrentSkipListSet<>();
    public final Set<String> hung = new ConcurrentSkipListSet<>();
    public final Set<String> stalled = new ConcurrentSkipListSet<>();
    /** Guests whose moves fail for a cause that no check shows. */
    public final Set<String> unmovable = new ConcurrentSkipListSet<>();

    /** Guests that were running on a node when it went off. */
    public final Set<String> lost = new ConcurrentSkipListSet<>();

    private final Map<String, Vm> vms = new ConcurrentSkipListMap<>();
    private final int nodes;
    private final LongSupplier clockMs;

    public PromptHardware(int nodes, LongSupplier clockMs) {
        this.nodes = nodes;
        this.clockMs = clockMs;
    }

    /** A running VM of 4 cores and 4 GiB. */
    public void put(String id, String node, double load) {
        put(new Vm(id, node, "running", 4, 4096, load, false, false));
    }

    public void put(Vm vm) {
        vms.put(vm.id(), vm);
    }

    @Override
    public long nowMs() {
        return clockMs.getAsLong();
    }

    @Override
    public List<Node> nodes() {
        return IntStream.rangeClosed(1, nodes)
                .mapToObj(number -> "pve" + number)
                .map(name ->
                        new Node(name, 16, 65_536, !off.contains(name), hung.contains(name), stalled.contains(name)))
                .toList();
    }

    @Override
    public List<Vm> vms() {
        return List.copyOf(vms.values());
    }

    @Override
    public CompletableFuture<CommandResult> migrate(String id, String source, String target) {
        return unmovable.contains(id)
                ? CompletableFuture.completedFuture(new CommandResult.Failed("can't migrate local disk", true))
                : start(id, target);
    }

    @Override
    public void abortMigration(String id) {}

    @Override
    public CompletableFuture<CommandResult> start(String id, String node) {
        Vm vm = vms.get(id);
        put(new Vm(id, node, "running", vm.cores(), vm.memoryMib(), vm.load(), false, vm.localDisk()));
        return CompletableFuture.completedFuture(CommandResult.success());
    }

    @Override
    public void shutDown(String node) {
        vms().stream()
                .filter(vm -> vm.node().equals(node) && !vm.status().equals("stopped"))
                .forEach(vm -> lost.add(vm.id()));
        off.add(node);
    }

    @Override
    public void wakeOnLan(String node) {
        off.remove(node);
    }
}
