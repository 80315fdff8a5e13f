package io.lowtide.faults;

import io.fabric8.kubernetes.api.model.Taint;
import io.lowtide.faults.kubernetes.FakeKubernetes;
import io.lowtide.faults.kubernetes.FakeNode;
import io.lowtide.faults.kubernetes.FakePod;
import io.lowtide.faults.kubernetes.FakeWorkload;
import java.util.List;
import java.util.stream.IntStream;

/** Draws the workloads of a fake Kubernetes, and what its users and its hardware then do to it. */
final class KubernetesFaults {
    static final String DEDICATED = "example.com/dedicated";
    private static final int LOW_PRIORITY = -1000;

    private final KubernetesOnWorld run;
    private final FakeKubernetes kubernetes;
    private final SeededRandom random;
    private final FakeWorkload agents;
    private int workloads;

    /** The node that is being drained and rebooted, as kured does it. */
    private World.Host rebooting;

    private boolean rebooted;

    KubernetesFaults(KubernetesOnWorld run, SeededRandom random) {
        this.run = run;
        this.random = random;
        kubernetes = run.kubernetes;
        for (FakeNode node : kubernetes.nodes.values()) {
            node.gpus = random.chance(0.1) ? 2 : 0;
            if (random.chance(0.05)) {
                node.taints.add(new Taint("NoSchedule", DEDICATED, null, null));
            }
            kubernetes.publish(node);
        }
        giveDuty("node-role.kubernetes.io/control-plane", 1);
        agents = kubernetes.add(daemonSet("agents"));
        if (random.chance(0.5)) {
            FakeWorkload guarded = daemonSet("guarded");
            guarded.toleratesAll = true;
            guarded.nodeSelector.put("guarded", "");
            switch (random.nextInt(3)) {
                case 0 -> guarded.labels.put("longhorn.io/component", "instance-manager");
                case 1 -> guarded.annotations.put("karpenter.sh/do-not-disrupt", "true");
                default -> guarded.maxUnavailable = 1;
            }
            giveDuty("guarded", 3);
            kubernetes.add(guarded);
        }
        IntStream.range(0, 8 + random.nextInt(8)).forEach(unused -> deploy());
    }

    private void giveDuty(String label, int nodes) {
        for (int count = 0; count < nodes; count++) {
            FakeNode node = random.pick(kubernetes.nodes.values());
            node.labels.put(label, "");
            run.checker.mustStayOn.add(node);
            kubernetes.publish(node);
        }
    }

    private FakeWorkload daemonSet(String name) {
        FakeWorkload set = new FakeWorkload(FakeWorkload.Kind.DAEMON_SET, name, 0, 100);
        set.toleratesAll = random.chance(0.5);
        return set;
    }

    private void deploy() {
        FakeWorkload.Kind kind = random.chance(0.05)
                ? FakeWorkload.Kind.NONE
                : random.chance(0.25) ? FakeWorkload.Kind.STATEFUL_SET : FakeWorkload.Kind.REPLICA_SET;
        FakeWorkload workload = new FakeWorkload(
                kind,
                "w" + ++workloads,
                kind == FakeWorkload.Kind.NONE ? 1 : 1 + random.nextInt(5),
                random.pick(List.of(250, 1000, 3000)));
        workload.milliCpu = random.chance(0.03) ? 20_000 : workload.milliCpu;
        workload.memoryMib = random.pick(List.of(256, 1024, 3072));
        workload.usedShare = 0.1 + 0.7 * random.nextDouble();
        workload.gpus = random.chance(0.1) ? 1 : 0;
        workload.priority = random.chance(0.1) ? LOW_PRIORITY : 0;
        workload.apart = random.chance(0.2);
        workload.emptyDir = random.chance(0.1);
        workload.zone =
                kind == FakeWorkload.Kind.STATEFUL_SET && random.chance(0.5) ? "zone" + random.nextInt(3) : null;
        workload.maxUnavailable = kind != FakeWorkload.Kind.NONE && random.chance(0.3)
                ? Integer.valueOf(random.chance(0.2) ? 0 : 1)
                : null;
        if (random.chance(0.5)) {
            workload.labels.put(KubernetesOnWorld.FREED, "always");
        }
        if (random.chance(0.05)) {
            workload.annotations.put("cluster-autoscaler.kubernetes.io/safe-to-evict", "false");
        }
        kubernetes.add(workload);
    }

