package io.lowtide.leader.plan;

import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.Settings;
import io.lowtide.leader.action.Dispatch;
import io.lowtide.leader.placement.Bundle;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.state.Words;
import io.lowtide.model.Hardware;
import io.lowtide.model.Speed;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** DVFS: chooses among a server's frequency steps. Its region boundaries move with the step. */
final class Frequency {
    private final Cluster cluster;
    private final Policy policy;
    private final Dispatch dispatch;
    private double wattsPerMhz = -1;

    Frequency(Cluster cluster, Policy policy, Dispatch dispatch) {
        this.cluster = cluster;
        this.policy = policy;
        this.dispatch = dispatch;
    }

    /** Steps up if a step is enough, and costs fewer watts than the first move would on an average server. */
    boolean stepUpIfCheaper(Server server, List<Bundle> shedding, String cause) {
        Optional<Speed> enough = server.speed().equals(server.hardware().fastest())
                ? Optional.empty()
                : cheapestThatCarries(server).filter(speed -> faster(speed, server));
        if (enough.isEmpty() || shedding.isEmpty()) {
            return false;
        }
        double demand = server.staying().nowMhz();
        double moved = shedding.get(0).load().nowMhz();
        double stepWatts = server.hardware().watts(demand, enough.get()) - server.watts(demand);
        double moveWatts = moved * wattsPerMhz() - (server.watts(demand) - server.watts(demand - moved));
        if (stepWatts >= moveWatts) {
            return false;
        }
        set(
                server,
                enough.get(),
                ReasonCode.RELIEF,
                cause + "; the step adds " + Words.watts(stepWatts) + ", and a move would add "
                        + Words.watts(moveWatts));
        return true;
    }

    /** Steps up whatever it costs, if there is a faster step. */
    boolean stepUp(Server server, String cause) {
        Speed speed = cheapestThatCarries(server)
                .filter(enough -> faster(enough, server))
                .orElse(server.hardware().fastest());
        if (!faster(speed, server)) {
            return false;
        }
        set(server, speed, ReasonCode.RELIEF, cause);
        return true;
    }

    void stepDown(Policy.Managing managing) {
        Settings settings = cluster.settings();
        for (Server server : cluster.servers()) {
            if (server.hardware().speeds().size() == 1
                    || !server.confirmed()
                    || server.control() != null
                    || server.backingOff()) {
                continue;
            }
            if (!settings.getFrequencyScaling()) {
                if (faster(server.hardware().fastest(), server)) {
                    set(server, server.hardware().fastest(), ReasonCode.RULE_REPAIR, "frequencyScaling is off");
                }
                continue;
            }
            long sinceMs = Math.max(
                    server.state().getFrequencyChangedMs(), server.state().getPowerChangedMs());
            boolean calm = server.takesWork()
                    && server.incoming().isEmpty()
                    && !server.apps().isEmpty()
                    && cluster.nowMs() - sinceMs >= 1000L * settings.getRestSeconds()
                    && server.apps().stream()
                            .allMatch(
                                    app -> app.action() == null && app.demand().measured())
                    && managing.maySlow(server);
            double demand = server.held().nowMhz();
            Optional<Speed> slower = calm
                    ? cheapestThatCarries(server)
                            .filter(speed -> !faster(speed, server)
                                    && server.hardware().watts(demand, speed) < server.watts(demand))
                    : Optional.empty();
            slower.ifPresent(speed -> set(
                    server,
                    speed,
                    ReasonCode.DEMAND_FELL,
                    "its " + Words.mhz(demand) + " fit there with headroom, at "
                            + Words.watts(server.hardware().watts(demand, speed)) + " against "
                            + Words.watts(server.watts(demand))));
        }
    }

    private Optional<Speed> cheapestThatCarries(Server server) {
        Hardware hardware = server.hardware();
        Load load = server.staying();
        return hardware.speeds().stream()
                .filter(speed -> policy.carries(server, load, hardware.capacityMhz(speed)))
                .min(Comparator.comparingDouble(speed -> hardware.watts(load.nowMhz(), speed)));
    }

    private static boolean faster(Speed speed, Server server) {
        return speed.frequencyMhz() > server.speed().frequencyMhz();
    }

    private double wattsPerMhz() {
        if (wattsPerMhz < 0) {
            double watts = 0;
            double demand = 0;
            for (Server server : cluster.servers()) {
                if (server.confirmed()) {
                    watts += server.watts(server.demandMhz());
                    demand += server.demandMhz();
                }
            }
            wattsPerMhz = watts / Math.max(1, demand);
        }
        return wattsPerMhz;
    }

    private void set(Server server, Speed speed, ReasonCode reason, String cause) {
        Action action = Action.of(DecisionKind.SET_FREQUENCY, reason, server, null, null);
        action.decision().setFrequencyMhz(speed.frequencyMhz());
        dispatch.issueNow(action, "Run " + server.id() + " at " + speed.frequencyMhz() + " MHz: " + cause + ".");
    }
}
