package io.lowtide.platform.kubernetes;

import static io.lowtide.platform.kubernetes.NodeFitTest.YAML;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.LabelSelector;
import io.fabric8.kubernetes.api.model.NamespaceBuilder;
import io.fabric8.kubernetes.api.model.Node;
import io.fabric8.kubernetes.api.model.NodeBuilder;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodStatus;
import io.fabric8.kubernetes.api.model.Taint;
import io.fabric8.kubernetes.api.model.node.v1.RuntimeClass;
import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientBuilder;
import io.fabric8.kubernetes.client.informers.cache.Cache;
import io.lowtide.platform.Unknowns;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Compares Lowtide's verdicts with the scheduler's on one seed's cluster. It runs inside the lab, which the test's process cannot reach. */
final class FitTrial {
    static final String FITS = "fits";
    static final String NO_ROOM = "its size";

    private static final int PENDING_PODS = 30;
    private static final int EVICTIONS = 5;
    private static final Taint UNREACHABLE = new Taint("NoSchedule", "node.kubernetes.io/unreachable", null, null);

    private final KubernetesClient client;
    private final RealScheduler scheduler;
    private final Report report;
    private final int seed;
    private final RandomObjects random;

    /** By name, each node as it is while it is open. */
    private final Map<String, Node> nodes = new HashMap<>();

    private final Map<String, State> states = new TreeMap<>();
    private final Map<String, List<PodRules.HostPort>> takenPorts = new HashMap<>();
    private final List<Running> running = new ArrayList<>();

    enum Case {
        PENDING,
        WOKEN,
        REPLACED
    }

    private enum State {
        OPEN,
        CORDONED_BY_OTHERS,
        DRAINING,
        ASLEEP
    }

    private record Running(Pod template, Pod pod) {}

    /**
     * What all seeds have shown.
     *
     * @param agreed for each case, how often both gave the same verdict, by Lowtide's cause
     * @param cautions where only Lowtide refused, and means to
     */
    record Report(Map<Case, Map<String, Integer>> agreed, List<String> cautions, List<String> faults) {}

    private FitTrial(KubernetesClient client, RealScheduler scheduler, Report report, int seed) {
        this.client = client;
        this.scheduler = scheduler;
        this.report = report;
        this.seed = seed;
        random = new RandomObjects(seed);
    }

    static String end(int seed) {
        return "End of seed " + seed + ".";
    }

    /** Takes the kubeconfig, the first seed, the number of seeds, and the file for the report. */
    public static void main(String[] args) throws IOException {
        Report report = new Report(new TreeMap<>(), new ArrayList<>(), new ArrayList<>());
        try (KubernetesClient client = patientClient(Path.of(args[0]));
                RealScheduler scheduler = new RealScheduler(client)) {
            for (String name : RandomObjects.NAMESPACES) {
                client.resource(new NamespaceBuilder()
                                .withNewMetadata()
                                .withName(name)
                                .endMetadata()
                                .build())
                        .create();
            }
            client.resource(YAML.unmarshal(
                            "metadata: {name: %s}\nhandler: lab\noverhead: {podFixed: {cpu: 250m, memory: 512Mi}}"
                                    .formatted(RandomObjects.RUNTIME_CLASS),
                            RuntimeClass.class))
                    .create();
            int first = Integer.parseInt(args[1]);
            for (int seed = first; seed < first + Integer.parseInt(args[2]); seed++) {
                new FitTrial(client, scheduler, report, seed).run();
                scheduler.clear();
                System.out.println(end(seed));
            }
        }
        new ObjectMapper().writeValue(Path.of(args[3]).toFile(), report);
    }

    /** Lowtide's own client gives up sooner than a loaded machine may answer. */
    private static KubernetesClient patientClient(Path kubeconfig) {
        Config config = Config.fromKubeconfig(kubeconfig.toFile());
        config.setRequestTimeout((int) Program.PATIENCE.toMillis());
        config.setHttp2Disable(true);
        return new KubernetesClientBuilder().withConfig(config).build();
    }

