package io.lowtide.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.HttpServer;
import io.lowtide.platform.fake.FakeProxmox;
import io.lowtide.platform.fake.FakeProxmoxServer;
import io.lowtide.platform.fake.PromptHardware;
import io.lowtide.platform.fake.ProxmoxConfig;
import io.lowtide.platform.fake.SmallProxmox;
import io.lowtide.testing.HttpCalls;
import io.lowtide.testing.Ports;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The path from a token to a node switched off and on again, against the fake Proxmox with five nodes. */
@Order(4)
class ProxmoxServiceIT {
    @TempDir
    Path folder;

    private final PromptHardware hardware = new PromptHardware(5, System::currentTimeMillis);
    private final FakeProxmox proxmox = new FakeProxmox(hardware);
    private FakeProxmoxServer first;
    private FakeProxmoxServer second;
    private List<String> access;

    @BeforeEach
    void start() throws IOException {
        IntStream.rangeClosed(1, 5).forEach(number -> hardware.put("10" + number, "pve" + number, 0.1));
        proxmox.config.cephHosts.add("pve3");
        proxmox.config.tags.put("104", "lowtide-pin");
        proxmox.config.haGuests.add("105");
        first = new FakeProxmoxServer(proxmox, "pve1");
        second = new FakeProxmoxServer(proxmox, "pve2");
        Files.writeString(folder.resolve("client.properties"), "proxmox.token=" + ProxmoxConfig.TOKEN + "\n");
        Files.setPosixFilePermissions(
                folder.resolve("client.properties"), PosixFilePermissions.fromString("rw-------"));
        access = List.of("--proxmox", first.url() + "," + second.url(), "--client-config", "client.properties");
    }

    @AfterEach
    void stop() throws IOException {
        first.close();
        second.close();
    }

    @Test
    void aWhatIfNeedsOnlyReadRightsAndKeepsTheClustersRules() {
        proxmox.config.privileges.retainAll(Set.of("Sys.Audit", "VM.Audit", "Datastore.Audit", "SDN.Audit"));
        Program whatIf = Jar.lowtide(folder, "replay", access, "--last", "7d", "--engine", "direct")
                .endsWith(0);
        assertThat(whatIf.err()).contains("30 min", "Coarse samples hide peaks");
        assertThat(whatIf.out()).contains("4 of 5 on", "corosync (4)", "never sleep: pve3", "cannot move: 104");
        assertThat(Jar.lowtide(folder, "agent", access, "--trust", "move")
                        .endsWith(1)
                        .err()
                        .lines())
                .singleElement()
                .asString()
                .contains("lacks VM.Migrate");
    }

    @Test
    void doctorKeepsTheTokenApartFromTheClusterAndNamesWhatIsNotKnown() throws IOException {
        proxmox.config.privileges.removeAll(Set.of("VM.Migrate", "VM.PowerMgmt", "Sys.PowerMgmt"));
        proxmox.config.haNodes.put("105", "pve1,pve2,pve4,pve5");
        proxmox.config.haRuleOptions.put("105", Map.of("weight", 2));
        Jar.lowtide(folder, "init", access).endsWith(0);
        assertThat(Jar.lowtide(folder, "doctor").endsWith(0).out())
                .contains(
                        "no server can sleep",
                        "Lowtide does not know weight in the HA rule for105",
                        "list weight under acceptUnknown");

        Files.writeString(
                folder.resolve("lowtide.yaml"), "acceptUnknown: [weight, wieght]\n", StandardOpenOption.APPEND);
        assertThat(Jar.lowtide(folder, "doctor").endsWith(0).out())
                .contains(
                        "With this token no node is switched off",
                        "1 of 5 servers could sleep",
                        "names wieght, which nothing here has")
                .doesNotContain("names weight");
    }

    @Test
    void aWhatIfWithTheTokenOfTheLastReleasePromisesNothingAndSaysWhy() throws IOException {
        try (SmallProxmox small = new SmallProxmox(folder)) {
            small.proxmox.config.privileges.retainAll(Set.of("Sys.Audit", "VM.Audit"));
            Program whatIf = Jar.lowtide(
                            folder,
                            "replay",
                            small.access,
                            "--last",
                            "1d",
                            "--engine",
                            "direct",
                            "--no-compare",
                            "--bare-majority")
                    .endsWith(0);
            assertThat(whatIf.err())
                    .contains(
                            "no server can sleep",
                            "lacks Datastore.Audit",
                            "cannot see whether the storage tank is shared");
            assertThat(whatIf.out()).contains("3 of 3 on");
        }
    }

