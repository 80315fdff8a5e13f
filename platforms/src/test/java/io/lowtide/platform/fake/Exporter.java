package io.lowtide.platform.fake;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpServer;
import io.lowtide.event.JsonWriter;
import io.lowtide.testing.Ports;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A pretend cluster behind a real Prometheus. Its hosts serve exporters' metrics, and its commands arrive over HTTP. */
public final class Exporter implements AutoCloseable {
    public final Map<String, String> hostOf = new ConcurrentHashMap<>();
    public final Set<String> asleep = ConcurrentHashMap.newKeySet();
    public final List<String> commands = new CopyOnWriteArrayList<>();
    public final String prometheusUrl;
    /** By host, what its exporter serves in place of its guests. */
    public final Map<String, String> instead = new ConcurrentHashMap<>();

    /** Whether the exporters count their domains, as inovex's does. */
    public volatile boolean counts;

    public volatile double coresEach = 0.4;

    private final Map<String, Double> cpuSeconds = new HashMap<>();
    private final long startNanos = System.nanoTime();
    private final String otherExporters =
            Files.readString(Program.ROOT.resolve("platforms/src/test/resources/other-exporters.txt"));
    private final HttpServer server;
    private final Program prometheus;
    private long countedNanos = startNanos;

    public Exporter(Path folder) throws IOException {
        this(folder, false);
    }

    public Exporter(Path folder, boolean victoriaMetrics) throws IOException {
        server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/", exchange -> {
            List<String> path =
                    List.of(exchange.getRequestURI().getPath().substring(1).split("/"));
            byte[] body = answer(path).getBytes(UTF_8);
            exchange.sendResponseHeaders(
                    path.get(0).equals("metrics") && asleep.contains(path.get(1)) ? 503 : 200, body.length);
            exchange.getResponseBody().write(body);
            exchange.close();
        });
        server.start();
        List<Map<String, ?>> targets = Stream.of("kvm1", "kvm2", "others", "web", "db")
                .<Map<String, ?>>map(host -> Map.of(
                        "targets",
                        List.of(address()),
                        "labels",
                        Map.of("instance", host + ":9177", "__metrics_path__", "/metrics/" + host)))
                .toList();
        Files.writeString(
                folder.resolve("prometheus.yml"),
                JsonWriter.line(Map.of(
                        "global",
                        Map.of("scrape_interval", "500ms"),
                        "scrape_configs",
                        List.of(Map.of("job_name", "test", "static_configs", targets)))));
        prometheusUrl = "http://127.0.0.1:" + Ports.free();
        String listen = prometheusUrl.substring(7);
        prometheus = victoriaMetrics
                ? new Program(
                                folder,
                                List.of(
                                        "victoria-metrics",
                                        "-promscrape.config=prometheus.yml",
                                        "-storageDataPath=tsdb",
                                        "-httpListenAddr=" + listen,
                                        "-search.latencyOffset=1s"))
                        .awaitText("started VictoriaMetrics")
                : new Program(
                                folder,
                                List.of(
                                        "prometheus",
                                        "--config.file=prometheus.yml",
                                        "--storage.tsdb.path=tsdb",
                                        "--web.listen-address=" + listen))
                        .awaitText("ready to receive web requests");
    }

    public String address() {
        return "127.0.0.1:" + server.getAddress().getPort();
    }

    private synchronized String answer(List<String> path) {
        switch (path.get(0)) {
            case "metrics" -> {
                // Guests run node_exporter too, and must not be taken for servers.
                return path.get(1).equals("others")
                        ? others()
                        : !path.get(1).startsWith("kvm")
                                ? "node_memory_MemTotal_bytes 134217728\nnode_cpu_seconds_total{mode=\"idle\",cpu=\"0\"} 1\n"
                                : instead.getOrDefault(path.get(1), libvirt(path.get(1)));
            }
            case "migrate" -> hostOf.put(path.get(1), path.get(2));
            case "sleep" -> asleep.add(path.get(1));
            default -> asleep.remove(path.get(1));
        }
        commands.add(String.join(" ", path));
        return "done";
    }

    private String libvirt(String host) {
        double seconds = (System.nanoTime() - countedNanos) / 1e9;
        countedNanos = System.nanoTime();
        hostOf.forEach((guest, where) -> cpuSeconds.merge(guest + where, coresEach * seconds, Double::sum));
        StringBuilder text = new StringBuilder(
                "libvirt_up 1\nnode_memory_MemTotal_bytes 17179869184\nlibvirt_domain_info_state{domain=\"off\"} 5\nlibvirt_domain_info_virtual_cpus{domain=\"off\"} 1\n");
        IntStream.range(0, 4)
                .forEach(cpu -> text.append("node_cpu_seconds_total{mode=\"idle\",cpu=\"" + cpu + "\"} 1\n"));
        hostOf.forEach((guest, where) ->
                text.append(!where.equals(host) ? "" : """
            libvirt_domain_info_cpu_time_seconds_total{domain="%1$s"} %2$s
            libvirt_domain_info_virtual_cpus{domain="%1$s"} 3
            libvirt_domain_info_maximum_memory_bytes{domain="%1$s"} 134217728
            """.formatted(guest, cpuSeconds.get(guest + where))));
        return text + (counts ? "libvirt_domains " + (1 + Collections.frequency(hostOf.values(), host)) + "\n" : "");
    }

    /** Proxmox and cAdvisor. */
    private String others() {
        return otherExporters.replace("SECONDS", Double.toString((System.nanoTime() - startNanos) / 1e9));
    }

    @Override
    public void close() {
        prometheus.close();
        server.stop(0);
    }
}
