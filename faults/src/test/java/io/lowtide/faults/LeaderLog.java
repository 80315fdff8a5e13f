package io.lowtide.faults;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.AdmissionRequest;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.OutcomeKind;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;

/** What the checker knows of the leader: only what went in, what came out, and what was stored. */
final class LeaderLog {
    final World world;
    final List<Decision> decisions = new ArrayList<>();
    final Map<String, SpecificRecord> stored = new HashMap<>();
    final Map<String, Long> heardMs = new HashMap<>();
    final Map<String, Integer> answers = new HashMap<>();
    final Set<String> drained = new HashSet<>();
    /** By server, the last sleep or wake that the leader has seen done, and when. */
    final Map<String, Map.Entry<DecisionKind, Long>> switched = new HashMap<>();

    private final Set<String> answered = new HashSet<>();
    private final Map<String, Long> saturatedMs = new HashMap<>();
    boolean paused;

    LeaderLog(World world) {
        this.world = world;
    }

    void in(Object body) {
        if (body instanceof LoadReport report) {
            heardMs.put(report.getServerId(), world.nowMs);
            if (requireNonNullElse(report.getOverloadedShare(), 0.0) > 0) {
                saturatedMs.put(report.getServerId(), world.nowMs);
            }
        } else if (body instanceof AdmissionRequest request) {
            answers.putIfAbsent(request.getRequestId(), 0);
        } else if (body instanceof ActionOutcome outcome
                && outcome.getKind() == OutcomeKind.DONE
                && answered.add(outcome.getDecisionId())) {
            decisions.stream()
                    .filter(decision -> decision.getId().equals(outcome.getDecisionId())
                            && (decision.getKind() == DecisionKind.WAKE || decision.getKind() == DecisionKind.SLEEP))
                    .forEach(decision -> {
                        heardMs.put(decision.getServerId(), world.nowMs);
                        switched.put(decision.getServerId(), Map.entry(decision.getKind(), decision.getTimeMs()));
                    });
        } else if (body instanceof OperatorCommand command) {
            switch (command.getKind()) {
                case DRAIN -> drained.add(command.getServerId());
                case UNDRAIN -> drained.remove(command.getServerId());
                default -> paused = command.getKind() == CommandKind.PAUSE;
            }
        }
    }

    /** Whether the host was saturated in the last report before that time, or in any since. */
    boolean saturatedSince(World.Host host, long timeMs) {
        return saturatedMs.getOrDefault(host.id(), 0L) >= timeMs - world.silenceMs();
    }

    void out(Decision decision) {
        decisions.add(decision);
        if (decision.getKind() == DecisionKind.ADMIT || decision.getKind() == DecisionKind.REJECT) {
            answers.merge(decision.getRequestId(), 1, Integer::sum);
        }
    }

    /** Decisions for a server that are on their way, and could still be started. */
    Stream<Decision> outstanding(String serverId, DecisionKind... kinds) {
        return decisions.stream()
                .filter(decision -> world.nowMs < decision.getExpiresMs()
                        && serverId.equals(decision.getServerId())
                        && List.of(kinds).contains(decision.getKind())
                        && !world.handled.contains(decision.getId()));
    }

    /** The guests that are on a host, or that a decision may yet bring to it. */
    List<World.Guest> boundFor(World.Host host) {
        return Stream.concat(
                        world.onOrBoundFor(host).stream(),
                        outstanding(host.id(), DecisionKind.MIGRATE, DecisionKind.ADMIT)
                                .map(decision -> world.guests.get(decision.getAppId()))
                                .filter(Objects::nonNull))
                .distinct()
                .toList();
    }

    <T> Stream<T> stored(Class<T> type) {
        return stored.values().stream().filter(type::isInstance).map(type::cast);
    }
}
