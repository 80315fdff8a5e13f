package io.lowtide.agent;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.ClusterStatus;
import io.lowtide.platform.KnownServers;
import io.lowtide.platform.MachineIdentity;
import io.lowtide.platform.Problem;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Tells the servers that the platform or the configuration lists from those that the agent only remembers. An unlisted
 * one may be asleep, so it is kept for as long as the leader knows it, which is until an operator forgets it.
 */
final class ServerRoster {
    /** A minute's worth, in which the leader has surely read a profile. */
    private static final int STATUSES_TO_ANSWER = 12;

    private final AgentContext context;
    private final ServerNotes notes;

    /** Null before the first reading. */
    private @Nullable Set<String> listed;

    /** By unlisted server, how many statuses in a row have not named it. */
    private Map<String, Integer> misses = Map.of();

    ServerRoster(AgentContext context, ServerNotes notes) {
        this.context = context;
        this.notes = notes;
    }

    /** Takes a reading of the whole platform, and returns the servers to manage besides those that answer. */
    Set<String> update(Set<String> answering, Map<String, ManagedServer> managed) {
        KnownServers known = context.platform().observer().knownServers();
        Set<String> ids = known.with(context.inventory().members().keySet());
        if (!context.options().live()) {
            return ids;
        }
        ids.addAll(known.with(context.inventory().serverIds()));
        ids.addAll(answering);
        Set<String> remembered = notes.servers();
        Set<String> silent = new TreeSet<>(remembered);
        for (String id : ids) {
            ManagedServer server = managed.get(id);
            if (answering.contains(id) || (known.complete() && known.ids().contains(id))) {
                notes.recordNewName(id, null);
                silent.remove(id);
            } else if (notes.putToSleep(id) || (server != null && server.seenOff())) {
                // Some boards share a UUID, and a machine that is off does not answer under another name.
                silent.remove(id);
            }
        }
        noteNewNames(silent, answering);
        ids.removeIf(id -> notes.newName(id).isPresent());
        listed = Set.copyOf(ids);
        ids.addAll(remembered);
        return ids;
    }

    private void noteNewNames(Set<String> silent, Set<String> answering) {
        if (silent.isEmpty()) {
            return;
        }
        Map<Set<String>, String> names = new HashMap<>();
        context.platform().observer().identities().forEach((id, identity) -> {
            if (answering.contains(id) && identity.hasUuid()) {
                names.put(identity.hardwareIds(), id);
            }
        });
        for (String id : silent) {
            MachineIdentity last = notes.identity(id, null);
            Optional.ofNullable(names.get(last.hardwareIds())).ifPresent(name -> notes.recordNewName(id, name));
        }
    }

    /** Sets how far the server still belongs to the cluster, as of the last reading. */
    void judge(ManagedServer server) {
        boolean unlisted = listed != null && !listed.contains(server.id) && !server.answering;
        Optional<Problem> departure = unlisted ? departure(server.id) : Optional.empty();
        server.profileStale |= unlisted != server.unlisted;
        server.unlisted = unlisted;
        server.gone = departure.isPresent();
        if (server.gone) {
            server.troubles.keySet().retainAll(Set.of("gone"));
        }
        server.setTrouble("gone", departure.map(Problem::text));
    }

    /** Empty where the platform's list may be incomplete, so that the server may only be off or out of reach. */
    private Optional<Problem> departure(String serverId) {
        Optional<String> newName = notes.newName(serverId);
        if (newName.isPresent()) {
            return Optional.of(new Problem(
                    "it has been renamed, since " + newName.get() + " has its UUID",
                    "Run 'lowtide forget " + serverId + "'"));
        }
        return context.platform().observer().knownServers().complete()
                ? Optional.of(new Problem(
                        notes.putToSleep(serverId)
                                ? "it is asleep and no longer among the cluster's servers, so it cannot be woken"
                                : "it is no longer among the cluster's servers",
                        "Put it back in lowtide.yaml or on its platform, or run 'lowtide forget " + serverId
                                + "' if it is gone for good"))
                : Optional.empty();
    }

    /** Returns the unlisted servers that the leader does not know, whose notes are then gone. */
    List<ManagedServer> takeForgotten(ClusterStatus status, Collection<ManagedServer> servers) {
        Set<String> known = new HashSet<>(requireNonNullElse(status.getUnlistedServers(), List.of()));
        Map<String, Integer> next = new HashMap<>();
        List<ManagedServer> forgotten = new ArrayList<>();
        for (ManagedServer server : servers) {
            boolean told = server.sentProfile != null && Boolean.TRUE.equals(server.sentProfile.getUnlisted());
            if (server.unlisted && told && !known.contains(server.id)) {
                int count = misses.getOrDefault(server.id, 0) + 1;
                if (count < STATUSES_TO_ANSWER) {
                    next.put(server.id, count);
                } else {
                    notes.forget(server.id);
                    forgotten.add(server);
                }
            }
        }
        misses = next;
        return forgotten;
    }
}
