package io.lowtide.service;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.lowtide.platform.fake.SmallProxmox;
import io.lowtide.testing.Ports;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Set;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The steps of the Proxmox guide for a small cluster, on the fake Proxmox with three nodes, ZFS replication and no HA. */
class SmallProxmoxIT {
    @TempDir
    Path folder;

    private SmallProxmox cluster;

    @BeforeEach
    void start() throws IOException {
        cluster = new SmallProxmox(folder);
    }

    @AfterEach
    void stop() throws IOException {
        cluster.close();
    }

    @Test
    @Tag("interop")
    void aNodeSleepsWakesForItsReplicationAndWakesWhenAnotherIsLost() throws IOException {
        ServiceProcess.lowtide(folder, "init", cluster.access).endsWith(0);
        assertThat(ServiceProcess.lowtide(folder, "doctor").endsWith(0).out())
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
                                .formatted(Ports.free(), Ports.free(), Ports.free())
                        + "moveLocalDisks: replicated\nsleepBetweenJobs: 12h\nbareMajority: true\n"
                        + "wakeOnLan:\n  pve3: 02:00:00:00:00:03@127.0.0.1:" + cluster.wakeOnLanPort() + "\n");
        assertThat(ServiceProcess.lowtide(folder, "doctor").endsWith(0).out()).contains("1 of 3 servers could sleep");

        try (Program service = ServiceProcess.lowtide(folder, "run")
                .awaitText("DONE: Move 103")
                .awaitText("DONE: Put pve3 to sleep")) {
            assertThat(cluster.hardware.off).containsExactly("pve3");
            cluster.skippedMs.set(Duration.ofMinutes(20).toMillis());
            int requests = cluster.proxmox.requests();
            await().atMost(Program.PATIENCE).until(() -> cluster.proxmox.requests() > requests);
            cluster.skippedMs.set(Duration.ofMinutes(11 * 60 + 35).toMillis());
            service.awaitText("DONE: Wake pve3").awaitText("the replication job 102-0 is due");
            await().atMost(Program.PATIENCE)
                    .until(() -> service.err().split("DONE: Put pve3 to sleep", -1).length == 3);
            assertThat(cluster.proxmox.lagSeconds("102")).isLessThan(600);

            cluster.hardware.off.add("pve1");
            service.awaitText("The cluster has lost its quorum, so pve3 is woken");
            await().atMost(Program.PATIENCE).until(() -> cluster.hardware.off.equals(Set.of("pve1")));
        }
        assertThat(cluster.hardware.lost).isEmpty();
    }
}
