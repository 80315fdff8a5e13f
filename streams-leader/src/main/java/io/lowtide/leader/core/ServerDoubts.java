package io.lowtide.leader.core;

import io.lowtide.avro.PowerPhase;
import io.lowtide.avro.Trust;
import io.lowtide.leader.action.ActionLifecycle;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.state.ServerPower;
import io.lowtide.leader.state.server.PowerEvidence;
import java.util.List;

/** Settles what is not known of a server: whether it is on, will stay on, and what it holds. */
record ServerDoubts(ActionLifecycle lifecycle) {

    /** Runs for every server before each plan, also in a paused cluster. */
    void review(Server server) {
        if (server.restored()) {
            return;
        }
        ServerPower power = server.power();
        if (server.reporting()) {
            server.forgetBackup();
        }
        if (power.down() || (server.silent() && server.spec().seenOff())) {
            // Nothing can be arriving on a server that is off.
            List.copyOf(server.incoming()).forEach(lifecycle::dismissIfUnconfirmed);
        }
        // While a wake or a sleep is out, the leader waits for its outcome and does not act on the BMC.
        if (server.powerAction() == null) {
            boolean unconfirmed = power.mayGoOff();
            power.observed().ifPresent(power::apply);
            if (power.phase() == PowerPhase.OFF_UNEXPECTEDLY
                    && server.vacant()
                    && !server.reports().listedAnyForeign()
                    && switchedByOperator(server)
                    && !server.onInBackup()
                    && !power.recovered()) {
                power.apply(PowerEvidence.CLEARED);
                server.backoff().clear();
            } else if (unconfirmed && !power.on()) {
                server.backoff().clear();
            }
        }
    }

    /** Whether it is no surprise that someone switches it off. */
    private static boolean switchedByOperator(Server server) {
        return server.spec().profile().getTrust() != Trust.POWER
                || server.drained()
                || server.hold().active();
    }

    /** An operator has looked at the server, and vouches for it. */
    void clear(Server server) {
        if (server.powerAction() == null) {
            server.power().observed().ifPresent(server.power()::apply);
        }
        if (server.seemsOffSinceBackup()) {
            server.power().apply(PowerEvidence.BMC_OFF);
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
        server.reports().recordForeignApps(List.of());
        server.hold().end();
        server.forgetBackup();
        server.backoff().clear();

        if (!off || server.vacant()) {
            server.power().apply(PowerEvidence.CLEARED);
        }
    }
}
