package io.lowtide.agent;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.lowtide.avro.Decision;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.GuestControl;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * Gives a guest that has moved the autostart flag that it had before. The intent is in the journal from before the
 * move, so it also holds if the agent dies meanwhile, or the move is reported as failed and happens all the same.
 */
final class AutostartTransfer {
    private static final String KEY = "autostart for ";
    private static final String TROUBLE = "autostart";
    private static final long RETRY_MS = Duration.ofSeconds(30).toMillis();

    private final GuestControl guests;
    private final Journal journal;
    private final ManagedServers servers;

    /** By guest. */
    private final Map<String, Attempt> attempts = new HashMap<>();

    private record Attempt(CompletableFuture<CommandResult> result, long timeMs) {
        Optional<String> failure() {
            CommandResult ended = result.getNow(CommandResult.success());
            return ended instanceof CommandResult.Refused refused ? Optional.of(refused.reason()) : ended.failure();
        }
    }

    AutostartTransfer(GuestControl guests, Journal journal, ManagedServers servers) {
        this.guests = guests;
        this.journal = journal;
        this.servers = servers;
    }

    /** Notes a move that may start, whether this agent or the acting agent will carry it out. */
    void expect(Decision move) {
        String guestId = requireNonNull(move.getAppId());
        String sourceId = requireNonNull(move.getSourceServerId());
        if (servers.find(sourceId)
                .filter(source -> source.autostartGuests.contains(guestId))
                .isPresent()) {
            ObjectNode intent =
                    Journal.entry(KEY + guestId).put("source", sourceId).put("expiresMs", move.getExpiresMs());
            if (journal.get(KEY + guestId)
                    .filter(known -> known.toString().equals(intent.toString()))
                    .isEmpty()) {
                journal.put(intent);
            }
        }
    }

    /** Goes by the last look at each server. Only the agent that holds the lease may set a flag. */
    void advance(boolean mayAct, long clusterMs, long nowMs) {
        Map<ManagedServer, String> failures = new HashMap<>();
        journal.withPrefix(KEY).forEach((guestId, intent) -> {
            List<ManagedServer> flagged = servers.all().stream()
                    .filter(server -> server.autostartGuests.contains(guestId))
                    .toList();
            String sourceId = intent.path("source").asText();
            if (flagged.stream().anyMatch(server -> !server.id.equals(sourceId))
                    || Journal.isObsolete(intent, clusterMs)) {
                journal.remove(KEY + guestId);
                attempts.remove(guestId);
            } else if (flagged.isEmpty() && mayAct) {
                // While the source still has the flag, a second one would start two copies after a power cut.
                servers.all().stream()
                        .filter(server -> !server.id.equals(sourceId) && server.runs(guestId))
                        .findFirst()
                        .ifPresent(
                                target -> set(guestId, target, nowMs).ifPresent(cause -> failures.put(target, cause)));
            }
        });
        servers.all().forEach(server -> server.setTrouble(TROUBLE, Optional.ofNullable(failures.get(server))));
    }

    /** Returns what went wrong in the last try, if anything. */
    private Optional<String> set(String guestId, ManagedServer target, long nowMs) {
        Attempt last = attempts.get(guestId);
        Optional<String> failure = last == null ? Optional.empty() : last.failure();
        if (last == null || (last.result().isDone() && nowMs - last.timeMs() >= RETRY_MS)) {
            attempts.put(guestId, new Attempt(guests.setAutostart(guestId, target.id), nowMs));
        }
        return failure.map(cause -> guestId
                + " lost its autostart flag in its move here, so it would stay down after a power cut. Set it by hand, since "
                + cause);
    }
}