    @Test
    @Tag("interop")
    void initDoctorAndRunSleepANodeAndWakeAllBringsItBackWithoutKafka() throws Exception {
        List<String> posted = new CopyOnWriteArrayList<>();
        HttpServer webhook = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        webhook.createContext("/", exchange -> {
            posted.add(new String(exchange.getRequestBody().readAllBytes(), UTF_8));
            exchange.sendResponseHeaders(204, -1);
            exchange.close();
        });
        webhook.start();
        try {
            Jar.lowtide(folder, "init", access).endsWith(0);
            Path file = folder.resolve("lowtide.yaml");
            String written = Files.readString(file);
            assertThat(written)
                    .contains("trust: advise", "overloadPercent: 0.1", "pve3: 16 CPUs")
                    .doesNotContain(ProxmoxConfig.TOKEN);
            assertThat(Jar.lowtide(folder, "init", "--local").endsWith(2).err()).contains("exists already");
            String page = "http://127.0.0.1:" + Ports.free();
            Files.writeString(
                    file,
                    written.replace("trust: advise", "trust: power")
                            + "  intervalSeconds: 2\n  silentAfterReports: 10\n  minAwakeSeconds: 0\n  moveWhPerGib: 0\n  powerCycleWh: 0\n"
                            + "kafkaPort: %d\nregistryPort: %d\nstatusPort: %s\nwebhook: http://127.0.0.1:%d/\n"
                                    .formatted(
                                            Ports.free(),
                                            Ports.free(),
                                            page.replaceAll(".*:", ""),
                                            webhook.getAddress().getPort()));
            assertThat(Jar.lowtide(folder, "doctor").endsWith(0).out())
                    .contains("104 on pve4 cannot move", "pve3 is never put to sleep, since it runs Ceph");
            assertThat(folder.resolve("lowtide-data")).doesNotExist();
            double savedKwh = sleepANode(page, posted);
            assertThat(Jar.lowtide(folder, "wake-all").endsWith(0).out()).contains("All 5 servers are up");
            try (Program service = Jar.lowtide(folder, "run").awaitText("The cluster is paused")) {
                await().atMost(Program.PATIENCE)
                        .until(() -> status(page).path("paused").asBoolean());
                assertThat(status(page).at("/totals/savedKwh").asDouble())
                        .as(service.err())
                        .isGreaterThanOrEqualTo(savedKwh);
            }
            assertThat(hardware.off).isEmpty();
            assertThat(hardware.lost).isEmpty();
        } finally {
            webhook.stop(0);
        }
    }

    @Test
    @Tag("interop")
    void maintenanceRunsNoHookOnANodeWithAGuestThatTheTokenCannotSee() throws IOException {
        proxmox.config.hidden.add("105");
        Jar.lowtide(folder, "init", access).endsWith(0);
        Path file = folder.resolve("lowtide.yaml");
        Files.writeString(
                file,
                Files.readString(file).replace("trust: advise", "trust: move")
                        + "  intervalSeconds: 2\n  silentAfterReports: 10\n  policy: none\n"
                        + "kafkaPort: %d\nregistryPort: %d\nstatusPort: %d\n"
                                .formatted(Ports.free(), Ports.free(), Ports.free()));
        List<String> maintain = List.of("maintain", "pve5", "--hook", "touch {server}", "--config", "lowtide.yaml");
        try (Program service = Jar.lowtide(folder, "run").awaitText("Watching")) {
            // The leader may not have heard of the servers yet.
            await().atMost(Program.PATIENCE).untilAsserted(() -> {
                try (Program refused = Jar.lowtide(folder, maintain)) {
                    refused.awaitText("the token may not see /vms/105");
                }
            });
            try (Program forced = Jar.lowtide(folder, maintain, "--despite-duties")) {
                forced.awaitText("cannot see guest 105");
                assertThat(folder.resolve("pve5")).as(service.err()).doesNotExist();
            }
        }
    }

    private double sleepANode(String page, List<String> posted) throws Exception {
        try (Program service = Jar.lowtide(folder, "run").awaitText("DONE: Put pve5 to sleep")) {
            assertThat(hardware.off).containsExactly("pve5");
            await().atMost(Program.PATIENCE)
                    .until(() -> status(page).at("/totals/savedKwh").asDouble() > 0);
            assertThat(Jar.lowtide(folder, "drain", "pve4", "--wait", "1m", "--config", "lowtide.yaml")
                            .endsWith(1)
                            .out())
                    .contains("Drain blocked");
            await().atMost(Program.PATIENCE).until(() -> posted.toString().contains("lowtide-pin"));
            showsTheBlockedDrainEverywhereUntilItEnds(page, posted);
            double savedKwh = status(page).at("/totals/savedKwh").asDouble();
            service.kill();
            return savedKwh;
        }
    }

    private void showsTheBlockedDrainEverywhereUntilItEnds(String page, List<String> posted) throws Exception {
        String cause = "The drain of pve4 is blocked";
        String conditions = page + "/api/v1/clusters/default/conditions";
        await().atMost(Program.PATIENCE)
                .until(() -> HttpCalls.get(conditions).body().contains(cause));
        assertThat(HttpCalls.get(page + "/metrics").body())
                .contains("lowtide_conditions{cluster=\"default\",kind=\"DRAIN_BLOCKED\"} 1.0");
        assertThat(Jar.lowtide(folder, "status", "--config", "lowtide.yaml")
                        .endsWith(0)
                        .out())
                .contains("Needs attention:", cause);
        assertThat(Jar.lowtide(folder, "doctor").endsWith(0).out()).contains(cause);

        Jar.lowtide(folder, "drain", "pve4", "--undo", "--config", "lowtide.yaml")
                .endsWith(0);
        await().atMost(Program.PATIENCE)
                .until(() -> posted.stream().anyMatch(post -> post.contains("RESOLUTION") && post.contains(cause)));
        await().atMost(Program.PATIENCE)
                .until(() -> !HttpCalls.get(conditions).body().contains(cause));
    }

    private static JsonNode status(String page) throws Exception {
        return new ObjectMapper()
                .readTree(HttpCalls.get(page + "/api/v1/clusters").body())
                .path(0);
    }
}
