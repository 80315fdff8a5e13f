package io.lowtide.platform.inband;

import static java.util.Objects.requireNonNull;

import io.lowtide.event.Require;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.DaemonThreads;
import io.lowtide.platform.MachineIdentity;
import io.lowtide.platform.PowerControl;
import io.lowtide.platform.PowerInspection;
import io.lowtide.platform.PowerReading;
import io.lowtide.platform.Problem;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Wakes servers by Wake-on-LAN, and shuts them down over SSH. What it has no address for is passed to another driver.
 * Neither address is believed: each is held against what the machine says of itself.
 *
 * <p>The maps are by server. The identities come from the platform, and are read on the caller's thread.
 */
public record InBandPower(
        Map<String, WakeOnLan> packets,
        Map<String, SshHost> hosts,
        Supplier<Map<String, MachineIdentity>> identities,
        PowerControl other)
        implements PowerControl {

    @Override
    public boolean controls(String server) {
        return packets.containsKey(server) || other.controls(server);
    }

    @Override
    public CompletableFuture<PowerInspection> inspectPower(String server) {
        SshHost host = hosts.get(server);
        if (host == null) {
            return other.inspectPower(server)
                    .thenApplyAsync(
                            found -> new PowerInspection(wakeRoute(server, found, null), found.shutdown(), found.bmc()),
                            DaemonThreads.POOL);
        }
        MachineIdentity expected = identities.get().getOrDefault(server, MachineIdentity.UNKNOWN);
        return other.inspectPower(server)
                .thenCombineAsync(
                        host.ask(),
                        (found, ended) -> {
                            SshHost.Answer answer =
                                    ended.failure() == null ? SshHost.Answer.parse(ended.output()) : null;
                            Problem wrong = answer == null
                                    ? new Problem(
                                            host.describe(ended),
                                            "Check the address, and that Lowtide's user can log in there with a key and knows the host's key")
                                    : mismatch(server, expected, host, answer).orElse(null);
                            Problem problem =
                                    wrong != null || requireNonNull(answer).mayPowerOff()
                                            ? wrong
                                            : new Problem(
                                                    host.destination() + " may not run poweroff",
                                                    "Log in as root, or allow that account 'sudo poweroff' without a password");
                            return new PowerInspection(
                                    wakeRoute(server, found, wrong == null ? answer : null),
                                    new PowerInspection.Route(false, problem),
                                    found.bmc());
                        },
                        DaemonThreads.POOL);
    }

    /** A UUID decides where both sides give one. Otherwise the host name must be the server's name, since many machines may call themselves alike. */
    static Optional<Problem> mismatch(String server, MachineIdentity expected, SshHost host, SshHost.Answer answer) {
        MachineIdentity found = answer.identity();
        boolean own = found.sharesHardwareId(expected)
                || (!found.contradicts(expected) && found.sharesName(MachineIdentity.UNKNOWN.named(List.of(server))));
        return own
                ? Optional.empty()
                : Optional.of(new Problem(
                        Require.oneLine("SSH to " + host.destination() + " reaches " + answer.name()
                                + ", which is not known to be the same machine"),
                        "Correct --ssh-shutdown. If it is right, give the server its host name as its name"));
    }

    /** If SSH does not answer, the MAC address cannot be checked, and is trusted as given. */
    private PowerInspection.Route wakeRoute(String server, PowerInspection found, SshHost.@Nullable Answer answer) {
        WakeOnLan packet = packets.get(server);
        if (packet == null) {
            return found.wake();
        }
        return new PowerInspection.Route(
                false,
                packet.destinations().isEmpty()
                        ? new Problem(
                                "there is no address to send its Wake-on-LAN packet to",
                                "Give its network's broadcast address under --wake-on-lan, as in MAC@192.168.1.255")
                        : answer == null ? null : cardProblem(packet, answer).orElse(null));
    }

    static Optional<Problem> cardProblem(WakeOnLan packet, SshHost.Answer answer) {
        String modes = answer.wakeModes().get(packet.mac());
        if (modes == null) {
            return Optional.of(new Problem(
                    "it has no network card with the address " + packet.mac(),
                    "Correct --wake-on-lan; 'ip link' on the server shows its addresses"));
        }
        return modes.isEmpty() || modes.contains("g")
                ? Optional.empty()
                : Optional.of(new Problem(
                        "its card " + packet.mac() + " has Wake-on-LAN switched off",
                        "Set 'ethtool -s CARD wol g' at each start, and allow Wake-on-LAN in its firmware"));
    }

    /** Also wakes through the other driver, whose result counts only if no packet could be sent. */
    @Override
    public CompletableFuture<CommandResult> powerOn(String jobId, String server) {
        WakeOnLan packet = packets.get(server);
        if (packet == null) {
            return other.powerOn(jobId, server);
        }
        CompletableFuture<CommandResult> sent = CompletableFuture.supplyAsync(packet::send, DaemonThreads.POOL);
        if (!other.controls(server)) {
            return sent;
        }
        CompletableFuture<CommandResult> byOther = other.powerOn(jobId, server);
        return sent.thenCompose(result -> result instanceof CommandResult.Succeeded ? sent : byOther);
    }

    /** The connection often ends before the command does, so a failure does not show that it had no effect. */
    @Override
    public CompletableFuture<CommandResult> shutDown(String jobId, String server) {
        SshHost host = hosts.get(server);
        return host == null
                ? other.shutDown(jobId, server)
                : host.powerOff()
                        .thenApply(ended -> ended.failure() == null
                                ? CommandResult.success()
                                : new CommandResult.Failed(host.describe(ended), false));
    }

    @Override
    public CompletableFuture<PowerReading> readPower(String server) {
        return other.readPower(server);
    }
}