    private void run() {
        fill();
        List<Pod> templates =
                Stream.generate(() -> random.pod(true)).limit(PENDING_PODS).toList();
        List<RealScheduler.Answer> answers = scheduler.judge(templates);
        ClusterSnapshot cluster = snapshot();
        NodeFit fit = new NodeFit(cluster);
        for (RealScheduler.Answer answer : answers) {
            compare(Case.PENDING, cluster, fit, answer.pod(), answer, in(State.OPEN, State.CORDONED_BY_OTHERS));
        }
        // What Lowtide says of a node that it has closed must come true once it opens that node.
        for (String closed : in(State.ASLEEP, State.DRAINING)) {
            State before = states.get(closed);
            set(closed, State.OPEN);
            for (RealScheduler.Answer answer : scheduler.judge(templates)) {
                compare(Case.WOKEN, cluster, fit, answer.pod(), answer, List.of(closed));
            }
            set(closed, before);
        }
        for (int count = 0; count < EVICTIONS && !running.isEmpty(); count++) {
            evict(random.oneOf(running));
        }
    }

    private void fill() {
        for (String name : random.nodeNames) {
            nodes.put(name, random.node(name));
            client.resource(nodes.get(name)).create();
            // This also lifts the taint that the API server puts on a new node.
            set(name, random.chance(65) ? State.OPEN : random.oneOf(List.of(State.values())));
        }
        scheduler.provide(random.volumeNames.stream().map(random::volume).toList());
        for (int count = 0; count < 2 * nodes.size(); count++) {
            String node = random.oneOf(random.nodeNames);
            Pod template = random.pod(false);
            takePorts(template, node);
            Pod pod = scheduler.bind(template, node);
            if (random.chance(8)) {
                // Without a kubelet, it stays Terminating.
                client.resource(pod).delete();
            } else if (random.chance(5)) {
                setStatus(pod, "phase: Succeeded");
            } else if (random.chance(10)) {
                // It has been resized, and its node still gives it the old size.
                setStatus(
                        pod,
                        "phase: Running\ncontainerStatuses: [{name: main0, %s}]"
                                .formatted(random.oneOf(List.of(
                                        "resources: {requests: {cpu: 1500m}}",
                                        "resources: {}, allocatedResources: {memory: 1536Mi}"))));
            } else if (in(State.OPEN, State.DRAINING).contains(node)) {
                running.add(new Running(template, pod));
            }
        }
    }

    /** No kubelet admits two pods with one host port, and the scheduler would take that port to be free once either has gone. */
    private void takePorts(Pod template, String node) {
        List<PodRules.HostPort> taken = takenPorts.computeIfAbsent(node, unused -> new ArrayList<>());
        List<PodRules.HostPort> wanted = PodRules.of(template.getSpec()).hostPorts();
        if (wanted.stream().anyMatch(port -> taken.stream().anyMatch(port::clashesWith))) {
            template.getSpec()
                    .getContainers()
                    .forEach(container -> container.getPorts().clear());
            template.getSpec()
                    .getInitContainers()
                    .forEach(container -> container.getPorts().clear());
        } else {
            taken.addAll(wanted);
        }
    }

    private void setStatus(Pod pod, String yaml) {
        PodStatus status = YAML.unmarshal(yaml, PodStatus.class);
        status.setQosClass(pod.getStatus().getQosClass());
        pod.setStatus(status);
        client.resource(pod).updateStatus();
    }

    private List<String> in(State... wanted) {
        return states.keySet().stream()
                .filter(node -> List.of(wanted).contains(states.get(node)))
                .toList();
    }

