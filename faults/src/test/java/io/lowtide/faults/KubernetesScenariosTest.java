package io.lowtide.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.ConditionKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.Settings;
import io.lowtide.config.Profiles;
import io.lowtide.event.Commands;
import io.lowtide.event.Defaults;
import io.lowtide.faults.kubernetes.FakeKubernetes;
import io.lowtide.faults.kubernetes.FakeNode;
import io.lowtide.faults.kubernetes.FakePod;
import io.lowtide.faults.kubernetes.FakeWorkload;
import java.time.Duration;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The real driver, agent and leader on a fake cluster of four like nodes, in which only one thing happens. */
class KubernetesScenariosTest {
    private KubernetesOnWorld run;
    private FakeKubernetes kubernetes;

    private final Settings settings = Defaults.settings();

    private void start(Duration jobWait) {
        settings.setIntervalSeconds(30);
        settings.setMinAwakeSeconds(120);
        settings.setMinAsleepSeconds(0);
        settings.setRestSeconds(0);
        settings.setMoveWhPerGib(0.0);
        settings.setPowerCycleWh(0.0);
        World world = new World(settings);
        Stream.of("a", "b", "c", "d")
                .forEach(id -> world.hosts.put(id, new World.Host(Profiles.generic(id, 8000, 16_384.0), settings)));
        run = new KubernetesOnWorld(world, new SeededRandom(1), jobWait, Plant.NONE);
        run.hardware.vouchedFor.addAll(world.hosts.values());
        kubernetes = run.kubernetes;
    }

    private FakeWorkload deploy(String name, int replicas, int milliCpu) {
        return kubernetes.add(new FakeWorkload(FakeWorkload.Kind.REPLICA_SET, name, replicas, milliCpu));
    }

    private void runUntil(BooleanSupplier condition) {
        for (int step = 0; !condition.getAsBoolean(); step++) {
            assertThat(step).as(said().toString()).isLessThan(360);
            run.step();
        }
    }

    private void runFor(int minutes) {
        IntStream.range(0, 6 * minutes).forEach(unused -> run.step());
    }

    private List<DecisionKind> said() {
        return run.truth.decisions.stream().map(Decision::getKind).toList();
    }

    private long awake() {
        return kubernetes.nodes.values().stream().filter(node -> node.up).count();
    }

