package io.lowtide.platform.fake;

import io.lowtide.platform.CommandResult;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** The machines under a {@link FakeProxmox}. They check nothing, as real ones do not. */
public interface ProxmoxHardware {
    /** A node that hangs is still a member of the cluster. One whose statistics stall still answers. */
    record Node(String name, double cores, double memoryMib, boolean up, boolean hangs, boolean stalled) {}

    /** The status is running, paused or stopped. */
    record Vm(
            String id,
            String node,
            String status,
            double cores,
            double memoryMib,
            double load,
            boolean migrating,
            boolean localDisk) {}

    long nowMs();

    List<Node> nodes();

    List<Vm> vms();

    CompletableFuture<CommandResult> migrate(String vm, String source, String target);

    void abortMigration(String vm);

    CompletableFuture<CommandResult> start(String vm, String node);

    void shutDown(String node);

    void wakeOnLan(String node);
}
