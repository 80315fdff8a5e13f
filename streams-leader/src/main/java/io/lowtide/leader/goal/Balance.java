package io.lowtide.leader.goal;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.placement.Placement;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.MoveGroup;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Outcome;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.PlanChecker;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Occupancy;
import io.lowtide.leader.state.Resource;
import io.lowtide.leader.state.Resources;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Evens out CPU and memory over the servers that stay on. Each move narrows a wide gap between two of them, so it comes to rest. */
final class Balance {
    /** Two servers count as even while neither share differs by more than this. */
    private static final double EVEN_GAP = 0.15;

    /** A move must narrow the gap by at least this. */
    private static final double LEAST_GAIN = 0.01;

    /** So many of the fullest servers are paired with so many of the emptiest, by each resource. */
    private static final int MOST_ENDS = 4;

    private static final int MOST_MOVES_A_ROUND = 16;

    private final Draft draft;
    private final Policy policy;
    private @Nullable List<Server> staying;
    private int moves;

    /** Shares of a server's CPU and of its memory. */
    private record Shares(double cpu, double memory) {
        static Shares of(Server server, Load load, Resources needs) {
            return new Shares(
                    load.meanMhz() / server.spec().fullCapacityMhz(),
                    needs.get(Resource.PROMISED_MEMORY)
                            / Math.max(1, server.spec().memoryLimitMib()));
        }

        Shares minus(Shares other) {
            return new Shares(cpu - other.cpu, memory - other.memory);
        }

        double length() {
            return Math.sqrt(cpu * cpu + memory * memory);
        }
    }

    private record Candidate(MoveGroup group, Server source, Server target, double gain) {}

    private Balance(Draft draft) {
        this.draft = draft;
        policy = Policy.of(draft);
    }

    static boolean wanted(Draft draft) {
        return Boolean.TRUE.equals(draft.cluster().settings().getBalance());
    }

    static List<Task> tasks(Draft draft) {
        return List.of(Task.repeated(ApprovalNeed.UNDER_ALL, new Balance(draft)::next));
    }

    private List<Outcome> next() {
        if (moves++ >= MOST_MOVES_A_ROUND
                || !draft.mayQueue(ReasonCode.CONSOLIDATION)
                || draft.rules().againstCost(ReasonCode.BALANCE, 1, 0).isPresent()) {
            return List.of();
        }
        if (staying == null) {
            staying = draft.cluster().servers().stream().filter(this::staysOn).toList();
        }
        List<Server> targets = ends(staying, 1);
        return ends(staying, -1).stream()
                .flatMap(source -> targets.stream().flatMap(target -> candidates(source, target)))
                .sorted(Comparator.comparingDouble(candidate -> -candidate.gain()))
                .flatMap(candidate -> plan(candidate).stream())
                .findFirst()
                .<List<Outcome>>map(List::of)
                .orElse(List.of());
    }

    /** Where a platform has its own scheduler, a move may end anywhere. An empty server counts only if it may not sleep. */
    private boolean staysOn(Server server) {
        Cluster cluster = draft.cluster();
        return server.reporting()
                && !server.spec().scheduled()
                && server.powerAction() == null
                && draft.dependable(server)
                && draft.rules().mayReceive(server)
                && server.power().unchangedFor(1000L * cluster.settings().getMinAwakeSeconds())
                && server.load().summary().fewestSamples() >= cluster.window().intervals()
                && (!draft.occupancy(server).vacant()
                        || !cluster.inConsolidationHours()
                        || PlanChecker.objection(
                                        draft, new Plan(ReasonCode.EMPTY, List.of(new Step.Sleep(server.id())), ""))
                                .filter(objection -> objection.lasting() && objection.kind() != Objection.Kind.COST)
                                .isPresent());
    }

    /** The emptiest by each resource for a sign of 1, and the fullest for -1. */
    private List<Server> ends(List<Server> servers, int sign) {
        List<Map.Entry<Server, Shares>> all = servers.stream()
                .map(server -> Map.entry(server, shares(server)))
                .toList();
        return Stream.<ToDoubleFunction<Shares>>of(Shares::cpu, Shares::memory)
                .flatMap(share -> all.stream()
                        .sorted(Comparator.comparingDouble(entry -> sign * share.applyAsDouble(entry.getValue())))
                        .limit(MOST_ENDS))
                .map(Map.Entry::getKey)
                .distinct()
                .toList();
    }

    private Shares shares(Server server) {
        Occupancy held = draft.plannedOccupancy(server);
        return Shares.of(server, held.load(), held.needs());
    }

    private Stream<Candidate> candidates(Server source, Server target) {
        Shares gap = shares(source).minus(shares(target));
        if (Math.max(gap.cpu(), gap.memory()) <= EVEN_GAP) {
            return Stream.empty();
        }
        return MoveGroup.on(draft, source).stream().flatMap(group -> {
            Shares after = gap.minus(Shares.of(source, group.load(), group.needs()))
                    .minus(Shares.of(target, group.load(), group.needs()));
            double gain = gap.length() - after.length();
            // A move that mostly turns the gap round would be undone by a little noise.
            return gain >= Math.max(LEAST_GAIN, gap.minus(after).length() / 2)
                    ? Stream.of(new Candidate(group, source, target, gain))
                    : Stream.empty();
        });
    }

    private Optional<Plan> plan(Candidate move) {
        Server target = move.target();
        double capacityMhz = target.spec().capacityMhz();
        if (!policy.fitsWithHeadroom(
                target, draft.occupancy(target).load().plus(move.group().load()), capacityMhz)) {
            return Optional.empty();
        }
        String cause = describe(move.source()) + ", and " + describe(target) + " (balance)";
        return Optional.of(new Placement.Found(target, capacityMhz)
                        .move(draft.fork(), move.group())
                        .toPlan(ReasonCode.BALANCE, cause))
                .filter(plan -> PlanChecker.objection(draft, plan).isEmpty());
    }

    private String describe(Server server) {
        Shares shares = shares(server);
        return server.id() + " is at " + Units.percent(shares.cpu()) + " of its CPU and "
                + Units.percent(shares.memory()) + " of its memory";
    }
}
