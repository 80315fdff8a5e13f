package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.lowtide.platform.ClusterObserver;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.fake.Exporter;
import io.lowtide.platform.prometheus.Preset;
import io.lowtide.platform.prometheus.Prometheus;
import io.lowtide.platform.prometheus.PrometheusObserver;
import io.lowtide.testing.Program;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("interop")
@Order(4)
class LiveLoopIT {
    @TempDir
    Path folder;

    @Test
    void aGuestIsMovedAndItsServerSleepsAndWakesAgainWhenLoadRises() throws Exception {
        try (Exporter cluster = new Exporter(folder);
                Up up = new Up(folder)) {
            cluster.hostOf.putAll(Map.of("web", "kvm1", "db", "kvm2", "mail", "kvm2"));
            up.call(
                            "configure",
                            Files.writeString(
                                    folder.resolve("s.yaml"),
                                    "{policy: paper, intervalSeconds: 2, silentAfterReports: 5, restSeconds: 0, minAwakeSeconds: 0, minAsleepSeconds: 0}"))
                    .endsWith(0);
            String curl = "[curl, -sf, --noproxy, '*', 'http://" + cluster.address();
            Files.writeString(
                    folder.resolve("hooks.yaml"),
                    "migrate: " + curl + "/migrate/{app}/{server}']\nsleep: " + curl + "/sleep/{server}']\nwake: "
                            + curl + "/wake/{server}']\n");
            List<String> watching = List.of(
                    "agent",
                    "--prometheus",
                    cluster.prometheusUrl,
                    "--preset",
                    "libvirt",
                    "--rate-window",
                    "4s",
                    "--apps",
                    Files.writeString(folder.resolve("apps.csv"), "app,pinned\ndb,true\nmail,true\n")
                            .toString());
            try (Program advising = up.run(watching)) {
                advising.awaitText("Advice: Move web")
                        .awaitText("a day:\n  Move web from kvm1 to kvm2\n  Put kvm1 to sleep");
                assertThat(cluster.commands).isEmpty();
            }
            try (Program acting = up.run(watching, "--act", "hooks.yaml")) {
                acting.awaitText("DONE: Put kvm1 to sleep");
                assertThat(cluster.commands).containsExactly("migrate web kvm2", "sleep kvm1");
                cluster.coresEach = 1.3;
                await().atMost(Program.PATIENCE).until(() -> cluster.commands.size() >= 4);
                assertThat(cluster.commands.subList(2, 4)).containsExactly("wake kvm1", "migrate web kvm1");
            }
            Program whatIf = Jar.lowtide(
                            folder,
                            "replay",
                            cluster.prometheusUrl,
                            "--last",
                            "10m",
                            "--interval",
                            1,
                            "--rate-window",
                            "4s",
                            "--engine",
                            "direct",
                            "--out",
                            "what-if")
                    .endsWith(0);
            assertThat(whatIf.err()).contains("libvirt preset", "3 applications on 2 servers");
            assertThat(whatIf.out()).contains("as it really ran", "an estimate");
        }
    }

    @Test
    void victoriaMetricsServesTheAgentAndAWhatIf() throws Exception {
        try (Exporter cluster = new Exporter(folder, true)) {
            cluster.hostOf.putAll(Map.of("web", "kvm1", "db", "kvm2"));
            ClusterObserver observer = new PrometheusObserver(
                    new Prometheus(cluster.prometheusUrl, Map.of()), Preset.LIBVIRT.queries(), Duration.ofSeconds(8));
            await().atMost(Program.PATIENCE)
                    .untilAsserted(() -> assertThat(observer.read())
                            .hasSize(2)
                            .allSatisfy(host -> assertThat(host.activeGuests())
                                    .singleElement()
                                    .extracting(GuestReading::usedCores)
                                    .satisfies(cores -> assertThat(cores).isBetween(0.3, 0.5))));
            // Compose gives its containers names with an underscore.
            Files.writeString(folder.resolve("hosts"), "127.0.0.1 victoria_metrics\n");
            assertThat(Program.java(
                                    folder,
                                    "-Djdk.net.hosts.file=hosts",
                                    "-jar",
                                    Jar.PATH,
                                    "replay",
                                    cluster.prometheusUrl.replace("127.0.0.1", "victoria_metrics"),
                                    "--last",
                                    "2m",
                                    "--interval",
                                    1,
                                    "--rate-window",
                                    "4s",
                                    "--engine",
                                    "direct")
                            .endsWith(0)
                            .err())
                    .contains("2 applications on 2 servers");
        }
    }
}
