package io.lowtide.cli;

import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.lowtide.client.UnreachableException;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.libvirt.LibvirtObserver;
import io.lowtide.platform.prometheus.Preset;
import io.lowtide.platform.prometheus.Prometheus;
import io.lowtide.platform.prometheus.PrometheusObserver;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("interop")
class LiveLoopIT {
    @TempDir
    Path folder;

    @Test
    void aGuestIsMovedAndItsServerSleepsAndWakesAgainWhenLoadRises() throws Exception {
        try (Exporter cluster = new Exporter(folder);
                Up up = new Up(folder)) {
            cluster.hostOf.putAll(Map.of("web", "kvm1", "db", "kvm2", "mail", "kvm2"));
            up.run(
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
                advising.awaitText("Advice: Move web");
                assertThat(cluster.commands).isEmpty();
            }
            try (Program acting = up.run(watching, "--act", "hooks.yaml")) {
                acting.awaitText("DONE: Put kvm1 to sleep");
                assertThat(cluster.commands).containsExactly("migrate web kvm2", "sleep kvm1");
                cluster.coresEach = 1.3;
                await().atMost(Program.PATIENCE).until(() -> cluster.commands.size() >= 4);
                assertThat(cluster.commands.subList(2, 4)).containsExactly("wake kvm1", "migrate web kvm1");
            }
            Program whatIf = Program.lowtide(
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
    void theProxmoxAndCadvisorPresetsReadTheirExporters() throws Exception {
        try (Exporter cluster = new Exporter(folder)) {
            Function<Preset, List<HostReading>> read = preset -> new PrometheusObserver(
                            new Prometheus(cluster.prometheusUrl, Map.of()), preset.queries(), Duration.ofSeconds(3))
                    .read();
            await().atMost(Duration.ofMinutes(1))
                    .ignoreException(UnreachableException.class)
                    .untilAsserted(() -> {
                        assertThat(read.apply(Preset.PROXMOX))
                                .usingRecursiveComparison()
                                .ignoringCollectionOrder()
                                .isEqualTo(List.of(new HostReading(
                                        "pve1",
                                        16,
                                        8192,
                                        List.of(
                                                new GuestReading("100", 0.5, 2, 1024),
                                                new GuestReading("102", null, 1, 0)))));
                        assertThat(read.apply(Preset.CADVISOR)).singleElement().satisfies(host -> {
                            assertThat(List.of(host.id(), host.cores(), host.memoryMib()))
                                    .containsExactly("k1", 8.0, 4096.0);
                            assertThat(host.apps())
                                    .extracting(
                                            app -> app.id() + " " + Math.round(requireNonNullElse(app.usedCores(), 0.0))
                                                    + " " + app.memoryMib())
                                    .containsExactlyInAnyOrder("shop/cart 2 3.0", "plain 1 1.0");
                        });
                    });
        }
    }

    @Test
    void libvirtsTestDriverIsReadAndAHostThatCannotBeIsLeftOut() {
        try (LibvirtObserver source = new LibvirtObserver(
                Map.of("test", "test:///default", "broken", "test://" + folder.resolve("missing.xml")))) {
            assertThat(source.read().get(0).apps()).containsExactly(new GuestReading("test", null, 2, 8192));
            assertThat(source.read()).singleElement().satisfies(host -> {
                assertThat(List.of(host.id(), host.cores(), host.memoryMib())).containsExactly("test", 16.0, 3072.0);
                assertThat(host.apps().get(0).usedCores()).isNotNegative();
            });
        }
    }
}
