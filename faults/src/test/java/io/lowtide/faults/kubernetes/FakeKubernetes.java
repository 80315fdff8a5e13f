package io.lowtide.faults.kubernetes;

import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.Node;
import io.fabric8.kubernetes.api.model.PersistentVolume;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Taint;
import io.fabric8.kubernetes.api.model.policy.v1.PodDisruptionBudget;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

/**
 * A fake of a Kubernetes cluster: its objects, and the log of their changes that watches follow. Its scheduler, controllers
 * and kubelets behave as those of 1.34 do in the lab, and share no code with the driver.
 */
public final class FakeKubernetes {
    /** The time between two calls of {@link #tick}. */
    public static final long TICK_MS = 2500;

    /** The object is null if it was removed. */
    public record Change(Class<? extends HasMetadata> type, String key, HasMetadata object) {}

    public final Map<String, FakeNode> nodes = new TreeMap<>();
    public final List<FakeWorkload> workloads = new ArrayList<>();
    public final Map<String, FakePod> pods = new LinkedHashMap<>();
    public final List<Change> changes = new ArrayList<>();
    public final List<Event> events = new ArrayList<>();
    public final Random random;
    public final FakeScheduler scheduler = new FakeScheduler(this);
    public long nowMs;

    /** How likely a call is to fail, an answer to be lost, or a watch to lag. */
    public double faultChance;

    /** Until then the driver cannot reach the API server. The cluster goes on. */
    public long unreachableUntilMs;

    public boolean hasMetrics = true;

    /** Is told of each of Lowtide's evictions, and of each node that it patches with its new cordon and taints, just before. */
    public Consumer<FakePod> beforeEviction = pod -> {};

    public PatchWatch beforePatch = (node, cordoned, taints) -> {};

    /** May change each node or pod on its way to a driver. */
    public Consumer<Object> beforeShowing = object -> {};

    /** What runs in each tick besides the cluster: the watches and threads of the drivers that are alive. */
    public final List<Runnable> clients = new CopyOnWriteArrayList<>();

    private final FakeKubelets kubelets = new FakeKubelets(this);
    private final FakeControllers controllers = new FakeControllers(this);
    private int created;

    public interface PatchWatch {
        void see(FakeNode node, boolean cordoned, List<Taint> taints);
    }

    public FakeKubernetes(Random random, long nowMs) {
        this.random = random;
        this.nowMs = nowMs;
    }

    public FakeNode addNode(String name, String zone, int milliCpu, int memoryMib, String uuid) {
        nodes.put(name, new FakeNode(name, zone, milliCpu, memoryMib, uuid));
        publish(nodes.get(name));
        return nodes.get(name);
    }

    public FakeWorkload add(FakeWorkload workload) {
        workloads.add(workload);
        if (workload.zone != null) {
            changes.add(new Change(
                    PersistentVolumeClaim.class, FakeWorkload.NAMESPACE + "/" + workload.name, workload.claim()));
            changes.add(new Change(PersistentVolume.class, workload.name, workload.volume()));
        }
        return workload;
    }

    public void tick() {
        nowMs += TICK_MS;
        scheduler.bindChosen();
        kubelets.tick();
        controllers.tick();
        scheduler.tick();
        clients.forEach(Runnable::run);
    }

    public void setPower(FakeNode node, boolean powered) {
        kubelets.setPower(node, powered);
    }

    /** To be called after each change to a node. */
    public void publish(FakeNode node) {
        node.version++;
        changes.add(new Change(Node.class, node.name, show(node.toObject())));
    }

    void publish(FakePod pod) {
        changes.add(new Change(Pod.class, pod.id(), show(pod.toObject())));
    }

    void setDisruptionsAllowed(FakeWorkload workload, int allowed) {
        if (workload.disruptionsAllowed != allowed) {
            workload.disruptionsAllowed = allowed;
            changes.add(new Change(
                    PodDisruptionBudget.class, FakeWorkload.NAMESPACE + "/" + workload.name, workload.budget()));
        }
    }

    /** Without a name, it gets its workload's with five characters added. */
    FakePod create(FakeWorkload workload, String name) {
        created++;
        String suffix = Integer.toString(36 * 36 * 36 * 36 + (int) (created * 7919L % 1_000_003), 36);
        FakePod pod =
                new FakePod(workload, name == null ? workload.name + "-" + suffix : name, "pod-" + created, nowMs);
        pods.put(pod.id(), pod);
        workload.pods.add(pod);
        publish(pod);
        return pod;
    }

    void bind(FakePod pod, FakeNode node) {
        pod.node = node;
        pod.chosen = null;
        pod.unschedulable = false;
        pod.nextMs = nowMs + 1000 + random.nextInt(chance(faultChance) ? 90_000 : 8000);
        node.pods.add(pod);
        publish(pod);
    }

    /** Returns false if its budget refuses. Kubernetes asks neither whether it has a controller, nor whether that has room for another. */
    public boolean evict(FakePod pod, boolean byLowtide) {
        FakeWorkload workload = pod.workload;
        if (workload.maxUnavailable != null && pod.ready && !pod.terminating) {
            if (workload.disruptionsAllowed <= 0) {
                return false;
            }
            setDisruptionsAllowed(workload, workload.disruptionsAllowed - 1);
        }
        if (byLowtide) {
            beforeEviction.accept(pod);
        }
        long disturbedMs = workload.disturbedMs;
        delete(pod);
        workload.disturbedMs = byLowtide ? disturbedMs : nowMs;
        return true;
    }

    void delete(FakePod pod) {
        pod.workload.disturbedMs = nowMs;
        if (pod.node == null) {
            remove(pod);
        } else if (!pod.terminating) {
            pod.terminating = true;
            pod.nextMs = nowMs + random.nextInt(chance(0.2) ? 30_000 : 5000);
            publish(pod);
        }
    }

    void remove(FakePod pod) {
        pods.remove(pod.id());
        pod.workload.pods.remove(pod);
        if (pod.node != null) {
            pod.node.pods.remove(pod);
        }
        changes.add(new Change(Pod.class, pod.id(), null));
    }

    public boolean chance(double probability) {
        return probability > 0 && random.nextDouble() < probability;
    }

    public <T> T show(T object) {
        beforeShowing.accept(object);
        return object;
    }
}
