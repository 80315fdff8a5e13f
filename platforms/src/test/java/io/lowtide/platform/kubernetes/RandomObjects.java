package io.lowtide.platform.kubernetes;

import static io.lowtide.platform.kubernetes.NodeFitTest.YAML;

import io.fabric8.kubernetes.api.model.Node;
import io.fabric8.kubernetes.api.model.PersistentVolume;
import io.fabric8.kubernetes.api.model.Pod;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Makes up the nodes, volumes and pods of one seed. They draw on few labels and sizes, so that their rules often meet. */
final class RandomObjects {
    static final List<String> NAMESPACES = List.of("shop", "bank");
    static final String RUNTIME_CLASS = "sandbox";

    private static final String HOST = "kubernetes.io/hostname";
    private static final String ZONE = "topology.kubernetes.io/zone";
    private static final String OLD_ZONE = "failure-domain.beta.kubernetes.io/zone";
    private static final String REGION = "topology.kubernetes.io/region";
    private static final String REQUIRED = "requiredDuringSchedulingIgnoredDuringExecution: ";

    final List<String> nodeNames;
    final List<String> volumeNames;

    private final Random random;

    RandomObjects(int seed) {
        // The first numbers of neighbouring seeds would be alike.
        random = new Random(new Random(seed).nextLong());
        nodeNames = IntStream.range(0, 4 + random.nextInt(6))
                .mapToObj(index -> "seed" + seed + "-node" + index)
                .toList();
        volumeNames = IntStream.range(0, 3)
                .mapToObj(index -> "seed" + seed + "-volume" + index)
                .toList();
    }

    boolean chance(int percent) {
        return random.nextInt(100) < percent;
    }

    <T> T oneOf(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }

    private String oneOf(String... choices) {
        return oneOf(List.of(choices));
    }

    private String maybe(int percent, String text) {
        return chance(percent) ? text : "";
    }

    private static String map(String... entries) {
        return Stream.of(entries).filter(entry -> !entry.isEmpty()).collect(Collectors.joining(", ", "{", "}"));
    }

    private static String list(String... items) {
        return Stream.of(items).filter(item -> !item.isEmpty()).collect(Collectors.joining(", ", "[", "]"));
    }

    private String oneOrTwo(IntFunction<String> item) {
        return list(item.apply(0), maybe(35, item.apply(1)));
    }

    private String oneOrTwo(Supplier<String> item) {
        return oneOrTwo(unused -> item.get());
    }

    private String zone() {
        return oneOf("east", "west", "north");
    }

    Node node(String name) {
        String zone = zone();
        String labels = map(
                maybe(95, HOST + ": " + name),
                maybe(80, ZONE + ": " + zone),
                maybe(25, OLD_ZONE + ": " + zone),
                maybe(40, REGION + ": " + oneOf("inland", "coast")),
                maybe(75, "rack: '" + oneOf("1", "2", "3", "04", "spare") + "'"),
                maybe(60, "disk: " + oneOf("ssd", "hdd", "''")));
        String taints = list(
                maybe(15, map("key: team", maybe(70, "value: " + oneOf("red", "blue")), "effect: " + effect())),
                maybe(8, map("key: fragile", "effect: " + effect())));
        String size = map(
                "cpu: " + oneOf("2", "3500m", "4", "8"),
                "memory: " + oneOf("2Gi", "3Gi", "4Gi", "8G"),
                "pods: " + oneOf("3", "5", "110", "110", "110", "110"),
                maybe(85, "ephemeral-storage: " + oneOf("10Gi", "20G")),
                maybe(50, "hugepages-2Mi: " + oneOf("0", "64Mi", "128Mi")),
                maybe(50, "lab.example/gpu: " + oneOf("0", "1", "2")));
        return YAML.unmarshal("""
                metadata: {name: %s, labels: %s}
                spec: {taints: %s}
                status: {capacity: %s, allocatable: %4$s, conditions: [{type: Ready, status: "True"}]}
                """.formatted(name, labels, taints, size), Node.class);
    }

    private String effect() {
        return oneOf("NoSchedule", "NoExecute", "PreferNoSchedule");
    }

