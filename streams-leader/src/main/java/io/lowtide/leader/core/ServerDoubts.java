package io.lowtide.leader.core;

import io.lowtide.avro.PowerPhase;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.Trust;
import io.lowtide.leader.action.ActionLifecycle;
import io.lowtide.leader.action.Outbox;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.state.ServerPower;
import io.lowtide.leader.state.server.PowerEvidence;
import io.lowtide.model.Units;
import java.util.List;
import java.util.Optional;

/** Settles or escalates what is not known of a server: whether it is on, will stay on, and what it holds. */
record ServerDoubts(Outbox outbox, ActionLifecycle lifecycle) {

    /** Runs for every server before each plan, also in a paused cluster. */
    void review(Server server) {
        if (server.restored()) {
            return;
        }
        ServerPower power = server.power();
        if (server.silent() && server.spec().seenOff()) {
            // Nothing can be arriving on a server that is off.
            List.copyOf(server.incoming()).forEach(lifecycle::dismissIfUnconfirmed);
        }
        // While a wake or a sleep is out, the leader waits for its outcome and does not act on the BMC.
        if (server.powerAction() == null) {
            boolean unconfirmed = power.mayGoOff();
            power.observed().ifPresent(power::apply);
            if (power.phase() == PowerPhase.OFF_UNEXPECTEDLY && server.vacant() && switchedByOperator(server)) {
                power.apply(PowerEvidence.CLEARED);
                server.backoff().clear();
            } else if (unconfirmed && !power.on()) {
                server.backoff().clear();
            }
        }
        describe(server)
                .ifPresent(doubt -> outbox.escalateOngoing(
                        server,
                        ReasonCode.SERVER_IN_DOUBT,
                        doubt.subject(),
                        server.id() + " is not used: " + doubt.text() + "."));
    }

    /** Whether it is no surprise that someone switches it off. */
    private static boolean switchedByOperator(Server server) {
        return server.spec().profile().getTrust() != Trust.POWER
                || server.drained()
                || server.hold().active();
    }

    /** The subject tells one kind of doubt from another, and the text is a clause with the remedy. */
    record Doubt(String subject, String text) {}

    static Optional<Doubt> describe(Server server) {
        return switch (server.power().phase()) {
            case OFF_UNEXPECTEDLY ->
                Optional.of(new Doubt(
                        "off",
                        "its BMC says that it is off, and Lowtide did not switch it off"
                                + (server.apps().isEmpty() ? "" : "; it held " + appNames(server)) + switchOn(server)));
            case OFF_WITH_GUESTS ->
                Optional.of(new Doubt(
                        "off",
                        "Lowtide shut it down, and it went off"
                                + (server.apps().isEmpty() ? " with guests" : " with " + appNames(server))
                                + ", which had come onto it after the last check" + switchOn(server)));
            case SHUTDOWN_UNCONFIRMED ->
                Optional.of(new Doubt(
                        "shutdown",
                        "it was told to shut down and has not been seen off, so it may go off at any time. Switch it off, or make sure that it will stay on and run "
                                + clearCommand(server)));
            // The subject is that of the failed wake, which has usually been escalated already.
            case WAKE_UNCONFIRMED ->
                Optional.of(new Doubt(
                        ReasonCode.ACTION_FAILED.name(),
                        "it was told to wake and has not answered, so it may be on or off. The wake is tried again when it is needed. If it is off, "
                                + clearCommand(server) + " says so"));
            case AWAKE -> listingDoubt(server);
            default -> Optional.empty();
        };
    }

    static String appNames(Server server) {
        return Units.names(server.apps().stream().map(App::id).toList());
    }

    private static Optional<Doubt> listingDoubt(Server server) {
        return server.reports()
                .listingDoubt()
                .map(cause -> new Doubt(
                        "listing",
                        cause + ". It stays on until its list of guests can be believed"
                                + (server.incoming().isEmpty()
                                                && server.apps().stream()
                                                        .allMatch(app ->
                                                                app.residence().inLastReport())
                                        ? ""
                                        : ", or " + clearCommand(server) + " says that the missing ones are gone")));
    }

    private static String switchOn(Server server) {
        return ". Switch it on, or let Lowtide wake it with " + clearCommand(server);
    }

    private static String clearCommand(Server server) {
        return "'lowtide clear " + server.id() + "'";
    }

    /** An operator has looked at the server, and vouches for it. */
    void clear(Server server) {
        if (server.powerAction() == null) {
            server.power().observed().ifPresent(server.power()::apply);
        }
        boolean off = server.power().down();
        if (off || server.reports().listingDoubt().isPresent()) {
            server.apps().stream()
                    .filter(app -> off || !app.residence().inLastReport())
                    .toList()
                    .forEach(lifecycle::removeApp);
        }
        server.apps().forEach(app -> app.moveFailures().clear());
        List.copyOf(server.incoming()).forEach(lifecycle::dismissIfUnconfirmed);
        server.reports().clearListingDoubt();
        server.hold().end();
        server.backoff().clear();
        server.escalations().clear();
        if (!off || server.vacant()) {
            server.power().apply(PowerEvidence.CLEARED);
        }
    }
}
