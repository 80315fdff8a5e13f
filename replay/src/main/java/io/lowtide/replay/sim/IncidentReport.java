package io.lowtide.replay.sim;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.ReasonCode;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** What became of the guests that were on a server at an incident. */
public final class IncidentReport {
    private final Incident incident;
    private final long beganMs;
    private final Map<String, Guest> guests = new TreeMap<>();

    /** The server is null for one that found none, and the cause says why. */
    public record Guest(String id, @Nullable String serverId, long afterMs, String cause) {}

    IncidentReport(Incident incident, long beganMs, List<String> guestIds) {
        this.incident = incident;
        this.beganMs = beganMs;
        guestIds.forEach(id -> guests.put(id, new Guest(id, null, 0, "the replay, or its own trace, ended first")));
    }

    public Incident incident() {
        return incident;
    }

    public long beganMs() {
        return beganMs;
    }

    public List<Guest> guests() {
        return List.copyOf(guests.values());
    }

    void noteRunning(String guestId, String serverId, long nowMs) {
        guests.computeIfPresent(
                guestId,
                (id, guest) -> guest.serverId() == null ? new Guest(id, serverId, nowMs - beganMs, "") : guest);
    }

    void note(Decision decision) {
        if (decision.getKind() == DecisionKind.REJECT) {
            guests.computeIfPresent(requireNonNull(decision.getAppId()), (id, guest) -> blamed(guest, decision));
        } else if (decision.getReason() == ReasonCode.DRAIN_BLOCKED
                && incident.serverId().equals(decision.getServerId())) {
            guests.replaceAll((id, guest) -> blamed(guest, decision));
        }
    }

    private static Guest blamed(Guest guest, Decision decision) {
        return guest.serverId() == null
                ? new Guest(guest.id(), null, 0, decision.getExplanation().replaceFirst("\\.$", ""))
                : guest;
    }
}