    /** The faults of one step. */
    void strike() {
        changeWorkloads();
        World.Host host = random.pick(run.world.hosts.values());
        if (random.chance(0.02) && host.power == World.Power.ON && host != rebooting) {
            run.hardware.switchOff(host, World.Power.DEAD);
        }
        run.world.hosts.values().stream()
                .filter(each -> each.power == World.Power.DEAD && random.chance(0.02))
                .forEach(run.hardware::boot);
        if (random.chance(0.005)) {
            kubernetes.unreachableUntilMs = kubernetes.nowMs + random.nextInt(300_000);
        }
        if (rebooting == null && random.chance(0.05)) {
            beginReboot(host);
        }
        advanceReboot();
    }

    private void changeWorkloads() {
        FakeWorkload workload = random.pick(kubernetes.workloads);
        if (workload.kind == FakeWorkload.Kind.REPLICA_SET || workload.kind == FakeWorkload.Kind.STATEFUL_SET) {
            if (random.chance(0.08)) {
                workload.replicas = random.nextInt(10);
                workload.disturbedMs = kubernetes.nowMs;
            } else if (random.chance(0.02)) {
                workload.deleted = true;
                workload.disturbedMs = kubernetes.nowMs;
            } else if (random.chance(0.02)) {
                workload.brokenUntilMs = kubernetes.nowMs + random.nextInt(600_000);
            } else if (random.chance(0.02)) {
                workload.refusedUntilMs = kubernetes.nowMs + random.nextInt(600_000);
            }
        }
        if (random.chance(0.03)) {
            deploy();
        }
        if (random.chance(0.05)) {
            FakeWorkload job =
                    new FakeWorkload(FakeWorkload.Kind.JOB, "job" + ++workloads, 1 + random.nextInt(3), 1000);
            job.runsForMs = random.nextInt(600_000);
            kubernetes.add(job);
        }
        if (random.chance(0.001)) {
            agents.revision++;
        }
    }

    private void beginReboot(World.Host host) {
        FakeNode node = run.node(host);
        if (!node.cordoned && node.up) {
            rebooting = host;
            rebooted = false;
            setCordon(node, true);
        }
    }

    /** A drain that a budget holds up is given up in the end. */
    private void advanceReboot() {
        if (rebooting == null) {
            return;
        }
        FakeNode node = run.node(rebooting);
        List<FakePod> left =
                node.pods.stream().filter(pod -> !pod.ofDaemonSet()).toList();
        if (rebooted ? node.up : random.chance(0.02)) {
            setCordon(node, false);
            rebooting = null;
        } else if (!rebooted && left.isEmpty()) {
            run.hardware.switchOff(rebooting, World.Power.WAKING);
            kubernetes.setPower(node, false);
            rebooting.upAtMs = run.world.nowMs + 20_000 + random.nextInt(300_000);
            rebooted = true;
        } else if (!rebooted) {
            left.forEach(pod -> kubernetes.evict(pod, false));
        }
    }

    private void setCordon(FakeNode node, boolean cordoned) {
        node.cordoned = cordoned;
        kubernetes.publish(node);
        if (cordoned) {
            run.checker.cordonedByOthers.add(node);
        } else {
            run.checker.cordonedByOthers.remove(node);
        }
    }

    void mend() {
        kubernetes.unreachableUntilMs = 0;
        run.world.hosts.values().stream()
                .filter(host -> host.power == World.Power.DEAD)
                .forEach(run.hardware::boot);
        if (rebooting != null) {
            setCordon(run.node(rebooting), false);
        }
    }
}
