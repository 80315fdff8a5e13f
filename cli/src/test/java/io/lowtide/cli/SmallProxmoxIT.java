package io.lowtide.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.lowtide.platform.fake.FakeProxmox;
import io.lowtide.platform.fake.FakeProxmoxServer;
import io.lowtide.platform.fake.PromptHardware;
import io.lowtide.platform.fake.ProxmoxConfig;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The steps of docs/small-clusters.md, on the fake Proxmox with three nodes, ZFS replication and no HA. */
class SmallProxmoxIT {
    @TempDir
    Path folder;

    private final AtomicLong skippedMs = new AtomicLong();
    private final PromptHardware hardware = new PromptHardware(3, () -> System.currentTimeMillis() + skippedMs.get());
    private final FakeProxmox proxmox = new FakeProxmox(hardware);
    private final List<FakeProxmoxServer> nodes = new ArrayList<>();
    private DatagramSocket network;
    private List<String> access;

    @BeforeEach
    void start() throws IOException {
        for (int number = 1; number <= 3; number++) {
            String guest = "10" + number;
            hardware.put(guest, "pve" + number, 0.1);
            proxmox.config.putOnZfs(guest);
            proxmox.config.replicas.put(guest, "pve" + (number % 3 + 1));
            nodes.add(new FakeProxmoxServer(proxmox, "pve" + number));
        }
        proxmox.config.storages.remove("nas");
        network = new DatagramSocket(0, InetAddress.getLoopbackAddress());
        new Thread(this::wakeOnPackets).start();
        Path client = Files.write(
                folder.resolve("client.properties"), ("proxmox.token=" + ProxmoxConfig.TOKEN).getBytes(UTF_8));
        Files.setPosixFilePermissions(client, PosixFilePermissions.fromString("rw-------"));
        access = List.of(
                "--proxmox",
                nodes.stream().map(FakeProxmoxServer::url).collect(Collectors.joining(",")),
                "--client-config",
                "client.properties");
    }

    /** The last byte of a node's MAC address is its number. */
    private void wakeOnPackets() {
        DatagramPacket packet = new DatagramPacket(new byte[102], 102);
        try {
            while (!network.isClosed()) {
                network.receive(packet);
                hardware.wakeOnLan("pve" + packet.getData()[101]);
            }
        } catch (IOException e) {
            assertThat(network.isClosed()).isTrue();
        }
    }

    @AfterEach
    void stop() throws IOException {
        network.close();
        for (FakeProxmoxServer node : nodes) {
            node.close();
        }
    }

    @Test
    void aWhatIfWithTheTokenOfTheLastReleasePromisesNothingAndSaysWhy() {
        proxmox.config.privileges.retainAll(Set.of("Sys.Audit", "VM.Audit"));
        Program whatIf = Program.lowtide(
                        folder,
                        "replay",
                        access,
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

    @Test
    @Tag("interop")
    void aNodeSleepsWakesForItsReplicationAndWakesWhenAnotherIsLost() throws IOException {
        Program.lowtide(folder, "init", access).endsWith(0);
        assertThat(Program.lowtide(folder, "doctor").endsWith(0).out())
                .contains(
                        "As things are, no server can sleep.",
                        "Set sleepBetweenJobs",
                        "Set moveLocalDisks to replicated",
                        "Set bareMajority",
                        "Risk: ",
                        "kWh a year");

        Path file = folder.resolve("lowtide.yaml");
        Files.writeString(
                file,
                Files.readString(file)
                                .replace("trust: advise", "trust: power")
                                .replace("spareServers: 1", "spareServers: 0")
                        + "  intervalSeconds: 2\n  silentAfterReports: 10\n  minAwakeSeconds: 0\n  minAsleepSeconds: 0\n  moveWhPerGib: 0\n  powerCycleWh: 0\n"
                        + "kafkaPort: %d\nregistryPort: %d\nstatusPort: %d\n"
                                .formatted(Program.freePort(), Program.freePort(), Program.freePort())
                        + "moveLocalDisks: replicated\nsleepBetweenJobs: 12h\nbareMajority: true\n"
                        + "wakeOnLan:\n  pve3: 02:00:00:00:00:03@127.0.0.1:" + network.getLocalPort() + "\n");
        assertThat(Program.lowtide(folder, "doctor").endsWith(0).out()).contains("1 of 3 servers could sleep");

        try (Program service =
                Program.lowtide(folder, "run").awaitText("DONE: Move 103").awaitText("DONE: Put pve3 to sleep")) {
            assertThat(hardware.off).containsExactly("pve3");
            skippedMs.set(Duration.ofMinutes(20).toMillis());
            int requests = proxmox.requests();
            await().atMost(Program.PATIENCE).until(() -> proxmox.requests() > requests);
            skippedMs.set(Duration.ofMinutes(11 * 60 + 35).toMillis());
            service.awaitText("DONE: Wake pve3").awaitText("the replication job 102-0 is due");
            await().atMost(Program.PATIENCE)
                    .until(() -> service.err().split("DONE: Put pve3 to sleep", -1).length == 3);
            assertThat(proxmox.lagSeconds("102")).isLessThan(600);

            hardware.off.add("pve1");
            service.awaitText("The cluster has lost its quorum, so pve3 is woken");
            await().atMost(Program.PATIENCE).until(() -> hardware.off.equals(Set.of("pve1")));
        }
        assertThat(hardware.lost).isEmpty();
    }
}
