package io.lowtide.agent;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ApplicationStopped;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.Scheduler;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.apache.avro.specific.SpecificRecord;

/** Asks the leader for a server for each guest that a platform's own scheduler cannot place. */
final class WaitingGuests {
    /** A guest that still waits after an answer is asked for again, after twice as long each time. */
    private static final long FIRST_REPEAT_MS = Duration.ofMinutes(1).toMillis();

    private static final long LONGEST_REPEAT_MS = Duration.ofMinutes(30).toMillis();

    /** The rest follow a second later, so that a flood of guests does not hold the leader up. */
    private static final int MOST_AT_ONCE = 100;

    private final Scheduler scheduler;
    private final LoadReports reports;
    private final Consumer<SpecificRecord> events;
    private final Map<String, Request> requests = new HashMap<>();
    private long sent;

    private static final class Request {
        String id = "";
        long repeatMs = FIRST_REPEAT_MS;
        long dueMs = Long.MIN_VALUE;
        boolean answered;
    }

    WaitingGuests(Scheduler scheduler, LoadReports reports, Consumer<SpecificRecord> events) {
        this.scheduler = scheduler;
        this.reports = reports;
        this.events = events;
    }

    void onDecision(Decision decision) {
        Request request = requests.get(decision.getAppId());
        if (request != null && request.id.equals(decision.getRequestId())) {
            request.answered = true;
            if (decision.getKind() == DecisionKind.REJECT) {
                scheduler.refused(requireNonNull(decision.getAppId()), decision.getExplanation());
            }
        }
    }

    void advance(long nowMs) {
        Set<String> waiting = new HashSet<>();
        long sentBefore = sent;
        for (GuestReading guest : scheduler.waiting()) {
            waiting.add(guest.id());
            Request request = requests.computeIfAbsent(guest.id(), unused -> new Request());
            if (request.answered) {
                request.answered = false;
                request.dueMs = nowMs + request.repeatMs;
                request.repeatMs = Math.min(LONGEST_REPEAT_MS, 2 * request.repeatMs);
            } else if (nowMs >= request.dueMs && sent - sentBefore < MOST_AT_ONCE) {
                request.id = "waiting-" + nowMs + "-" + ++sent;
                request.dueMs = nowMs + LONGEST_REPEAT_MS;
                events.accept(reports.admissionRequest(request.id, guest));
            }
        }
        for (String guestId : List.copyOf(requests.keySet())) {
            if (!waiting.contains(guestId)) {
                requests.remove(guestId);
                if (scheduler.locate(guestId).isEmpty()) {
                    events.accept(new ApplicationStopped(guestId));
                }
            }
        }
    }
}
