package io.lowtide.agent;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.ApplicationStopped;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.Condition;
import io.lowtide.avro.ConditionKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.WaitingApps;
import io.lowtide.event.Commands;
import io.lowtide.event.Limits;
import io.lowtide.event.Require;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.Scheduler;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** Asks the leader for a server for each guest that a platform's own scheduler cannot place, and tells of those that get none. */
final class WaitingGuests {
    /** A guest that still waits after an answer is asked for again, after twice as long each time. */
    private static final long FIRST_REPEAT_MS = Duration.ofMinutes(1).toMillis();

    private static final long LONGEST_REPEAT_MS = Duration.ofMinutes(30).toMillis();

    /** The rest follow a second later, so that a flood of guests does not hold the leader up. */
    private static final int MOST_AT_ONCE = 100;

    /** Guests often wait for a moment, as for the end of the one that they replace. */
    private static final long TROUBLE_AFTER_MS = Duration.ofSeconds(30).toMillis();

    /** Kubernetes drops an event after an hour. */
    private static final long TELL_AGAIN_MS = Duration.ofMinutes(30).toMillis();

    private static final String NO_WAKE = "No server is woken for ";

    private final Scheduler scheduler;
    private final LoadReports reports;
    private final Consumer<SpecificRecord> events;
    private final Map<String, Request> requests = new TreeMap<>();
    private long sent;

    private static final class Request {
        final String workload;
        final long sinceMs;
        String id = "";
        long repeatMs = FIRST_REPEAT_MS;
        long dueMs = Long.MIN_VALUE;
        boolean answered;

        /** Why the guest gets no server, as a sentence. */
        @Nullable
        String refusal;

        long tellMs = Long.MIN_VALUE;

        Request(String workload, long sinceMs) {
            this.workload = workload;
            this.sinceMs = sinceMs;
        }

        void refuse(@Nullable String explanation) {
            tellMs = Objects.equals(explanation, refusal) ? tellMs : Long.MIN_VALUE;
            refusal = explanation;
        }
    }

    WaitingGuests(Scheduler scheduler, LoadReports reports, Consumer<SpecificRecord> events) {
        this.scheduler = scheduler;
        this.reports = reports;
        this.events = events;
    }

    void onDecision(Decision decision) {
        Request request = decision.getAppId() == null ? null : requests.get(decision.getAppId());
        if (request != null && request.id.equals(decision.getRequestId())) {
            request.answered = true;
            // The platform may still start the guest, so all that Lowtide refuses is a wake.
            request.refuse(
                    decision.getKind() == DecisionKind.REJECT
                            ? decision.getExplanation().replaceFirst("^Do not start ", NO_WAKE)
                            : null);
        }
    }

    void advance(long nowMs) {
        Set<String> waiting = new HashSet<>();
        long sentBefore = sent;
        for (Scheduler.Waiting each : scheduler.waiting()) {
            GuestReading guest = each.guest();
            waiting.add(guest.id());
            Request request = requests.computeIfAbsent(guest.id(), unused -> new Request(each.workload(), nowMs));
            if (each.noWake() != null) {
                request.refuse(NO_WAKE + guest.id() + ": " + each.noWake() + ".");
            } else if (request.answered) {
                request.answered = false;
                request.dueMs = nowMs + request.repeatMs;
                request.repeatMs = Math.min(LONGEST_REPEAT_MS, 2 * request.repeatMs);
            } else if (nowMs >= request.dueMs && sent - sentBefore < MOST_AT_ONCE) {
                request.id = "waiting-" + nowMs + "-" + ++sent;
                request.dueMs = nowMs + LONGEST_REPEAT_MS;
                events.accept(reports.admissionRequest(request.id, guest));
            }
            if (request.refusal != null && nowMs >= request.tellMs) {
                request.tellMs = nowMs + TELL_AGAIN_MS;
                scheduler.refused(guest.id(), request.refusal);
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

    /** Tells the leader what waits, if anything does or its status says so. */
    void report(ClusterStatus status, long nowMs) {
        Set<String> open = requireNonNullElse(status.getConditions(), List.<Condition>of()).stream()
                .filter(condition -> condition.getKind() == ConditionKind.GUEST_WAITS)
                .map(Condition::getSubject)
                .collect(Collectors.toSet());
        Map<String, WaitingApps> byWorkload = new TreeMap<>();
        requests.forEach((guestId, request) -> {
            String cause = nowMs - request.sinceMs >= TROUBLE_AFTER_MS ? request.refusal : null;
            if (cause == null && !open.contains(request.workload)) {
                return;
            }
            WaitingApps apps = byWorkload.computeIfAbsent(
                    request.workload, name -> new WaitingApps(name, new ArrayList<>(), null));
            // Once one has a cause, only those with a cause are named.
            if (cause != null && apps.getCause() == null) {
                apps.setCause(Require.oneLine(cause));
                apps.getAppIds().clear();
            }
            if (apps.getAppIds().size() < Limits.WAITING_APPS && (cause != null || apps.getCause() == null)) {
                apps.getAppIds().add(guestId);
            }
        });
        if (!byWorkload.isEmpty() || !open.isEmpty()) {
            events.accept(Commands.waiting(
                    byWorkload.values().stream().limit(Limits.WAITING_WORKLOADS).toList()));
        }
    }
}
