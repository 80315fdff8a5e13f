package io.lowtide.faults;

import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.ServerStatus;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** An operator who looks at a host only because an escalation has named it, and until that is dealt with. */
final class SimulatedOperator {
    private final World world;
    private final FaultyPlatform platform;
    private final TruthChecker checker;

    /** For each escalated host, how many visits in a row found nothing wrong with it. */
    private final Map<String, Integer> tickets = new TreeMap<>();

    private final Set<String> pausedClusters = new HashSet<>();
    private int read;

    SimulatedOperator(World world, FaultyPlatform platform, TruthChecker checker) {
        this.world = world;
        this.platform = platform;
        this.checker = checker;
    }

    void visit(List<FaultyCluster> clusters) {
        for (; read < checker.decisions.size(); read++) {
            Decision decision = checker.decisions.get(read);
            if (decision.getKind() != DecisionKind.ESCALATE) {
                continue;
            }
            if (decision.getServerId() != null) {
                tickets.put(decision.getServerId(), 0);
            } else if (decision.getReason() == ReasonCode.NO_TELEMETRY) {
                clusters.stream()
                        .filter(cluster -> cluster.id.equals(decision.getClusterId()))
                        .forEach(cluster -> cluster.hosts.forEach(host -> tickets.put(host.id(), 0)));
            }
            if (decision.getExplanation().contains("'lowtide resume'")) {
                pausedClusters.add(decision.getClusterId());
            }
        }
        for (FaultyCluster cluster : clusters) {
            cluster.leader.servers().stream()
                    .filter(server -> tickets.containsKey(server.getServerId()))
                    .forEach(server -> lookAt(server, cluster));
            if (pausedClusters.remove(cluster.id)) {
                cluster.append(new OperatorCommand(CommandKind.RESUME, null, null));
            }
        }
        tickets.values().removeIf(visits -> visits >= 2);
    }

    private void lookAt(ServerStatus server, FaultyCluster cluster) {
        World.Host host = world.hosts.get(server.getServerId());
        boolean wrong = server.getSilent()
                || server.getInDoubt()
                || server.getHeld()
                || !server.getTroubles().isEmpty();
        tickets.merge(host.id(), 1, (visits, one) -> wrong ? 0 : visits + one);
        if (host.behindItsBmc != host) {
            platform.swapBmcs(host, host.behindItsBmc);
        }
        if (server.getSilent()) {
            platform.switchOn(host);
        }
        if ((server.getInDoubt() || server.getHeld()) && host.offAtMs == World.NEVER) {
            world.on(host).forEach(guest -> guest.movesTriedSinceCalm = 0);
            cluster.append(new OperatorCommand(CommandKind.CLEAR, host.id(), null));
        }
    }
}
