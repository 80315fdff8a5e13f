package io.lowtide.platform.kubernetes;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The metrics API here is a fake with one answer, in the form of metrics.k8s.io/v1beta1. */
class PodUsageTest {
    private static final byte[] ANSWER = """
        {"kind": "PodMetricsList", "apiVersion": "metrics.k8s.io/v1beta1", "items": [{
          "metadata": {"name": "web-1", "namespace": "shop"}, "timestamp": "2026-01-01T00:00:00Z", "window": "15.007s",
          "containers": [{"name": "a", "usage": {"cpu": "250000000n", "memory": "102400Ki"}}, {"name": "b", "usage": {"cpu": "500m", "memory": "28Mi"}}]}]}
        """.getBytes(UTF_8);

    @Test
    void measuredUseIsAddedUpAndKeptWhileTheApiIsAway(@TempDir Path folder) throws IOException {
        HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/apis/metrics.k8s.io/v1beta1/pods", exchange -> {
            exchange.sendResponseHeaders(200, ANSWER.length);
            exchange.getResponseBody().write(ANSWER);
            exchange.close();
        });
        server.start();
        Path kubeconfig = Files.writeString(
                folder.resolve("config"),
                "current-context: c\ncontexts: [{name: c, context: {cluster: c}}]\nclusters: [{name: c, cluster: {server: 'http://127.0.0.1:%d'}}]"
                        .formatted(server.getAddress().getPort()));
        String requests = "containers: [{resources: {requests: {cpu: '1'}}}]";
        List<PodFacts> pods =
                List.of(NodeFitTest.pod("web-1", "a", "", requests), NodeFitTest.pod("web-2", "a", "", requests));
        ClusterSnapshot cluster = NodeFitTest.cluster(pods.get(0), pods.get(1));
        try (KubernetesApi api = new KubernetesApi(kubeconfig, null)) {
            PodUsage usage = new PodUsage(api, null);
            usage.refresh(cluster);
            assertThat(usage.problem()).isEmpty();
            server.removeContext("/apis/metrics.k8s.io/v1beta1/pods");
            usage.refresh(cluster);

            assertThat(usage.problem()).isPresent();
            assertThat(usage.cores(NodeFitTest.node("a", "east", 1, ""), pods))
                    .isEqualTo(Map.of("shop/web-1", 0.75, "shop/web-2", 0.8));
            assertThat(usage.mib(pods.get(0))).isEqualTo(128);
        } finally {
            server.stop(0);
        }
    }
}
