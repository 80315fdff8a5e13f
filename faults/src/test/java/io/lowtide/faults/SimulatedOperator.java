package io.lowtide.faults;

import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Condition;
import io.lowtide.avro.ConditionKind;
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
import java.util.stream.Collectors;

/**
 * An operator who looks at a host only because an escalation has named it, and until that is dealt with. The operator
 * takes each remedy at its word, and takes no care that it does not ask for.
 */
final class SimulatedOperator {
    private final World world;
    private final SeededRandom random;
    private final FaultyPlatform platform;
    private final TruthChecker checker;

    /** For each escalated host, how many visits in a row found nothing wrong with it. */
    private final Map<String, Integer> tickets = new TreeMap<>();

    private final Set<String> pausedClusters = new HashSet<>();
    private int read;

    SimulatedOperator(World world, SeededRandom random, FaultyPlatform platform, TruthChecker checker) {
        this.random = random;
        this.world = world;
        this.platform = platform;
        this.checker = checker;
    }

    /** Gives the commands that the conditions offer, and now and then orders a recovery for no reason. */
    void seeToFailures(FaultyCluster cluster) {
        if (random.chance(0.02)) {
            order(cluster, CommandKind.RECOVER, random.pick(cluster.hosts));
        }
        for (Condition open : cluster.conditions) {
            if (open.getCommand() == null || !random.chance(0.1)) {
                continue;
            }
            World.Host host = world.hosts.get(open.getServerId());
            if (open.getRemedy().contains("made sure that it is off")) {
                if (host.power != World.Power.DEAD) {
                    continue;
                }
                host.keptOff = true;
            }
            order(cluster, open.getCommand(), host);
        }
    }

    /** No leader can see a guest that was moved by hand to another cluster, so a recovery's remedy has the operator look there. */
    private void order(FaultyCluster cluster, CommandKind kind, World.Host host) {
        if (kind != CommandKind.RECOVER
                || host.leftByHand.stream()
                        .allMatch(guest -> guest.host == null || guest.stopped || cluster.hosts.contains(guest.host))) {
            cluster.append(new OperatorCommand(kind, host.id(), null));
        }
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
        String remedies = cluster.conditions.stream()
                .filter(open -> host.id().equals(open.getServerId()))
                .map(Condition::getRemedy)
                .collect(Collectors.joining(" "));
        if (remedies.contains("off meanwhile")) {
            return;
        }
        // One who switches a host on without being told to is not following a remedy, and knows to take care.
        boolean told = cluster.conditions.stream()
                .anyMatch(open -> host.id().equals(open.getServerId())
                        && (open.getKind() == ConditionKind.SERVER_OFF
                                || open.getKind() == ConditionKind.SERVER_SILENT));
        if (!told
                || remedies.contains("Do not switch it on yet")
                || remedies.contains("make sure that no guest which runs elsewhere")) {
            host.autostart.removeIf(guest -> guest.host != host);
        }
        if (server.getSilent() || remedies.contains("switch it on by hand")) {
            platform.switchOn(host);
            host.awaitsClearing = true;
        }
        if ((server.getInDoubt() || server.getHeld()) && host.offAtMs == World.NEVER) {
            world.on(host).forEach(guest -> guest.movesTriedSinceCalm = 0);
            cluster.append(new OperatorCommand(CommandKind.CLEAR, host.id(), null));
        }
    }
}
