package io.lowtide.leader.core;

import io.lowtide.avro.CommandKind;
import io.lowtide.avro.PowerState;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.KeepOn;
import io.lowtide.leader.state.Server;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Which of an operator's commands for a server the leader would refuse, and which order for it is in force. */
final class ServerOrders {
    private ServerOrders() {}

    /** Null for none, as for most servers. */
    static @Nullable List<CommandKind> refused(Cluster cluster, Server server) {
        List<CommandKind> refused = new ArrayList<>(0);
        againstWake(cluster, server).ifPresent(cause -> refused.add(CommandKind.WAKE));
        againstDrain(cluster, server)
                .ifPresent(cause -> refused.addAll(List.of(CommandKind.DRAIN, CommandKind.UNDRAIN)));
        if (!server.reporting() && !server.apps().isEmpty()) {
            againstClear(cluster, server).ifPresent(cause -> refused.add(CommandKind.CLEAR));
        }
        return refused.isEmpty() ? null : refused;
    }

    static Optional<String> againstWake(Cluster cluster, Server server) {
        String id = server.id();
        if (!cluster.clock().running()) {
            return Optional.of("the leader has only just heard of the cluster; try again");
        }
        if (server.silent()) {
            return Optional.of(
                    id
                            + " is silent and not known to be asleep, so no wake would be sent; look at it, and switch it on by hand");
        }
        if (server.power().is(PowerState.AWAKE)) {
            return Optional.empty();
        }
        if (server.drained()) {
            return Optional.of(id + " is drained; 'lowtide drain " + id + " --undo' comes first");
        }
        if (server.hold().active() || server.power().down()) {
            return Optional.of(id + " waits for an operator; look at it, and run 'lowtide clear " + id + "' first");
        }
        return server.spec().switchable() && !server.spec().adviceOnly()
                ? Optional.empty()
                : Optional.of("the agent may not wake " + id + ", or has no way to (trust)");
    }

    static Optional<String> againstDrain(Cluster cluster, Server server) {
        return cluster.maintenance().hasTurn(server.id())
                ? Optional.of(server.id() + " has its turn in a maintenance; 'lowtide maintain --cancel' ends that")
                : Optional.empty();
    }

    static Optional<String> againstClear(Cluster cluster, Server server) {
        return cluster.pending().restartsFrom(server).isEmpty()
                ? Optional.empty()
                : Optional.of("the guests of " + server.id()
                        + " are being restarted, and it must stay off until that has ended");
    }

    /** In sentences. Null if there is no order. */
    static @Nullable String inForce(Cluster cluster, Server server) {
        List<String> orders = new ArrayList<>(0);
        if (server.drained() && !cluster.maintenance().hasTurn(server.id())) {
            orders.add("It is drained."
                    + (cluster.paused() && !server.apps().isEmpty()
                            ? " Its guests leave when the pause has ended."
                            : ""));
        }
        KeepOn.byCommand(cluster, server)
                .ifPresent(order ->
                        orders.add("It is kept awake: " + order.describe() + "." + pauseNote(cluster, server)));
        return orders.isEmpty() ? null : String.join(" ", orders);
    }

    static String pauseNote(Cluster cluster, Server server) {
        return cluster.paused() && !server.power().is(PowerState.AWAKE) ? " The wake waits for the pause to end." : "";
    }
}
