package io.lowtide.platform.kubernetes;

import static io.lowtide.platform.kubernetes.NodeFitTest.YAML;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.fabric8.kubernetes.api.model.Node;
import io.fabric8.kubernetes.api.model.PersistentVolume;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodBuilder;
import io.fabric8.kubernetes.api.model.PodCondition;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.dsl.base.PatchContext;
import io.fabric8.kubernetes.client.dsl.base.PatchType;
import io.fabric8.kubernetes.client.informers.SharedIndexInformer;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Predicate;

/**
 * Asks the real scheduler on which nodes a pod could run. An extender is offered the nodes that have passed all of the scheduler's
 * own filters, and refuses each by name. So the pod is never bound, needs no pinning, and has all verdicts in its condition.
 */
final class RealScheduler implements AutoCloseable {
    /** The scheduler has caught up when it would put a pod on this node. It has no label that a random pod asks for. */
    static final String GATE = "gate";

    private static final int EXTENDER_PORT = 8888;
    private static final String PROBE = "probe";
    private static final PatchContext MERGE = PatchContext.of(PatchType.JSON_MERGE);
    private static final ObjectMapper JSON = new ObjectMapper();

    private final KubernetesClient client;
    private final HttpServer extender;
    private final SharedIndexInformer<Pod> probes;
    private int serial;
    private String gateClaim = "";

    /** The pod is as the API server has stored it. */
    record Answer(Pod pod, PodCondition condition) {
        boolean accepts(String node) {
            return condition.getMessage().contains(acceptance(node));
        }
    }

    static String configuration(Path kubeconfig) {
        return """
                apiVersion: kubescheduler.config.k8s.io/v1
                kind: KubeSchedulerConfiguration
                clientConnection: {kubeconfig: "%s", qps: 1000, burst: 1000}
                leaderElection: {leaderElect: false}
                extenders: [{urlPrefix: "http://127.0.0.1:%d", filterVerb: filter, nodeCacheCapable: true, httpTimeout: 3m}]
                """.formatted(kubeconfig, EXTENDER_PORT);
    }

    /** For a process inside the lab. */
    RealScheduler(KubernetesClient client) throws IOException {
        this.client = client;
        extender = HttpServer.create(new InetSocketAddress("127.0.0.1", EXTENDER_PORT), 0);
        extender.createContext("/filter", RealScheduler::refuseAll);
        extender.start();
        probes = client.pods().inAnyNamespace().withLabel(PROBE).inform();
        client.resource(YAML.unmarshal(
                        "metadata: {name: " + GATE + "}\nstatus: {allocatable: {pods: 1000}}", Node.class))
                .create();
    }

    private static String acceptance(String node) {
        return "passed(" + node + ")";
    }

    private static void refuseAll(HttpExchange exchange) throws IOException {
        try (exchange) {
            Map<String, String> refused = new HashMap<>();
            for (JsonNode node : JSON.readTree(exchange.getRequestBody()).get("NodeNames")) {
                refused.put(node.asText(), acceptance(node.asText()));
            }
            byte[] reply =
                    JSON.writeValueAsBytes(Map.of("NodeNames", List.of(), "FailedAndUnresolvableNodes", refused));
            exchange.sendResponseHeaders(200, reply.length);
            exchange.getResponseBody().write(reply);
        }
    }

    /** Creates the pod under a new name. */
    Pod bind(Pod template, String node) {
        return client.resource(
                        named(template).editSpec().withNodeName(node).endSpec().build())
                .create();
    }

    private PodBuilder named(Pod template) {
        return new PodBuilder(template)
                .editMetadata()
                .withName("pod" + ++serial)
                .endMetadata();
    }

    /** Creates volumes, each with a bound claim of the same name. */
    void provide(List<PersistentVolume> volumes) {
        volumes.forEach(this::provide);
        gateClaim = GATE + ++serial;
        provide(RandomObjects.volume(gateClaim, "{}", ""));
    }