    PersistentVolume volume(String name) {
        return volume(
                name,
                map(
                        maybe(45, oneOf(ZONE, OLD_ZONE) + ": " + zone() + maybe(40, "__" + zone())),
                        maybe(15, REGION + ": inland")),
                maybe(50, "nodeAffinity: {required: " + nodeSelector(false) + "}"));
    }

    static PersistentVolume volume(String name, String labels, String spec) {
        return YAML.unmarshal("""
                metadata: {name: %s, labels: %s}
                spec: {capacity: {storage: 1Gi}, accessModes: [ReadWriteMany], csi: {driver: lab.example, volumeHandle: %1$s}, %s}
                """.formatted(name, labels, spec), PersistentVolume.class);
    }

    private String nodeSelector(boolean withFields) {
        return "{nodeSelectorTerms: "
                + oneOrTwo(() -> map(
                        maybe(85, "matchExpressions: " + oneOrTwo(this::nodeRequirement)),
                        maybe(
                                withFields ? 25 : 0,
                                "matchFields: [{key: metadata.name, operator: %s, values: [%s]}]"
                                        .formatted(oneOf("In", "NotIn"), oneOf(nodeNames)))))
                + "}";
    }

    private String nodeRequirement() {
        return oneOf(
                requirement(ZONE, this::zone),
                requirement("disk", () -> oneOf("ssd", "hdd", "''")),
                requirement(HOST, () -> oneOf(nodeNames)),
                "{key: rack, operator: %s, values: ['%s']}".formatted(oneOf("Gt", "Lt"), oneOf("1", "2", "3", "4")));
    }

    private String requirement(String key, Supplier<String> value) {
        return chance(70)
                ? map("key: " + key, "operator: " + oneOf("In", "NotIn"), "values: " + oneOrTwo(value))
                : map("key: " + key, "operator: " + oneOf("Exists", "DoesNotExist"));
    }

    /** It has no name and no node yet. Only on request may its anti-affinity select namespaces by their labels. */
    Pod pod(boolean namespacesByLabel) {
        String app = app();
        String namespace = NAMESPACES.get(chance(80) ? 0 : 1);
        boolean podLevel = chance(12);
        String affinity = map(
                maybe(20, "nodeAffinity: {" + REQUIRED + nodeSelector(true) + "}"),
                maybe(
                        22,
                        "podAffinity: {" + REQUIRED + (chance(35) ? together(app) : oneOrTwo(() -> term(app, false)))
                                + "}"),
                maybe(12, "podAntiAffinity: {" + REQUIRED + oneOrTwo(() -> term(app, namespacesByLabel)) + "}"));
        String spec = map(
                "affinity: " + affinity,
                maybe(10, "nodeSelector: " + map(oneOf("disk: ssd", "disk: ''", ZONE + ": " + zone()))),
                maybe(45, "tolerations: " + oneOrTwo(this::toleration)),
                maybe(35, "topologySpreadConstraints: " + spreads(app)),
                "containers: " + oneOrTwo(index -> container("main" + index, "", podLevel)),
                maybe(
                        30,
                        "initContainers: "
                                + oneOrTwo(index ->
                                        container("init" + index, maybe(50, "restartPolicy: Always"), podLevel))),
                podLevel ? "resources: {" + oneOf("requests", "limits") + ": " + podSize() + "}" : "",
                maybe(12, "runtimeClassName: " + RUNTIME_CLASS),
                maybe(
                        namespace.equals(NAMESPACES.get(0)) ? 18 : 0,
                        "volumes: "
                                + oneOrTwo(index -> "{name: data%d, persistentVolumeClaim: {claimName: %s}}"
                                        .formatted(index, oneOf(volumeNames)))));
        return YAML.unmarshal(
                "metadata: {namespace: %s, labels: %s}\nspec: %s"
                        .formatted(namespace, map("app: " + app, maybe(70, "track: " + oneOf("old", "new"))), spec),
                Pod.class);
    }

    private String app() {
        return oneOf("web", "web", "web", "db", "db", "cache");
    }