    /** Also sets the taints that the node controller would. */
    private void set(String name, State state) {
        Node node = new NodeBuilder(nodes.get(name)).build();
        if (state != State.OPEN) {
            node.getSpec().setUnschedulable(true);
            node.getSpec().getTaints().add(WatchedNode.CORDON);
        }
        if (state == State.DRAINING || state == State.ASLEEP) {
            node.getMetadata().getAnnotations().put(WatchedNode.OWN_CORDON, "true");
        }
        if (state == State.ASLEEP) {
            node.getSpec().getTaints().addAll(List.of(UNREACHABLE, WatchedNode.OUT_OF_SERVICE));
        }
        client.resource(node).update();
        states.put(name, state);
    }

    /** Lowtide judges while the pod still runs, and the scheduler once it has gone from its cordoned node. */
    private void evict(Running leaving) {
        ClusterSnapshot cluster = snapshot();
        String source = leaving.pod().getSpec().getNodeName();
        State before = states.get(source);
        set(source, State.DRAINING);
        client.resource(leaving.pod()).withGracePeriod(0).delete();
        running.remove(leaving);
        compare(
                Case.REPLACED,
                cluster,
                new NodeFit(cluster),
                leaving.pod(),
                scheduler.judge(List.of(leaving.template())).get(0),
                in(State.OPEN, State.CORDONED_BY_OTHERS));
        set(source, before);
    }

    private ClusterSnapshot snapshot() {
        return new ClusterSnapshot(
                client.nodes().list().getItems().stream().map(WatchedNode::of).toList(),
                client.pods().inAnyNamespace().list().getItems().stream()
                        .map(PodFacts::of)
                        .filter(Objects::nonNull)
                        .toList(),
                List.of(),
                new Storage(
                        byKey(
                                client.persistentVolumeClaims()
                                        .inAnyNamespace()
                                        .list()
                                        .getItems(),
                                Storage.Claim::of),
                        byKey(client.persistentVolumes().list().getItems(), Storage.Volume::of)),
                List.of(),
                Unknowns.NONE_ACCEPTED);
    }

    private static <T extends HasMetadata, V> Map<String, V> byKey(List<T> objects, Function<T, V> facts) {
        return objects.stream().collect(Collectors.toMap(Cache::metaNamespaceKeyFunc, facts));
    }

    /** The two places where {@link PodTopology} says that it bars more than the scheduler. */
    private static boolean isCaution(String cause, PodRules rules) {
        return switch (cause) {
            case "its anti-affinity" -> rules.antiAffinity().stream().anyMatch(PodRules::selectsNamespacesByLabel);
            case PodTopology.SPREAD ->
                rules.spread().stream().anyMatch(rule -> new LabelSelector().equals(rule.getLabelSelector()));
            default -> false;
        };
    }

    private void compare(
            Case kind, ClusterSnapshot cluster, NodeFit fit, Pod pod, RealScheduler.Answer answer, List<String> names) {
        PodFacts facts = PodFacts.of(pod);
        Map<String, String> bars = fit.bars(facts);
        for (String name : names) {
            String verdict = Optional.ofNullable(bars.get(name))
                    .or(() -> Amounts.lacking(
                                    facts.requests(),
                                    cluster.nodes.get(name).allocatable(),
                                    cluster.requestedOn(name, unused -> true))
                            .map(unused -> NO_ROOM))
                    .orElse(FITS);
            String where = "seed %d, %s pod on %s".formatted(seed, kind, name);
            if (verdict.equals(FITS) == answer.accepts(name)) {
                report.agreed().computeIfAbsent(kind, unused -> new TreeMap<>()).merge(verdict, 1, Integer::sum);
            } else if (isCaution(verdict, facts.rules())) {
                report.cautions().add(where);
            } else {
                report.faults()
                        .add("%s: Lowtide says '%s', and the scheduler '%s' of %s"
                                .formatted(
                                        where, verdict, answer.condition().getMessage(), YAML.asJson(pod.getSpec())));
            }
        }
    }
}
