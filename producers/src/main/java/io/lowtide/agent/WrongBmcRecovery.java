package io.lowtide.agent;

import io.lowtide.event.Commands;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Remedy;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.apache.avro.specific.SpecificRecord;

/**
 * A BMC that says off while its server answers belongs to another machine, which a shutdown may just have hit. If so,
 * this switches that machine on again. It has the cluster paused until an operator has looked.
 */
final class WrongBmcRecovery {
    static final Problem CONTRADICTION = new Problem(
            "its BMC says that it is off while it answers, so that BMC is another machine's",
            Remedy.CORRECT_BMC_ADDRESS);

    private static final String CAUSE =
            "its BMC said that it was off while it answered, so that BMC is another machine's.";

    private static final long REPEAT_MS = Duration.ofSeconds(30).toMillis();

    /** Someone may be keeping that machine off on purpose. */
    private static final int MOST_POWER_ONS = 3;

    private final AgentContext context;
    private final ManagedServers servers;
    private final ServerNotes notes;
    private final Consumer<SpecificRecord> events;

    /** By server, for as long as its contradiction lasts. */
    private final Map<String, Integer> powerOns = new HashMap<>();

    /** By server, when the pause was last asked for. */
    private final Map<String, Long> askedMs = new HashMap<>();

    WrongBmcRecovery(AgentContext context, ManagedServers servers, Consumer<SpecificRecord> events) {
        this.context = context;
        this.servers = servers;
        notes = servers.notes();
        this.events = events;
    }

    /** For the agent that holds the lease, at the level of power. */
    @SuppressWarnings("FutureReturnValueIgnored") // The next power reading shows what came of it.
    void advance(ManagedServer server, boolean paused, long nowMs) {
        if (!server.bmc.contradicted()) {
            powerOns.remove(server.id);
        } else if (powerOns.putIfAbsent(server.id, 0) == null) {
            context.log().warn("The BMC of {} says that it is off while it answers", server.id);
            notes.recordContradiction(server.id);
            askedMs.remove(server.id);
        }
        Long lastMs = askedMs.get(server.id);
        if (lastMs != null && nowMs - lastMs < REPEAT_MS) {
            return;
        }
        Optional<String> leftOff = reasonToLeaveOff(server, nowMs);
        boolean switchOn = leftOff.isEmpty() && powerOns.getOrDefault(server.id, MOST_POWER_ONS) < MOST_POWER_ONS;
        if (switchOn) {
            powerOns.merge(server.id, 1, Integer::sum);
            context.platform().power().powerOn("wrong-bmc", server.id);
        }
        if (notes.contradictionIsUntold(server.id) && lastMs != null && paused) {
            // From here on the leader holds the server, until an operator clears it.
            notes.recordContradictionTold(server.id);
        } else if (notes.contradictionIsUntold(server.id)) {
            String done = leftOff.map(reason -> "That machine is left off, since " + reason)
                    .orElse("Lowtide has told that machine to switch on");
            events.accept(Commands.pauseFor(
                    server.id, CAUSE + " " + done + ". Look at its guests, correct the address, and restart Lowtide"));
            askedMs.put(server.id, nowMs);
        }
        if (switchOn) {
            askedMs.put(server.id, nowMs);
        }
    }

    /** A machine that has failed may start guests at its boot that have been restarted elsewhere. */
    private Optional<String> reasonToLeaveOff(ManagedServer server, long nowMs) {
        return Optional.ofNullable(server.pairing.owner())
                .flatMap(servers::find)
                .flatMap(owner ->
                        servers.secondCopies().atStartOf(owner).stream().findFirst())
                .map(guestId -> "it would start a second copy of " + guestId)
                .or(() -> notes.shutdownSentSince(server.id, nowMs - ManagedServer.SHUTDOWN_PENDING_MS)
                        ? Optional.empty()
                        : Optional.of("Lowtide has sent it no shutdown"));
    }
}
