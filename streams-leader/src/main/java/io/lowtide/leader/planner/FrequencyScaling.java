package io.lowtide.leader.planner;

import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.Settings;
import io.lowtide.leader.placement.MoveGroup;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.Action;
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
    private final Planning planning;
    private double wattsPerMhz = -1;

    FrequencyScaling(Planning planning, Policy.Optimising policy) {
        cluster = planning.cluster;
        this.planning = planning;
        this.policy = policy;
    }

    /** Steps up if a step is enough, and costs fewer watts than the first move would on an average server. */
    boolean stepUpIfCheaper(Server server, List<MoveGroup> shedding, String cause) {
        Optional<Speed> enough =
                server.spec().speed().equals(server.spec().hardware().fastest())
                        ? Optional.empty()
                        : cheapestSufficientStep(server).filter(speed -> faster(speed, server));
        if (enough.isEmpty() || shedding.isEmpty()) {
            return false;
        }
        double demand = server.load().planned().nowMhz();
        double moved = shedding.get(0).load().nowMhz();
        double stepWatts = server.spec().hardware().watts(demand, enough.get())
                - server.spec().watts(demand);
        double moveWatts = moved * wattsPerMhz()
                - (server.spec().watts(demand) - server.spec().watts(demand - moved));
        if (stepWatts >= moveWatts) {
            return false;
        }
        set(
                server,
                enough.get(),
                ReasonCode.RELIEF,
                cause + "; the step adds " + Units.watts(stepWatts) + ", and a move would add "
                        + Units.watts(moveWatts));
        return true;
    }

    /** Steps up whatever it costs, if there is a faster step. */
    boolean stepUp(Server server, String cause) {
        Speed speed = cheapestSufficientStep(server)
                .filter(enough -> faster(enough, server))
                .orElse(server.spec().hardware().fastest());
        if (!faster(speed, server)) {
            return false;
        }
        set(server, speed, ReasonCode.RELIEF, cause);
        return true;
    }

    void stepDownWhereCalm() {
        Settings settings = cluster.settings();
        for (Server server : cluster.servers()) {
            if (server.spec().hardware().speeds().size() == 1
                    || !server.spec().switchable()
                    || !server.reporting()
                    || server.powerAction() != null
                    || server.backoff().active()) {
                continue;
            }
            if (!settings.getFrequencyScaling()) {
                if (faster(server.spec().hardware().fastest(), server)) {
                    set(server, server.spec().hardware().fastest(), ReasonCode.RULE_REPAIR, "frequencyScaling is off");
                }
                continue;
            }
            long sinceMs = Math.max(server.frequencyChangedMs(), server.power().switchedMs());
            boolean calm = server.acceptsWork()
                    && server.incoming().isEmpty()
                    && !server.apps().isEmpty()
                    && cluster.nowMs() - sinceMs >= 1000L * settings.getRestSeconds()
                    && server.apps().stream()
                            .allMatch(
                                    app -> app.action() == null && app.demand().measured())
                    && policy.maySlowDown(server);
            double demand = server.load().reserved().nowMhz();
            Optional<Speed> slower = calm
                    ? cheapestSufficientStep(server)
                            .filter(speed -> !faster(speed, server)
                                    && server.spec().hardware().watts(demand, speed)
                                            < server.spec().watts(demand))
                    : Optional.empty();
            slower.ifPresent(speed -> set(
                    server,
                    speed,
                    ReasonCode.DEMAND_FELL,
                    "its " + Units.mhz(demand) + " fit there with headroom, at "
                            + Units.watts(server.spec().hardware().watts(demand, speed)) + " against "
                            + Units.watts(server.spec().watts(demand))));
        }
    }

    private Optional<Speed> cheapestSufficientStep(Server server) {
        Hardware hardware = server.spec().hardware();
        Load load = server.load().planned();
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

    /** A faster step never waits for approval, just as a wake does not. */
    private void set(Server server, Speed speed, ReasonCode reason, String cause) {
        Action action = Action.setFrequency(server, speed.frequencyMhz(), reason);
        String what = "Run " + server.id() + " at " + speed.frequencyMhz() + " MHz";
        double demand = server.load().reserved().nowMhz();
        if (faster(speed, server)) {
            planning.dispatcher.issueNow(action, what + ": " + cause + ".");
        } else {
            planning.submitSingle(
                    action,
                    what,
                    cause,
                    server.spec().watts(demand) - server.spec().hardware().watts(demand, speed));
        }
    }
}
