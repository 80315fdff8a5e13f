package io.lowtide.leader.core;

import io.lowtide.avro.PowerState;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.Trust;
import io.lowtide.leader.action.ActionLifecycle;
import io.lowtide.leader.action.Outbox;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.PowerTransition;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.state.Units;
import java.util.List;
import java.util.Optional;

/** Settles or escalates what is not known of a server: whether it is on, will stay on, and what it holds. */
final class ServerDoubts {
    private final Cluster cluster;
    private final Outbox outbox;
    private final ActionLifecycle lifecycle;

    ServerDoubts(Cluster cluster, Outbox outbox, ActionLifecycle lifecycle) {
        this.cluster = cluster;
        this.outbox = outbox;
        this.lifecycle = lifecycle;
    }

    /** Runs for every server before each plan, also in a paused cluster. */
    void review(Server server) {
        if (!server.power().is(PowerState.AWAKE)) {
            return;
        }
        if (server.silent() && server.spec().seenOff()) {
            // Nothing can be arriving on a server that is off.
            List.copyOf(server.incoming()).forEach(lifecycle::dismissIfUnconfirmed);
        }
        if (wentOffAsExpected(server)) {
            server.power().apply(PowerTransition.FOUND_OFF);
            server.power().setShutdownPending(!server.spec().seenOff());
            server.backoff().clear();
            return;
        }
        describe(server)
                .ifPresent(doubt -> outbox.escalate(
                        server,
                        ReasonCode.SERVER_IN_DOUBT,
                        doubt.subject(),
                        server.id() + " is not used: " + doubt.text() + "."));
    }

    /** A late shutdown has taken effect, or an operator who switches power by hand has switched an empty server off. */
    private boolean wentOffAsExpected(Server server) {
        if (!server.silent() || !server.vacant() || server.powerAction() != null) {
            return false;
        }
        if (server.power().shutdownPending()) {

            return server.spec().seenOff()
                    || (server.spec().profile().getPoweredOn() == null && cluster.anyServerReporting());
        }
        return server.spec().seenOff() && server.spec().profile().getTrust() != Trust.POWER;
    }

    /** The subject tells one kind of doubt from another, and the text is a clause with the remedy. */
    record Doubt(String subject, String text) {}

    static Optional<Doubt> describe(Server server) {
        if (!server.power().is(PowerState.AWAKE)) {
            return Optional.empty();
        }
        if (server.silent() && server.spec().seenOff()) {
            return Optional.of(new Doubt(
                    "off",
                    "its BMC says that it is off, and Lowtide did not switch it off"
                            + (server.apps().isEmpty()
                                    ? ""
                                    : "; it held "
                                            + Units.names(server.apps().stream()
                                                    .map(App::id)
                                                    .toList()))
                            + ". Switch it on, or let Lowtide wake it with " + clearCommand(server)));
        }
        if (server.power().shutdownPending()) {
            return Optional.of(new Doubt(
                    "shutdown",
                    "it was told to shut down and has not been seen off, so it may go off at any time. Switch it off, or make sure that it will stay on and run "
                            + clearCommand(server)));
        }
        return server.reports()
                .listingDoubt()
                .map(cause -> new Doubt(
                        "listing",
                        cause + ". It stays on until its list of guests can be believed"
                                + (server.incoming().isEmpty()
                                                && server.apps().stream().allMatch(App::inLastReport)
                                        ? ""
                                        : ", or " + clearCommand(server) + " says that the missing ones are gone")));
    }

    private static String clearCommand(Server server) {
        return "'lowtide clear " + server.id() + "'";
    }

    /** An operator has looked at the server, and vouches for it. */
    void clear(Server server) {
        boolean off = server.silent() && server.spec().seenOff();
        if (off || server.reports().listingDoubt().isPresent()) {
            server.apps().stream()
                    .filter(app -> off || !app.inLastReport())
                    .toList()
                    .forEach(lifecycle::removeApp);
        }
        server.apps().forEach(app -> app.moveFailures().clear());
        List.copyOf(server.incoming()).forEach(lifecycle::dismissIfUnconfirmed);
        server.reports().clearListingDoubt();
        server.power().setShutdownPending(false);
        server.backoff().clear();
        server.escalations().clear();
        if (off && server.vacant() && server.powerAction() == null) {
            server.power().apply(PowerTransition.FOUND_OFF);
        }
    }
}