    /** The node goes off before the leader would have given its pods up, and stays off for longer than the silence period. */
    @Test
    void aNodeThatIsDrainedAndRebootedWakesNothingForThePodsThatHaveLeft() {
        start(Duration.ZERO);
        FakeWorkload web = deploy("web", 4, 1500);
        FakeNode keeper = kubernetes.nodes.get("a");
        keeper.labels.put("node-role.kubernetes.io/control-plane", "");
        kubernetes.publish(keeper);
        FakeWorkload stays = deploy("stays", 1, 100);
        stays.nodeSelector.put("kubernetes.io/hostname", "b");
        runUntil(() -> awake() == 2);
        runFor(5);
        stays.deleted = true;
        FakeNode drained = kubernetes.nodes.get("b");
        drained.cordoned = true;
        kubernetes.publish(drained);
        assertThat(web.pods).anyMatch(pod -> pod.node == drained);
        run.truth.decisions.clear();
        List.copyOf(drained.pods).forEach(pod -> kubernetes.evict(pod, false));
        runUntil(drained.pods::isEmpty);
        run.hardware.switchOff(run.world.hosts.get("b"), World.Power.WAKING);
        run.world.hosts.get("b").upAtMs = run.world.nowMs + 400_000;
        runFor(6);
        assertThat(web.readyPods()).isEqualTo(4);
        assertThat(said()).doesNotContain(DecisionKind.WAKE);
        assertThat(run.cluster.conditions).allMatch(open -> open.getAppIds().isEmpty());
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aWorkloadThatIsDeletedOrScaledDownInMidMoveIsNoFailure(boolean deleted) {
        start(Duration.ZERO);
        FakeWorkload web = deploy("web", 4, 500);
        Consumer<FakePod> checker = kubernetes.beforeEviction;
        kubernetes.beforeEviction = checker.andThen(pod -> {
            web.deleted = deleted;
            web.replicas = 3;
        });
        runUntil(() -> awake() == 1);
        assertThat(said()).contains(DecisionKind.MIGRATE).doesNotContain(DecisionKind.ESCALATE);
        assertThat(run.cluster.status.getTotals().getFailedActions()).isZero();
    }

    @Test
    void aPodThatFitsOnlyTheNodeThatIsBeingEmptiedCallsItsSleepOff() {
        start(Duration.ZERO);
        deploy("web", 12, 500);
        runUntil(() -> said().contains(DecisionKind.MIGRATE));
        String source =
                run.truth.decisions.get(said().indexOf(DecisionKind.MIGRATE)).getSourceServerId();
        runUntil(() -> kubernetes.nodes.get(source).cordoned);
        FakeWorkload picky = deploy("picky", 1, 500);
        picky.nodeSelector.put("kubernetes.io/hostname", source);
        runUntil(() -> picky.readyPods() == 1);
        runFor(10);
        assertThat(run.truth.decisions)
                .filteredOn(
                        decision -> source.equals(decision.getServerId()) || "shop/picky".equals(decision.getAppId()))
                .extracting(Decision::getKind)
                .doesNotContain(DecisionKind.SLEEP, DecisionKind.WAKE);
        assertThat(said()).doesNotContain(DecisionKind.REJECT);
    }

    @Test
    void twoReplicasAreNotPutOnOneNodeWhileTheSpareIsOnAndEmpty() {
        settings.setSpareServers(1);
        start(Duration.ZERO);
        FakeNode keeper = kubernetes.nodes.get("a");
        keeper.labels.put("node-role.kubernetes.io/control-plane", "");
        kubernetes.publish(keeper);
        FakeWorkload dns = deploy("dns", 1, 100);
        runUntil(() -> dns.readyPods() == 1);
        keeper.cordoned = true;
        dns.replicas = 2;
        runUntil(() -> dns.readyPods() == 2);
        keeper.cordoned = false;
        assertThat(dns.pods).extracting(pod -> pod.node.name).containsExactly("a", "d");
        runFor(1);
        run.cluster.append(Commands.wake("c", Duration.ofHours(1)));
        runUntil(() -> awake() == 2);
        runFor(30);
        assertThat(dns.pods).extracting(pod -> pod.node.name).containsExactlyInAnyOrder("a", "c");
        assertThat(said()).filteredOn(DecisionKind.MIGRATE::equals).hasSize(1);
    }

    /** The scheduler gives each new Job to the emptiest node, so every node always has one. */
    @ParameterizedTest
    @CsvSource({"0, 4", "2, 4", "60, 1"})
    void nodesThatKeepGettingJobsSleepOnlyIfThoseMayBeWaitedFor(int waitMinutes, int awake) {
        start(Duration.ofMinutes(waitMinutes));
        for (int minute = 0; minute < 50; minute++) {
            kubernetes.add(new FakeWorkload(FakeWorkload.Kind.JOB, "job" + minute, minute == 0 ? 4 : 1, 200))
                    .runsForMs = 600_000;
            runFor(1);
        }
        assertThat(awake()).isEqualTo(awake);
        assertThat(said()).doesNotContain(DecisionKind.MIGRATE, DecisionKind.WAKE);
    }

    @Test
    void podsThatWakeNothingShareOneConditionUntilTheyAreGoneAndEachIsToldTwiceAnHour() {
        start(Duration.ZERO);
        runUntil(() -> awake() == 1);
        FakeWorkload filler = deploy("filler", 3, 6000);
        filler.priority = -1000;
        runFor(40);
        assertThat(run.cluster.conditions).singleElement().satisfies(open -> {
            assertThat(open.getKind()).isEqualTo(ConditionKind.GUEST_WAITS);
            assertThat(open.getAppIds()).hasSize(2);
            assertThat(open.getCause()).contains("shop/filler waits for a server", "minWakePriority");
        });
        assertThat(kubernetes.events)
                .filteredOn(event -> event.getReason().equals("NoWake"))
                .hasSize(4);
        filler.replicas = 1;
        runFor(1);
        assertThat(run.cluster.conditions).isEmpty();
        assertThat(said()).containsOnlyOnce(DecisionKind.ESCALATE).doesNotContain(DecisionKind.WAKE);
    }

    @Test
    void aMoveWhoseReplacementIsRefusedIsTroubleUntilTheWorkloadIsWholeAgain() {
        start(Duration.ZERO);
        FakeWorkload web = deploy("web", 4, 500);
        runUntil(() -> web.readyPods() == 4);
        web.refusedUntilMs = Long.MAX_VALUE;
        runUntil(() -> run.cluster.conditions.stream().anyMatch(open -> open.getKind() == ConditionKind.GUEST_MISSING));
        runFor(20);
        assertThat(web.readyPods()).isEqualTo(3);
        assertThat(run.cluster.conditions).anyMatch(open -> open.getKind() == ConditionKind.GUEST_MISSING);
        web.refusedUntilMs = 0;
        runFor(2);
        assertThat(run.cluster.conditions).isEmpty();
    }
}
