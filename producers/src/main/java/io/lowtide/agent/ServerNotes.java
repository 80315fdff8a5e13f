package io.lowtide.agent;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.lowtide.config.ServerSize;
import io.lowtide.platform.MachineIdentity;
import io.lowtide.platform.PowerInspection;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What an agent keeps in its journal of each server, so that it holds while the server sleeps and over a restart. */
public final class ServerNotes {
    private static final String SIZE = "size of ";
    private static final String IDENTITY = "identity of ";
    private static final String AUTOSTART = "autostart on ";
    private static final String GUESTS = "guests on ";
    private static final String PAIRING = "pairing of ";
    private static final String CONTRADICTION = "contradiction of ";
    private static final String ASLEEP = "shutdown of ";
    private static final String SHUTDOWN_SENT = "shutdown sent to ";
    private static final String NEW_NAME = "new name of ";

    private final Journal journal;

    public ServerNotes(Journal journal) {
        this.journal = journal;
    }

    /** The ids of all servers that the agent has seen, and that have not been forgotten. */
    public Set<String> servers() {
        return journal.withPrefix(SIZE).keySet();
    }

    /** Its autostart guests and its new name stay, since a platform may list it again while it is off. */
    void forget(String serverId) {
        Stream.of(SIZE, IDENTITY, ASLEEP, SHUTDOWN_SENT, GUESTS).forEach(prefix -> journal.remove(prefix + serverId));
    }

    /** The name under which its machine has answered since it last did so under this one. */
    public Optional<String> newName(String serverId) {
        return journal.get(NEW_NAME + serverId).map(entry -> entry.path("name").asText());
    }

    void recordNewName(String serverId, @Nullable String name) {
        if (name == null) {
            journal.remove(NEW_NAME + serverId);
        } else if (!newName(serverId).equals(Optional.of(name))) {
            journal.put(Journal.entry(NEW_NAME + serverId).put("name", name));
        }
    }

    public Optional<ServerSize> size(String serverId) {
        return journal.get(SIZE + serverId)
                .map(entry -> new ServerSize(
                        entry.path("cores").asDouble(), entry.path("memoryMib").asDouble()));
    }

    void recordSize(String serverId, ServerSize size) {
        journal.put(Journal.entry(SIZE + serverId).put("cores", size.cores()).put("memoryMib", size.memoryMib()));
    }

    /** What the server says of itself now, or else what it said last. */
    public MachineIdentity identity(String serverId, @Nullable MachineIdentity seen) {
        if (seen != null) {
            recordNames(IDENTITY + serverId, seen.hardwareIds());
        }
        return new MachineIdentity(names(IDENTITY + serverId), Set.of());
    }

    /** The guests that would start with it. */
    public Set<String> autostartGuests(String serverId) {
        return names(AUTOSTART + serverId);
    }

    void recordAutostartGuests(String serverId, Set<String> guestIds) {
        recordNames(AUTOSTART + serverId, guestIds);
    }

    /** The guests that ran on it at the last look, unless it was put to sleep. */
    public Set<String> lastGuests(String serverId) {
        return putToSleep(serverId) ? Set.of() : names(GUESTS + serverId);
    }

    void recordGuests(String serverId, Set<String> guestIds) {
        recordNames(GUESTS + serverId, guestIds);
    }

    /** A recorded pairing counts only for the same BMC address with the same machine behind it. */
    public boolean wentOffTogether(String serverId, PowerInspection.Bmc bmc) {
        return names(PAIRING + serverId).equals(namesOf(bmc));
    }

    void recordWentOffTogether(String serverId, PowerInspection.Bmc bmc) {
        recordNames(PAIRING + serverId, namesOf(bmc));
    }

    private static Set<String> namesOf(PowerInspection.Bmc bmc) {
        Set<String> names = new TreeSet<>(bmc.identity().hardwareIds());
        names.add(bmc.address());
        return names;
    }

    void recordShutdownSent(String serverId, long nowMs) {
        journal.put(Journal.entry(SHUTDOWN_SENT + serverId).put("timeMs", nowMs));
    }

    boolean shutdownSentSince(String serverId, long timeMs) {
        return journal.get(SHUTDOWN_SENT + serverId)
                .filter(entry -> entry.path("timeMs").asLong() >= timeMs)
                .isPresent();
    }

    /** Records that a server answered while its BMC said off. This also undoes their pairing. */
    void recordContradiction(String serverId) {
        journal.put(Journal.entry(CONTRADICTION + serverId));
        journal.remove(PAIRING + serverId);
    }

    /** Whether the leader has yet to be told to pause for that contradiction. */
    boolean contradictionIsUntold(String serverId) {
        return journal.get(CONTRADICTION + serverId).isPresent();
    }

    void recordContradictionTold(String serverId) {
        journal.remove(CONTRADICTION + serverId);
    }

    /** Whether it fell silent after the agent had told it to shut down, and has not answered since. */
    public boolean putToSleep(String serverId) {
        return journal.get(ASLEEP + serverId).isPresent();
    }

    void recordPutToSleep(String serverId, boolean asleep) {
        if (asleep) {
            journal.put(Journal.entry(ASLEEP + serverId));
            // That shutdown has reached its own server, and so no other machine.
            journal.remove(SHUTDOWN_SENT + serverId);
        } else if (putToSleep(serverId)) {
            journal.remove(ASLEEP + serverId);
        }
    }

    private Set<String> names(String key) {
        return journal.get(key)
                .<Set<String>>map(entry -> entry.path("names")
                        .valueStream()
                        .map(JsonNode::asText)
                        .collect(Collectors.toCollection(TreeSet::new)))
                .orElse(Set.of());
    }

    private void recordNames(String key, Set<String> names) {
        if (!names(key).equals(names)) {
            ObjectNode entry = Journal.entry(key);
            names.forEach(entry.putArray("names")::add);
            journal.put(entry);
        }
    }
}
