package io.lowtide.platform.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;

import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.Node;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Taint;
import io.fabric8.kubernetes.api.model.metrics.v1beta1.PodMetrics;
import io.lowtide.client.UnreachableException;
import io.lowtide.faults.kubernetes.FakeKubernetes;
import io.lowtide.faults.kubernetes.FakeNode;
import io.lowtide.faults.kubernetes.FakePod;
import io.lowtide.platform.Platform;
import io.lowtide.platform.PowerControl;
import io.lowtide.platform.Unknowns;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** One driver's connection to a {@link FakeKubernetes}, and its thread. Calls fail, answers get lost, and each watch lags by itself. */
public final class FakeApiServer implements ApiServer, Timing {

    private final FakeKubernetes cluster;
    private final Runnable client = this::tick;

    /** The changes of the types whose watches have lagged in the last tick. */
    private List<FakeKubernetes.Change> late = List.of();

    private int delivered;
    private Watcher watcher;
    private Runnable task = () -> {};

    private FakeApiServer(FakeKubernetes cluster) {
        this.cluster = cluster;
        cluster.clients.add(client);
    }

    /** The real driver, whose section evict allows all that it can of the pods with these labels. */
    public static Platform driver(
            FakeKubernetes cluster, Map<String, String> freed, Duration jobWait, PowerControl power) {
        FakeApiServer api = new FakeApiServer(cluster);
        PodChoices choices = PodChoices.NONE.with(
                List.of(new PodChoices.Entry(new PodSelector(null, null, null, freed), Set.of(Allowance.values()))));
        KubernetesObserver observer = new KubernetesObserver(
                api,
                new KubernetesOptions(
                        new EvictionRules(false, ""), choices, -10, jobWait, Unknowns.NONE_ACCEPTED, true),
                null,
                api);
        return new Platform(observer, observer.evictions, power);
    }

    private void tick() {
        if (watcher != null && cluster.nowMs >= cluster.unreachableUntilMs) {
            deliver(cluster.chance(cluster.faultChance) ? cluster.chance(0.5) ? Pod.class : Node.class : null);
        }
        try {
            task.run();
        } catch (UnreachableException e) {
            // As on the real thread, the task runs again.
        }
    }

    private void deliver(Class<?> lagging) {
        late.forEach(change -> tell(change.type(), change));
        late = new ArrayList<>();
        for (; delivered < cluster.changes.size(); delivered++) {
            FakeKubernetes.Change change = cluster.changes.get(delivered);
            if (change.type() == lagging) {
                late.add(change);
            } else {
                tell(change.type(), change);
            }
        }
    }

    private <T extends HasMetadata> void tell(Class<T> type, FakeKubernetes.Change change) {
        watcher.changed(type, change.key(), type.cast(change.object()));
    }

    private void answer(double chanceOfFailure) {
        if (cluster.nowMs < cluster.unreachableUntilMs || cluster.chance(chanceOfFailure)) {
            throw new UnreachableException("the API server does not answer");
        }
    }

    @Override
    public void keepWatching(Watcher given) {
        answer(cluster.faultChance / 10);
        if (watcher == null) {
            watcher = given;
            // A first list has only the last state of each object.
            Map<List<Object>, FakeKubernetes.Change> present = new LinkedHashMap<>();
            cluster.changes.forEach(change -> present.put(List.of(change.type(), change.key()), change));
            present.values().forEach(change -> tell(change.type(), change));
            delivered = cluster.changes.size();
        }
    }

    @Override
    public Optional<Node> node(String name) {
        answer(cluster.faultChance / 4);
        return Optional.ofNullable(cluster.nodes.get(name))
                .map(FakeNode::toObject)
                .map(cluster::show);
    }

    @Override
    public List<Pod> podsOn(String node) {
        answer(cluster.faultChance / 4);
        return cluster.nodes.get(node).pods.stream()
                .map(FakePod::toObject)
                .map(cluster::show)
                .toList();
    }

    @Override
    public List<PodMetrics> podMetrics() {
        answer(cluster.hasMetrics ? cluster.faultChance : 1);
        return cluster.pods.values().stream()
                .filter(pod -> pod.ready && pod.node.up)
                .map(FakePod::metrics)
                .toList();
    }

    @Override
    public Optional<Controller> controllerOf(PodFacts pod) {
        answer(cluster.faultChance / 4);
        return cluster.workloads.stream()
                .filter(workload -> workload.name.equals(pod.owner().name()) && !workload.deleted)
                .findFirst()
                .map(workload -> new Controller(workload.replicas, workload.template()));
    }

    @Override
    public boolean patch(WatchedNode seen, boolean cordoned, List<Taint> taints, Map<String, String> annotations) {
        answer(cluster.faultChance / 4);
        FakeNode node = cluster.nodes.get(seen.name());
        if (!seen.version().equals("" + node.version)) {
            return false;
        }
        assertThat(taints.stream().map(taint -> taint.getKey() + ":" + taint.getEffect()))
                .doesNotHaveDuplicates();
        cluster.beforePatch.see(node, cordoned, taints);
        node.cordoned = cordoned;
        node.taints = new ArrayList<>(taints);
        annotations.forEach((key, value) -> node.annotations.compute(key, (unused, old) -> value));
        cluster.publish(node);
        answer(cluster.faultChance / 4);
        return true;
    }

    @Override
    public boolean evict(PodFacts seen) {
        FakePod pod = cluster.pods.get(seen.id());
        if (cluster.nowMs < cluster.unreachableUntilMs || cluster.chance(cluster.faultChance / 4)) {
            throw new EvictionException("the API server does not answer", false);
        }
        if (pod == null || !pod.uid.equals(seen.uid())) {
            throw new EvictionException("the pod is gone", true);
        }
        boolean evicted = cluster.evict(pod, true);
        if (cluster.chance(cluster.faultChance / 4)) {
            throw new EvictionException("the API server does not answer", false);
        }
        return evicted;
    }

    @Override
    public void post(Event event) {
        if (cluster.nowMs >= cluster.unreachableUntilMs) {
            cluster.events.add(event);
        }
    }

    @Override
    public long nowMs() {
        return cluster.nowMs;
    }

    /** The simulation's clock stands still, but what the driver waits for happens. */
    @Override
    public void sleep(long durationMs) {
        cluster.scheduler.bindChosen();
    }

    @Override
    public void repeat(Runnable given, long pauseMs) {
        task = given;
    }

    @Override
    public void close() {
        cluster.clients.remove(client);
    }
}