    private void provide(PersistentVolume volume) {
        client.resource(volume).create();
        client.resource(YAML.unmarshal(
                        """
                        metadata: {name: %s, namespace: %s, annotations: {pv.kubernetes.io/bind-completed: "yes"}}
                        spec: {volumeName: %1$s, accessModes: [ReadWriteMany], resources: {requests: {storage: 1Gi}}}
                        """.formatted(volume.getMetadata().getName(), RandomObjects.NAMESPACES.get(0)),
                        PersistentVolumeClaim.class))
                .create();
    }

    /** The verdicts on the cluster as it is now. */
    List<Answer> judge(List<Pod> templates) {
        catchUp();
        List<Answer> answers = templates.stream().map(this::submit).toList().stream()
                .map(this::answer)
                .toList();
        for (Answer answer : answers) {
            if (!answer.condition().getReason().equals("Unschedulable")) {
                throw new IllegalStateException("The scheduler gave no verdict: " + answer.condition());
            }
        }
        RandomObjects.NAMESPACES.forEach(namespace ->
                client.pods().inNamespace(namespace).withLabel(PROBE).delete());
        return answers;
    }

    /** The scheduler hears of each kind of object in order, so this waits for a pod that needs the last change of every kind. */
    private void catchUp() {
        int round = ++serial;
        client.nodes().withName(GATE).patch(MERGE, "{\"metadata\": {\"labels\": {\"round\": \"" + round + "\"}}}");
        String pod =
                "metadata: {namespace: %s, labels: {%s}}\nspec: {containers: [{name: main, image: lab.invalid/idle}], %s}";
        String namespace = RandomObjects.NAMESPACES.get(0);
        String label = "round: '" + round + "'";
        bind(YAML.unmarshal(pod.formatted(namespace, label, ""), Pod.class), GATE);
        Pod sentinel = YAML.unmarshal(
                pod.formatted(namespace, "", """
                nodeSelector: {%s}, tolerations: [{operator: Exists}], volumes: [{name: v, persistentVolumeClaim: {claimName: %s}}],
                  affinity: {podAffinity: {requiredDuringSchedulingIgnoredDuringExecution: [{topologyKey: round, labelSelector: {matchLabels: {%1$s}}}]}}
                """.formatted(label, gateClaim).strip()), Pod.class);
        until(() -> answer(submit(sentinel)), answer -> answer.accepts(GATE));
    }

    private Pod submit(Pod template) {
        return client.resource(named(template)
                        .editMetadata()
                        .addToLabels(PROBE, "")
                        .endMetadata()
                        .build())
                .create();
    }

    private Answer answer(Pod pod) {
        Callable<Optional<PodCondition>> condition =
                () -> Optional.ofNullable(probes.getStore().get(pod))
                        .flatMap(seen -> seen.getStatus().getConditions().stream()
                                .filter(each -> each.getType().equals("PodScheduled"))
                                .findFirst());
        return new Answer(pod, until(condition, Optional::isPresent).orElseThrow());
    }

    private static <T> T until(Callable<T> value, Predicate<T> wanted) {
        return await().atMost(Program.PATIENCE)
                .pollInSameThread()
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(5))
                .until(value, wanted);
    }

    /** Removes all that a seed has made. No controller is there to lift the finalizers of volumes and claims. */
    void clear() {
        RandomObjects.NAMESPACES.forEach(namespace ->
                client.pods().inNamespace(namespace).withGracePeriod(0).delete());
        client.nodes().withoutLabel("round").delete();
        String lifted = "{\"metadata\": {\"finalizers\": null}}";
        var claims = client.persistentVolumeClaims().inNamespace(RandomObjects.NAMESPACES.get(0));
        claims.resources().forEach(claim -> claim.patch(MERGE, lifted));
        claims.delete();
        client.persistentVolumes().resources().forEach(volume -> volume.patch(MERGE, lifted));
        client.persistentVolumes().delete();
    }

    @Override
    public void close() {
        probes.close();
        extender.stop(0);
    }
}
