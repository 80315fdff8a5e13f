package io.lowtide.agent.gate;

import io.lowtide.platform.HostReading;
import io.lowtide.platform.HostRules;
import io.lowtide.platform.PowerInspection;
import io.lowtide.platform.PowerReading;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Remedy;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * The checks that every shutdown passes, whether a BMC, a platform or a hook then carries it out, on what is known of
 * one server that answers. The agent tells the leader of the lasting ones in advance, and {@code doctor} tells the
 * operator.
 *
 * @param hostOfGuest the server on which a guest runs, if it is seen on any
 */
public record ShutdownGate(
        HostReading host,
        HostRules rules,
        PowerReading power,
        PowerInspection inspection,
        Pairing pairing,
        Function<String, Optional<String>> hostOfGuest) {

    /**
     * Why the server must not go off now, if it must not. The arguments are asked only at this last moment, and each
     * gives a cause as a clause.
     *
     * @param ofAgent what the agent's own records have against it, such as a guest that the server holds or awaits
     * @param ofPlatform the platform's own fresh checks, such as of quorum and of guests that its lists hide
     */
    public Optional<Problem> objection(Supplier<Optional<String>> ofAgent, Supplier<Optional<String>> ofPlatform) {
        return Optional.ofNullable(host.listing().doubt())
                .or(ofAgent)
                .map(Problem::new)
                .or(this::duty)
                .or(this::powerProblem)
                .or(() -> ofPlatform.get().map(Problem::new));
    }

    /** What the server is needed for, however it would be switched. */
    public Optional<Problem> duty() {
        return rules.firstDuty().or(this::startHazard);
    }

    /** What would go wrong when it next starts, after a sleep or in a restart. */
    public Optional<Problem> startHazard() {
        return wakeWouldStartAGuest().or(this::wakeMightStartASecondCopy);
    }

    /** Whether it is this server that would go off, and whether it would come back. */
    public Optional<Problem> powerProblem() {
        return pairing.mistake()
                .or(this::powerReadingIsUnusable)
                .or(() -> Optional.ofNullable(inspection.wake().problem()))
                .or(() -> Optional.ofNullable(inspection.shutdown().problem()))
                .or(this::bmcIsUnpaired);
    }

    /** The guest may run elsewhere by then, in this cluster or out of sight, and two copies would write to one disk. */
    private Optional<Problem> wakeWouldStartAGuest() {
        return host.guests().stream()
                .filter(guest -> guest.autostart() && !guest.active())
                .findFirst()
                .map(
                        guest -> new Problem(
                                "a wake would start " + guest.id() + ", which is defined on it with autostart"
                                        + hostOfGuest
                                                .apply(guest.id())
                                                .map(other -> " and runs on " + other)
                                                .orElse(" and stopped"),
                                "If the guest has moved, remove its definition there. Otherwise start it, or run 'virsh autostart --disable' on it"));
    }

    /** Monitoring does not show autostart flags, so there any definition that a move has left behind is a danger. */
    private Optional<Problem> wakeMightStartASecondCopy() {
        return host.guests().stream()
                .filter(guest -> guest.autostartFlag() == null && !guest.active())
                .flatMap(
                        guest -> hostOfGuest.apply(guest.id()).stream()
                                .map(
                                        other -> new Problem(
                                                guest.id() + " runs on " + other
                                                        + " and is still defined on it, perhaps with autostart",
                                                "Remove that definition, and let moves remove theirs, as 'virsh migrate --undefinesource' does")))
                .findFirst();
    }

    private Optional<Problem> powerReadingIsUnusable() {
        return switch (power.state()) {
            case OFF ->
                Optional.of(new Problem("its BMC says that it is off, but it answers", Remedy.CORRECT_BMC_ADDRESS));
            // A server whose BMC does not answer could not be woken again.
            case FAILED -> Optional.of(new Problem(power.problem()));
            case ON, UNSUPPORTED -> Optional.empty();
        };
    }

    private Optional<Problem> bmcIsUnpaired() {
        PowerInspection.Bmc bmc = inspection.bmc();
        if (bmc == null || !inspection.dependsOnBmc() || !pairing.open()) {
            return Optional.empty();
        }
        return Optional.of(
                pairing.proof() == Pairing.Proof.OTHER_IDENTITY
                        ? new Problem(
                                "the BMC at " + bmc.address() + " gives another UUID or serial number than it does",
                                "Check that address. If it is right, drain the server and shut it down by hand once while Lowtide runs")
                        : new Problem(
                                "no UUID or serial number shows that the BMC at " + bmc.address() + " is its own",
                                Pairing.confirmation(host.id(), bmc)));
    }
}
