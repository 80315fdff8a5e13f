package io.lowtide.platform.proxmox;

import io.lowtide.platform.CommandResult;
import io.lowtide.platform.DriverContext;
import io.lowtide.platform.PowerControl;
import io.lowtide.platform.PowerInspection;
import io.lowtide.platform.PowerReading;
import io.lowtide.platform.Problem;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** Shuts nodes down through the API, and wakes them by their BMC and by Wake-on-LAN. Thread-safe. */
public record ProxmoxPower(
        ProxmoxApi api, ProxmoxOptions options, ProxmoxObserver observer, PowerControl bmcs, DriverContext.Level level)
        implements PowerControl {

    /** With a bare majority, Proxmox's own Wake-on-LAN is not enough to let a node sleep, but is still used to wake one. */
    @Override
    public boolean controls(String server) {
        return bmcs.controls(server)
                || (observer.wakesOnLan(server) && !(options.choices().bareMajority() && observer.isOnline(server)));
    }

    @Override
    public CompletableFuture<PowerReading> readPower(String server) {
        return bmcs.readPower(server);
    }

    @Override
    public CompletableFuture<PowerInspection> inspectPower(String server) {
        return bmcs.inspectPower(server)
                .thenApplyAsync(
                        bmc -> new PowerInspection(wakeRoute(server, bmc), PowerInspection.Route.DIRECT, bmc.bmc()),
                        options.threads());
    }

    /** Wake-on-LAN goes by the node's own name, so a node that has it does not depend on its BMC. */
    private PowerInspection.Route wakeRoute(String node, PowerInspection bmc) {
        boolean needsOwnWake = options.choices().bareMajority() && observer.isOnline(node);
        if (!needsOwnWake && hasMacAddress(node)) {
            // At a lower trust the token need not have the right yet, and the question is what could sleep once it has.
            return new PowerInspection.Route(
                    false,
                    level == DriverContext.Level.POWER
                            ? observer.missingRightToSwitch().orElse(null)
                            : null);
        }
        Problem withoutBmc = needsOwnWake
                ? new Problem(
                        "--bare-majority needs a way to wake it that does not go through the cluster",
                        "Give its MAC address under --wake-on-lan, or its BMC under --bmc")
                : new Problem(
                        "it has no BMC and no MAC address for Wake-on-LAN",
                        "Give its BMC under --bmc, or its MAC address under --wake-on-lan or in the node's options");
        return bmcs.controls(node) ? bmc.wake() : new PowerInspection.Route(false, withoutBmc);
    }

    /** For a node that does not answer, its last answer is used. */
    private boolean hasMacAddress(String node) {
        try {
            return observer.isOnline(node) ? NodeHardware.read(api, node, 0).wakeOnLan() : observer.wakesOnLan(node);
        } catch (ProxmoxApi.Failure e) {
            return observer.wakesOnLan(node);
        }
    }

    /** Uses both the BMC and Wake-on-LAN where it can. The BMC's result counts, unless only Wake-on-LAN succeeded. */
    @Override
    public CompletableFuture<CommandResult> powerOn(String jobId, String server) {
        if (!bmcs.controls(server)) {
            return command(server, "/wakeonlan", Map.of());
        }
        CompletableFuture<CommandResult> byBmc = bmcs.powerOn(jobId, server);
        return observer.wakesOnLan(server)
                ? byBmc.thenCombine(
                        command(server, "/wakeonlan", Map.of()),
                        (bmc, packet) -> packet instanceof CommandResult.Succeeded ? packet : bmc)
                : byBmc;
    }

    @Override
    public CompletableFuture<CommandResult> shutDown(String jobId, String server) {
        return command(server, "/status", Map.of("command", "shutdown"));
    }

    private CompletableFuture<CommandResult> command(String node, String route, Map<String, String> form) {
        return CompletableFuture.supplyAsync(
                () -> {
                    try {
                        api.send("POST", ProxmoxApi.nodePath(node) + route, form);
                        return CommandResult.success();
                    } catch (ProxmoxApi.Failure e) {
                        return e.refused
                                ? new CommandResult.Refused(e.text(), false)
                                : new CommandResult.Failed(e.text(), false);
                    }
                },
                options.threads());
    }
}
