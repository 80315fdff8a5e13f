package io.lowtide.faults.kubernetes;

import io.fabric8.kubernetes.api.model.Node;
import io.fabric8.kubernetes.api.model.NodeConditionBuilder;
import io.fabric8.kubernetes.api.model.NodeSpecBuilder;
import io.fabric8.kubernetes.api.model.NodeStatusBuilder;
import io.fabric8.kubernetes.api.model.NodeSystemInfoBuilder;
import io.fabric8.kubernetes.api.model.ObjectMetaBuilder;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.Taint;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** A node of {@link FakeKubernetes}: its machine, and what the API server says of it. */
public final class FakeNode {
    public static final String GPU = "example.com/gpu";
    static final String ZONE = "topology.kubernetes.io/zone";

    public final String name;
    public final Map<String, String> labels = new TreeMap<>();
    public final Map<String, String> annotations = new TreeMap<>();
    public final List<FakePod> pods = new ArrayList<>();
    public List<Taint> taints = new ArrayList<>();
    public int gpus;
    public boolean cordoned;
    public boolean ready = true;

    /** Whether its kubelet runs. */
    public boolean up = true;

    public long version;

    final int milliCpu;
    final int memoryMib;
    private final String uuid;
    boolean powered = true;
    boolean gpusRegistered = true;
    int boots;

    /** When the next step of its boot is made, or its silence is noticed. */
    long nextMs;

    long notReadyMs;

    FakeNode(String name, String zone, int milliCpu, int memoryMib, String uuid) {
        this.name = name;
        this.milliCpu = milliCpu;
        this.memoryMib = memoryMib;
        this.uuid = uuid;
        labels.put("kubernetes.io/hostname", name);
        labels.put(ZONE, zone);
    }

    public boolean hasTaint(String key) {
        return taints.stream().anyMatch(taint -> taint.getKey().equals(key));
    }

    public Node toObject() {
        Map<String, Quantity> capacity = new HashMap<>(Map.of(
                "cpu",
                new Quantity(milliCpu + "m"),
                "memory",
                new Quantity(memoryMib + "Mi"),
                "pods",
                new Quantity("110")));
        Map<String, Quantity> allocatable = new HashMap<>(capacity);
        if (gpus > 0) {
            capacity.put(GPU, new Quantity("" + gpus));
            allocatable.put(GPU, new Quantity(gpusRegistered ? "" + gpus : "0"));
        }
        return new Node(
                "v1",
                "Node",
                new ObjectMetaBuilder()
                        .withName(name)
                        .withResourceVersion("" + version)
                        .withLabels(labels)
                        .withAnnotations(annotations)
                        .build(),
                new NodeSpecBuilder()
                        .withUnschedulable(cordoned)
                        .withTaints(taints)
                        .build(),
                new NodeStatusBuilder()
                        .withCapacity(capacity)
                        .withAllocatable(allocatable)
                        .withNodeInfo(new NodeSystemInfoBuilder()
                                .withBootID("boot-" + boots)
                                .withSystemUUID(uuid)
                                .build())
                        .withConditions(new NodeConditionBuilder()
                                .withType("Ready")
                                .withStatus(ready ? "True" : "Unknown")
                                .build())
                        .build());
    }
}