    private String podSelector(String ownApp) {
        return chance(8)
                ? "{}"
                : chance(70)
                        ? "{matchLabels: {app: " + (chance(65) ? ownApp : app()) + "}}"
                        : "{matchExpressions: " + oneOrTwo(() -> requirement("app", this::app)) + "}";
    }

    /** The API server takes keys only beside a selector. */
    private String selection(String ownApp, String... keyFields) {
        return maybe(96, "labelSelector: " + podSelector(ownApp) + maybe(25, ", " + oneOf(keyFields) + ": [track]"));
    }

    private String term(String ownApp, boolean namespacesByLabel) {
        return map(
                "topologyKey: " + oneOf(HOST, HOST, ZONE, "rack", "disk"),
                selection(ownApp, "matchLabelKeys", "mismatchLabelKeys"),
                maybe(25, "namespaces: " + oneOrTwo(() -> oneOf(NAMESPACES))),
                maybe(
                        20,
                        "namespaceSelector: "
                                + (namespacesByLabel && chance(50)
                                        ? "{matchLabels: {kubernetes.io/metadata.name: " + oneOf(NAMESPACES) + "}}"
                                        : "{}")));
    }

    /** A small group that keeps together by two labels, which nodes often lack. The pod may be its first. */
    private static String together(String ownApp) {
        String group = "labelSelector: {matchLabels: {app: " + ownApp + "}}, matchLabelKeys: [track]";
        return list(map("topologyKey: rack", group), map("topologyKey: disk", group));
    }

    private String spreads(String ownApp) {
        List<String> keys = new ArrayList<>(List.of(HOST, ZONE, "rack"));
        Collections.shuffle(keys, random);
        return oneOrTwo(index -> map(
                "topologyKey: " + keys.get(index),
                "maxSkew: " + oneOf("1", "1", "1", "2"),
                chance(90)
                        ? "whenUnsatisfiable: DoNotSchedule" + maybe(25, ", minDomains: " + oneOf("2", "3", "5"))
                        : "whenUnsatisfiable: ScheduleAnyway",
                selection(ownApp, "matchLabelKeys"),
                maybe(40, "nodeAffinityPolicy: " + oneOf("Honor", "Ignore")),
                maybe(65, "nodeTaintsPolicy: " + oneOf("Honor", "Honor", "Ignore"))));
    }

    private String toleration() {
        return map(
                oneOf(
                        "operator: Exists",
                        "key: team, operator: Exists",
                        "key: team, operator: Equal, value: red",
                        "key: team, value: blue",
                        "key: team",
                        "key: fragile",
                        "key: " + WatchedNode.CORDON.getKey() + ", operator: Exists"),
                maybe(40, "effect: " + effect()));
    }

    /** The API server wants a pod's own size to cover those of its containers. */
    private String container(String name, String more, boolean small) {
        String scarce = small ? "" : oneOf(maybe(10, "lab.example/gpu: 1"), maybe(8, "hugepages-2Mi: 64Mi"));
        String size = map(
                "cpu: " + (small ? oneOf("0", "100m") : oneOf("0", "100m", "250m", "500m", "1")),
                // One of these is a byte more than 1Gi.
                maybe(70, "memory: " + (small ? "64Mi" : oneOf("0", "200M", "512Mi", "1Gi", "1073741825"))),
                maybe(8, "ephemeral-storage: 6Gi"),
                scarce);
        String port = map(
                "containerPort: 80",
                // The ports of a pod's main containers must differ.
                "hostPort: " + (name.equals("main1") ? "443" : "80"),
                maybe(30, "protocol: " + oneOf("TCP", "UDP")),
                maybe(40, "hostIP: " + oneOf("0.0.0.0", "192.0.2.1", "192.0.2.2")));
        return map(
                "name: " + name,
                "image: lab.invalid/idle",
                more,
                maybe(
                        85,
                        "resources: {" + (scarce.isEmpty() && (small || chance(85)) ? "requests" : "limits") + ": "
                                + size + "}"),
                maybe(12, "ports: [" + port + "]"));
    }

    private String podSize() {
        return oneOf("{cpu: 1500m}", "{memory: 1Gi}", "{cpu: 500m, memory: 2Gi}");
    }
}
