package io.lowtide.leader.core;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.CommandKind;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.state.ClusterState;
import io.lowtide.event.Defaults;
import io.lowtide.leader.action.Endings;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Forecast;
import io.lowtide.leader.state.Server;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** An operator's commands. Each takes effect in a plan on the next tick. */
final class Commands {
    private final Cluster cluster;
    private final Endings endings;

    Commands(Cluster cluster, Endings endings) {
        this.cluster = cluster;
        this.endings = endings;
    }

    void obey(OperatorCommand command, Function<@Nullable String, Server> known) {
        switch (command.getKind()) {
            case CONFIGURE -> cluster.configure(requireNonNull(command.getSettings()));
            case DRAIN, UNDRAIN -> {
                Server server = known.apply(command.getServerId());
                endings.stopEvacuation(server);
                server.edit().setDrained(command.getKind() == CommandKind.DRAIN);
                server.edit().setEscalations(Map.of());
            }
            case PAUSE, RESUME -> cluster.edit().setPaused(command.getKind() == CommandKind.PAUSE);
            case FORGET_SERVER -> endings.forget(known.apply(command.getServerId()));
            default -> forgetCluster();
        }
        cluster.edit().setPlanDue(true);
    }

    /** The counters stay, so that no decision id is ever used twice. */
    private void forgetCluster() {
        cluster.servers().forEach(server -> server.edit().setDrained(true));
        List.copyOf(cluster.servers()).forEach(endings::forget);
        cluster.requests().forgetOld(Long.MAX_VALUE);
        cluster.configure(Defaults.settings());
        ClusterState state = cluster.edit();
        state.setPaused(false);
        state.setAwakeSeconds(0);
        state.setOverloadedSeconds(0);
        state.setHeadroomShift(0);
        state.setCommonDrift(0);
        Forecast.learnPrior(cluster, 0);
    }
}
