package io.lowtide.replay.sim;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.AppTraits;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.event.Defaults;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Carries decisions out on the simulated servers, each in the time that it takes. */
final class Crew {
    private final Floor floor;
    private final Scenario scenario;
    private final Observer observer;
    private final Map<String, Integer> appIndexes = new HashMap<>();
    private final Queue<Job> jobs = new PriorityQueue<>(Comparator.comparingLong(Job::endMs)
            .thenComparingLong(job -> job.decision().getSequence()));
    private final List<ActionOutcome> outcomes = new ArrayList<>();
    private final Set<Machine> emptied = new LinkedHashSet<>();

    private record Job(long endMs, Decision decision) {}

    Crew(Floor floor, Scenario scenario, Observer observer) {
        this.floor = floor;
        this.scenario = scenario;
        this.observer = observer;
        floor.apps.forEach(app -> appIndexes.put(app.id(), appIndexes.size()));
    }

    int indexOf(@Nullable String appId) {
        return requireNonNull(appIndexes.get(appId));
    }

    void begin(Decision decision, long nowMs) {
        Machine machine = floor.machine(decision.getServerId());
        Optional<String> refusal =
                hasLeft(decision) ? Optional.of("the application has stopped") : machine.manager.refusal(decision);
        if (refusal.isPresent()) {
            refuse(decision, refusal.get());
            return;
        }
        machine.manager.accept(decision);
        double seconds = 0;
        if (decision.getKind() == DecisionKind.WAKE) {
            floor.power(machine, true, nowMs);
            machine.waking = true;
            floor.account.wakes += nowMs >= 1000L * scenario.workload().intervalSeconds() ? 1 : 0;
            seconds = scenario.warm() && nowMs == 0 ? 0 : (double) machine.profile.getWakeMs() / 1000;
        } else if (decision.getKind() == DecisionKind.MIGRATE) {
            Instance instance = requireNonNull(floor.instance(decision.getAppId()));
            observer.event(nowMs, "migrate", machine.id(), instance.id);
            floor.account.migrations++;
            Double declared = instance.traits == null ? null : instance.traits.getMigrationCostSeconds();
            seconds = Math.max(
                    requireNonNullElse(declared, 0.0),
                    floor.apps.get(instance.app).memoryMib()
                            / scenario.settings().getMigrationMibPerSecond());
        } else if (decision.getKind() == DecisionKind.SCALE_OUT) {
            AppTraits traits = requireNonNull(requireNonNull(floor.instance(decision.getAppId())).traits);
            seconds = requireNonNull(traits.getScaleOutCostSeconds());
        }
        jobs.add(new Job(nowMs + (long) Math.ceil(seconds * 1000), decision));
    }

    private boolean hasLeft(Decision decision) {
        return decision.getSourceServerId() != null && floor.instance(decision.getAppId()) == null;
    }

    private void refuse(Decision decision, String cause) {
        floor.account.refusals++;
        outcomes.add(new ActionOutcome(decision.getId(), OutcomeKind.REFUSED, cause));
    }

    /** Calls off what is under way for applications that have stopped. */
    void abortOrphans() {
        for (Job job : jobs.stream()
                .filter(job -> hasLeft(job.decision()))
                .sorted(Comparator.comparingLong(job -> job.decision().getSequence()))
                .toList()) {
            jobs.remove(job);
            floor.machine(job.decision().getServerId()).manager.end(job.decision(), false);
            refuse(job.decision(), "the application has stopped");
        }
    }

    /** When the next job ends. */
    long nextEndMs() {
        return jobs.isEmpty() ? Long.MAX_VALUE : jobs.element().endMs();
    }

    /** Ends the jobs that are due by a time, each at its own. */
    void finishUntil(long timeMs) {
        while (nextEndMs() <= timeMs) {
            Job job = jobs.remove();
            finish(job.decision(), job.endMs());
        }
    }

    private void finish(Decision decision, long nowMs) {
        Machine machine = floor.machine(decision.getServerId());
        switch (decision.getKind()) {
            case ADMIT -> {
                int app = indexOf(decision.getAppId());
                floor.start(
                        new Instance(
                                floor.apps.get(app).id(),
                                app,
                                floor.apps.get(app).traits(),
                                machine),
                        nowMs);
            }
            case MIGRATE -> {
                floor.arrive(requireNonNull(floor.instance(decision.getAppId())), machine, nowMs);
                emptied.add(floor.machine(decision.getSourceServerId()));
            }
            case SCALE_OUT -> {
                Instance original = requireNonNull(floor.instance(decision.getAppId()));
                AppTraits traits = Defaults.copy(requireNonNull(original.traits));
                traits.setReplicaOf(floor.apps.get(original.app).id());
                floor.start(
                        new Instance(requireNonNull(decision.getReplicaId()), original.app, traits, machine), nowMs);
            }
            case SCALE_IN -> floor.stop(requireNonNull(floor.instance(decision.getReplicaId())), nowMs);
            case WAKE -> machine.waking = false;
            case SLEEP -> floor.power(machine, false, nowMs);
            default -> floor.setSpeed(machine, requireNonNull(decision.getFrequencyMhz()), nowMs);
        }
        machine.manager.end(decision, true);
        outcomes.add(new ActionOutcome(decision.getId(), OutcomeKind.DONE, ""));
    }

    boolean hasOutcomes() {
        return !outcomes.isEmpty();
    }

    List<ActionOutcome> takeOutcomes() {
        List<ActionOutcome> taken = List.copyOf(outcomes);
        outcomes.clear();
        return taken;
    }

    /** The servers whose last application has moved away since the last call. */
    List<Machine> takeEmptied() {
        List<Machine> taken = emptied.stream()
                .filter(machine -> machine.ready() && machine.manager.vacant())
                .toList();
        emptied.clear();
        return taken;
    }

    int jobsUnderWay() {
        return jobs.size();
    }
}
