package io.lowtide.leader.goal;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.MoveGroup;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Hardware;
import io.lowtide.model.Speed;
import io.lowtide.model.Units;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** DVFS: chooses among a server's frequency steps. Its region boundaries move with the step. */
final class FrequencyScaling {
    private final Cluster cluster;
    private final Policy.Optimising policy;
    private final Draft draft;
    private double wattsPerMhz = -1;

    FrequencyScaling(Draft draft) {
        this.draft = draft;
        cluster = draft.cluster();
        policy = Policy.of(draft).optimising().orElseThrow();
    }

    static List<Task> tasks(Draft draft) {
        FrequencyScaling scaling = new FrequencyScaling(draft);
        return draft.cluster().servers().stream()
                .filter(server -> server.spec().hardware().speeds().size() > 1 && server.reporting())
                .map(server -> draft.cluster().settings().getFrequencyScaling()
                        ? Task.once(ApprovalNeed.UNDER_ALL, () -> scaling.stepDown(server))
                        : Task.once(
                                ApprovalNeed.NEVER,
                                () -> scaling.speedUp(
                                        server,
                                        server.spec().hardware().fastest(),
                                        ReasonCode.RULE_REPAIR,
                                        "frequencyScaling is off")))
                .toList();
    }

    /** A faster step, if one is enough and costs fewer watts than the first move would on an average server. */
    Optional<Plan> stepUpIfCheaper(Server server, String cause) {
        Optional<Speed> enough =
                server.spec().speed().equals(server.spec().hardware().fastest())
                        ? Optional.empty()
                        : cheapestSufficientStep(server);
        List<MoveGroup> shedding = enough.isEmpty() ? List.of() : policy.shedOrder(draft, server);
        if (shedding.isEmpty()) {
            return Optional.empty();
        }
        double demand = draft.plannedLoad(server).nowMhz();
        double moved = shedding.get(0).load().nowMhz();
        double stepWatts = server.spec().hardware().watts(demand, enough.get())
                - server.spec().watts(demand);
        double moveWatts = moved * wattsPerMhz()
                - (server.spec().watts(demand) - server.spec().watts(demand - moved));
        return stepWatts >= moveWatts
                ? Optional.empty()
                : speedUp(
                        server,
                        enough.get(),
                        ReasonCode.RELIEF,
                        cause + "; the step adds " + Units.watts(stepWatts) + ", and a move would add "
                                + Units.watts(moveWatts));
    }

    /** A faster step whatever it costs, if there is one. */
    Optional<Plan> stepUp(Server server, String cause) {
        Speed speed = cheapestSufficientStep(server)
                .filter(enough -> faster(enough, server))
                .orElse(server.spec().hardware().fastest());
        return speedUp(server, speed, ReasonCode.RELIEF, cause);
    }

    private Optional<Plan> speedUp(Server server, Speed speed, ReasonCode reason, String cause) {
        return faster(speed, server) && draft.rules().againstFrequency(server).isEmpty()
                ? Optional.of(plan(server, speed, reason, cause))
                : Optional.empty();
    }

    /** A slower step, if nothing has happened on the server for a while and the step draws less. */
    Optional<Plan> stepDown(Server server) {
        long sinceMs = Math.max(server.frequencyChangedMs(), server.power().switchedMs());
        boolean calm = cluster.settings().getFrequencyScaling()
                && draft.rules().mayReceive(server)
                && !draft.touches(server)
                && server.incoming().isEmpty()
                && !server.apps().isEmpty()
                && cluster.nowMs() - sinceMs >= 1000L * cluster.settings().getRestSeconds()
                && server.apps().stream()
                        .allMatch(app -> app.action() == null && app.demand().measured())
                && policy.maySlowDown(server);
        double demand = server.load().reserved().nowMhz();
        Hardware hardware = server.spec().hardware();
        return (calm ? cheapestSufficientStep(server) : Optional.<Speed>empty())
                .filter(speed -> !faster(speed, server)
                        && hardware.watts(demand, speed) < server.spec().watts(demand))
                .map(speed -> plan(
                        server,
                        speed,
                        ReasonCode.DEMAND_FELL,
                        "its " + Units.mhz(demand) + " fit there with headroom, at "
                                + Units.watts(hardware.watts(demand, speed)) + " against "
                                + Units.watts(server.spec().watts(demand))));
    }

    private Optional<Speed> cheapestSufficientStep(Server server) {
        Hardware hardware = server.spec().hardware();
        Load load = draft.plannedLoad(server);
        return hardware.speeds().stream()
                .filter(speed -> policy.fitsWithHeadroom(server, load, hardware.capacityMhz(speed)))
                .min(Comparator.comparingDouble(speed -> hardware.watts(load.nowMhz(), speed)));
    }

    private static boolean faster(Speed speed, Server server) {
        return speed.frequencyMhz() > server.spec().speed().frequencyMhz();
    }

    private double wattsPerMhz() {
        if (wattsPerMhz < 0) {
            double watts = 0;
            double demand = 0;
            for (Server server : cluster.servers()) {
                if (server.reporting()) {
                    watts += server.spec().watts(server.load().demandMhz());
                    demand += server.load().demandMhz();
                }
            }
            wattsPerMhz = watts / Math.max(1, demand);
        }
        return wattsPerMhz;
    }

    private static Plan plan(Server server, Speed speed, ReasonCode reason, String cause) {
        return new Plan(reason, List.of(new Step.SetFrequency(server.id(), speed.frequencyMhz())), cause);
    }
}
