package io.lowtide.agent.gate;

import io.lowtide.platform.PowerInspection;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Remedy;
import java.util.List;
import java.util.Optional;

/**
 * The checks that every shutdown passes, whether a BMC, a platform or a hook then carries it out. The agent tells the
 * leader of the lasting ones in advance, and {@code doctor} tells the operator.
 */
public final class ShutdownGate {
    /** What a server is needed for, however it would be switched. */
    private static final List<Check> DUTIES = List.of(ShutdownGate::platformNeedsIt, ShutdownGate::startHazard);

    /** Whether it is this server that would go off, and whether it would come back. */
    private static final List<Check> POWER = List.of(
            server -> server.pairing().mistake(),
            ShutdownGate::powerReadingIsUnusable,
            server -> Optional.ofNullable(server.inspection().wake().problem()),
            server -> Optional.ofNullable(server.inspection().shutdown().problem()),
            ShutdownGate::bmcIsUnpaired);

    private interface Check {
        Optional<Problem> objection(ShutdownCase server);
    }

    /** What is asked only at the last moment. Each gives a cause, as a clause. */
    public interface LastLook {
        /** What the agent's own records have against the shutdown, such as a guest that the server holds or awaits. */
        Optional<String> agentObjection();

        /** The platform's own fresh checks, such as of quorum and of guests that its lists hide. */
        Optional<String> platformObjection();
    }

    private ShutdownGate() {}

    /** Why the server must not go off now, if it must not. */
    public static Optional<Problem> objection(ShutdownCase server, LastLook now) {
        return Optional.ofNullable(server.host().listing().doubt())
                .or(now::agentObjection)
                .map(Problem::new)
                .or(() -> duty(server))
                .or(() -> powerProblem(server))
                .or(() -> now.platformObjection().map(Problem::new));
    }

    public static Optional<Problem> duty(ShutdownCase server) {
        return first(DUTIES, server);
    }

    /** What would go wrong when it next starts, after a sleep or in a restart. */
    public static Optional<Problem> startHazard(ShutdownCase server) {
        return wakeWouldStartAGuest(server).or(() -> wakeMightStartASecondCopy(server));
    }

    public static Optional<Problem> powerProblem(ShutdownCase server) {
        return first(POWER, server);
    }

    private static Optional<Problem> first(List<Check> checks, ShutdownCase server) {
        return checks.stream()
                .flatMap(check -> check.objection(server).stream())
                .findFirst();
    }

    private static Optional<Problem> platformNeedsIt(ShutdownCase server) {
        return server.rules().firstDuty();
    }

    /** The guest may run elsewhere by then, in this cluster or out of sight, and two copies would write to one disk. */
    private static Optional<Problem> wakeWouldStartAGuest(ShutdownCase server) {
        return server.host().guests().stream()
                .filter(guest -> guest.autostart() && !guest.active())
                .findFirst()
                .map(
                        guest -> new Problem(
                                "a wake would start " + guest.id() + ", which is defined on it with autostart"
                                        + server.hostOfGuest()
                                                .apply(guest.id())
                                                .map(other -> " and runs on " + other)
                                                .orElse(" and stopped"),
                                "If the guest has moved, remove its definition there. Otherwise start it, or run 'virsh autostart --disable' on it"));
    }

    /** Monitoring does not show autostart flags, so there any definition that a move has left behind is a danger. */
    private static Optional<Problem> wakeMightStartASecondCopy(ShutdownCase server) {
        return server.host().guests().stream()
                .filter(guest -> guest.autostartFlag() == null && !guest.active())
                .flatMap(
                        guest -> server.hostOfGuest().apply(guest.id()).stream()
                                .map(
                                        other -> new Problem(
                                                guest.id() + " runs on " + other
                                                        + " and is still defined on it, perhaps with autostart",
                                                "Remove that definition, and let moves remove theirs, as 'virsh migrate --undefinesource' does")))
                .findFirst();
    }

    private static Optional<Problem> powerReadingIsUnusable(ShutdownCase server) {
        return switch (server.power().state()) {
            case OFF ->
                Optional.of(new Problem("its BMC says that it is off, but it answers", Remedy.CORRECT_BMC_ADDRESS));
            // A server whose BMC does not answer could not be woken again.
            case FAILED -> Optional.of(new Problem(server.power().problem()));
            case ON, UNSUPPORTED -> Optional.empty();
        };
    }

    private static Optional<Problem> bmcIsUnpaired(ShutdownCase server) {
        PowerInspection.Bmc bmc = server.inspection().bmc();
        if (bmc == null
                || !server.inspection().dependsOnBmc()
                || !server.pairing().open()) {
            return Optional.empty();
        }
        return Optional.of(
                server.pairing().proof() == Pairing.Proof.OTHER_IDENTITY
                        ? new Problem(
                                "the BMC at " + bmc.address() + " gives another UUID or serial number than it does",
                                "Check that address. If it is right, drain the server and shut it down by hand once while Lowtide runs")
                        : new Problem(
                                "no UUID or serial number shows that the BMC at " + bmc.address() + " is its own",
                                Pairing.confirmation(server.host().id(), bmc)));
    }
}
