package io.lowtide.faults;

import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.ServerProfile;
import io.lowtide.faults.kubernetes.FakeKubernetes;
import io.lowtide.faults.kubernetes.FakeNode;
import io.lowtide.platform.kubernetes.FakeApiServer;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/** The real driver, agent and leader on a fake Kubernetes, whose nodes are the world's hosts. */
final class KubernetesOnWorld {
    static final long STEP_MS = 10_000;

    /** The workloads with this label are in the section evict. */
    static final String FREED = "freed";

    final World world;
    final FakeKubernetes kubernetes;
    final TruthChecker truth;
    final FaultyPlatform hardware;
    final FaultyCluster cluster;
    final KubernetesChecker checker;
    private int step;

    KubernetesOnWorld(World world, SeededRandom random, Duration jobWait, Plant plant) {
        this.world = world;
        world.settings.setAdmissionLimitShare(1.0);
        // A node stays Ready for most of a minute after its shutdown.
        world.settings.setActionTimeoutSeconds(180);
        kubernetes = new FakeKubernetes(random, world.nowMs);
        kubernetes.beforeShowing = plant::misread;
        truth = new TruthChecker(world);
        hardware = new FaultyPlatform(world, random, truth, false);
        int number = 0;
        for (World.Host host : world.hosts.values()) {
            ServerProfile profile = host.profile;
            profile.setFrequencySteps(List.of());
            kubernetes.addNode(
                    host.id(),
                    "zone" + number++ % 3,
                    (int) (1000 * profile.getCpuMhz() / FaultyPlatform.CORE_MHZ),
                    profile.getMemoryMib().intValue(),
                    host.identity.hardwareIds().iterator().next());
        }
        cluster = new FaultyCluster(
                "c",
                random,
                truth,
                world.hosts.values(),
                () -> FakeApiServer.driver(kubernetes, Map.of(FREED, "always"), jobWait, hardware),
                plant);
        cluster.outage = () -> kubernetes.faultChance > 0 || world.nowMs < kubernetes.unreachableUntilMs;
        truth.hostsByCluster.put(cluster.id, cluster.hosts);
        checker = new KubernetesChecker(this);
    }

    FakeNode node(World.Host host) {
        return kubernetes.nodes.get(host.id());
    }

    void step() {
        world.hosts.values().forEach(host -> kubernetes.setPower(node(host), host.power == World.Power.ON));
        world.nowMs += STEP_MS;
        while (kubernetes.nowMs < world.nowMs) {
            kubernetes.tick();
        }
        world.hosts.values().stream()
                .filter(host -> world.nowMs >= host.offAtMs)
                .forEach(checker::beforePowerGoes);
        hardware.advance();
        world.hosts.values().forEach(host -> kubernetes.setPower(node(host), host.power == World.Power.ON));
        world.hosts.values().forEach(checker::notePower);
        cluster.step(step++ % 3 == 0, hardware.faultChance);
    }

    /** Runs until nothing but refusals has been decided, and nothing awaited, for so long. */
    void settle(long quietMs) {
        long startMs = world.nowMs;
        long busyMs = startMs;
        for (int seen = truth.decisions.size(); world.nowMs - busyMs < quietMs; seen = truth.decisions.size()) {
            step();
            List<Decision> made = truth.decisions.subList(seen, truth.decisions.size());
            boolean acts = made.isEmpty()
                    ? cluster.lastBusyMs == world.nowMs
                    : made.stream().anyMatch(decision -> decision.getKind() != DecisionKind.REJECT);
            busyMs = acts ? world.nowMs : busyMs;
            if (world.nowMs - startMs > Duration.ofHours(8).toMillis()) {
                truth.hold(
                        "SETTLES",
                        false,
                        truth.decisions.subList(seen - 4, seen).stream()
                                .map(Decision::getExplanation)
                                .toList()
                                .toString());
            }
        }
    }
}
