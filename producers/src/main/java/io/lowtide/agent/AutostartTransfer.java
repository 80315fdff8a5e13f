package io.lowtide.agent;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.lowtide.avro.Decision;
import io.lowtide.event.Decisions;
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
 * After a restart, the flag is first taken off the definition on the lost server, whenever that comes back.
 */
final class AutostartTransfer {
    private static final String KEY = "autostart for ";
    /** A repair can take weeks, so the intent of a restart does not expire. */
    private static final String RESTART_UNTIL = "restartUntilMs";

    private static final String TROUBLE = "autostart";
    private static final long RETRY_MS = Duration.ofSeconds(30).toMillis();

    private final GuestControl guests;
    private final Journal journal;
    private final ManagedServers servers;

    private final Map<Change, Attempt> attempts = new HashMap<>();

    private record Change(String guestId, String serverId, boolean autostart) {}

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

    /** Notes a move or a restart that may start, whether this agent or the acting agent will carry it out. */
    void expect(Decision move) {
        String guestId = requireNonNull(move.getAppId());
        String sourceId = requireNonNull(move.getSourceServerId());
        if (servers.find(sourceId)
                .filter(source -> source.autostartGuests.contains(guestId))
                .isPresent()) {
            ObjectNode intent = Journal.entry(KEY + guestId)
                    .put("source", sourceId)
                    .put(Decisions.isRestart(move) ? RESTART_UNTIL : "expiresMs", move.getExpiresMs());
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
            Optional<ManagedServer> target = servers.all().stream()
                    .filter(server -> !server.id.equals(sourceId) && server.runs(guestId))
                    .findFirst();
            boolean backOnSource = clusterMs > intent.path(RESTART_UNTIL).asLong(Long.MAX_VALUE)
                    && target.isEmpty()
                    && servers.find(sourceId)
                            .filter(source -> source.runs(guestId))
                            .isPresent();
            if (flagged.stream().anyMatch(server -> !server.id.equals(sourceId))
                    || backOnSource
                    || Journal.isObsolete(intent, clusterMs)) {
                journal.remove(KEY + guestId);
                attempts.keySet().removeIf(change -> change.guestId().equals(guestId));
            } else if (mayAct && target.isPresent()) {
                // While the source still has the flag, a second one would start two copies after a power cut.
                ManagedServer next = flagged.isEmpty() ? target.get() : flagged.get(0);
                if (flagged.isEmpty() || (intent.has(RESTART_UNTIL) && next.answering && !next.mayHold(guestId))) {
                    set(new Change(guestId, next.id, flagged.isEmpty()), nowMs)
                            .ifPresent(cause -> failures.put(next, cause));
                }
            }
        });
        servers.all().forEach(server -> server.setTrouble(TROUBLE, Optional.ofNullable(failures.get(server))));
    }

    /** Returns what went wrong in the last try, if anything. */
    private Optional<String> set(Change change, long nowMs) {
        Attempt last = attempts.get(change);
        Optional<String> failure = last == null ? Optional.empty() : last.failure();
        if (last == null || (last.result().isDone() && nowMs - last.timeMs() >= RETRY_MS)) {
            attempts.put(
                    change,
                    new Attempt(guests.setAutostart(change.guestId(), change.serverId(), change.autostart()), nowMs));
        }
        return failure.map(cause -> change.guestId()
                + (change.autostart()
                        ? " lost its autostart flag in its move here, so it would stay down after a power cut. Set it by hand, since "
                        : " runs elsewhere and still has its autostart flag here, so a boot would start a second copy. Remove it by hand, since ")
                + cause);
    }
}
