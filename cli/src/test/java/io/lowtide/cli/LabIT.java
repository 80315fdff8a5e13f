package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.ResourceLock;

/** Lowtide on real libvirt, QEMU and IPMI. */
@Tag("lab")
@Order(2)
class LabIT {
    @TempDir
    Path folder;

    @Test
    @ResourceLock(Lab.BUSY_GUESTS)
    void threeHostsConsolidateThroughEachLevelOfTrustAndLoadWakesOneAgain() throws IOException {
        try (Lab lab = new Lab(folder)) {
            lab.guest("kvm1", "web", "plain");
            lab.guest("kvm2", "db", "plain");
            lab.guest("kvm3", "mail", "plain");
            lab.leader();
            lab.configure("servers: {kvm2: {neverSleep: true}}\napplications: {db: {pinned: true}}\n");
            lab.libvirtAgent()
                    .awaitText("Put kvm1 to sleep\n  Put kvm3 to sleep")
                    .kill();
            lab.call("pause").endsWith(0);
            Program moving = lab.libvirtAgent("--trust", "move").awaitText("REFUSED (the leader has withdrawn it)");
            lab.awaitHosts("web", "db", "mail");
            lab.call("resume").endsWith(0);
            lab.awaitHosts("", "db mail web", "");
            lab.awaitStatus("switching it off would save");
            assertThat(lab.powerCommands()).isEmpty();
            moving.kill();
            Program agent = lab.libvirtAgent("--trust", "power");
            lab.awaitHosts("off", "db mail web", "off");
            lab.run("load", "web", 6);
            lab.run("load", "db", 6);
            agent.awaitText("DONE: Move web");
            lab.awaitHosts(
                    hosts -> assertThat(hosts.get("kvm1") + hosts.get("kvm3")).contains("web"));
            assertThat(lab.powerCommands()).noneMatch(command -> command.endsWith("power 0"));
        }
    }

    @Test
    @ResourceLock(Lab.BUSY_GUESTS)
    void noGuestMovesOntoAHostThatIsSlowToShutDownOrIgnoresIt() throws IOException {
        try (Lab lab = new Lab(folder)) {
            lab.guest("kvm1", "web", "plain");
            lab.guest("kvm1", "db", "plain");
            lab.guest("kvm2", "spare", "plain");
            lab.run("on", "kvm2", "virsh", "destroy", "spare");
            lab.run("shutdown-delay", "kvm2", 35);
            lab.run("shutdown-delay", "kvm3", "never");
            lab.leader();
            lab.configure("servers: {kvm1: {neverSleep: true}}\n");
            Program agent = lab.libvirtAgent("--trust", "power", "--timeout", "12s");
            await().atMost(Program.PATIENCE).until(() -> lab.powerCommands().size() >= 2);
            lab.run("load", "web", 6);
            lab.run("load", "db", 6);
            agent.awaitText("kvm3 is not used: it was told to shut down")
                    .awaitText("DONE: Wake kvm2")
                    .awaitText("DONE: Move");
            lab.awaitHosts(hosts -> assertThat(hosts)
                    .containsEntry("kvm3", "")
                    .hasEntrySatisfying(
                            "kvm2", guests -> assertThat(guests).isIn("db spare(shut off)", "spare(shut off) web")));
            assertThat(agent.err()).contains("Stopped on it: spare");
            assertThat(lab.lowtide("status").endsWith(0).out()).contains("0 asleep");
            // Beside a busy guest there may be no room for it. The pause keeps kvm2 on once that guest is idle.
            lab.call("pause").endsWith(0);
            lab.run("load", "web", 0);
            lab.run("load", "db", 0);
            await().atMost(Program.PATIENCE)
                    .pollInterval(Duration.ofSeconds(1))
                    .untilAsserted(() -> assertThat(
                                    lab.call("admit", "spare").endsWith(0).out())
                            .startsWith("Start spare on kvm2"));
            agent.awaitText("DONE: Start spare");
        }
    }

    @Test
    void guestsThatCannotMoveAreNamedAndTheOthersGoAroundThem() throws IOException {
        try (Lab lab = new Lab(folder)) {
            lab.guest("kvm1", "disk", "local-disk");
            lab.guest("kvm1", "held", "plain");
            lab.guest("kvm1", "web", "plain");
            lab.guest("kvm1", "wide", "two-vcpus");
            lab.run("on", "kvm1", "virsh", "suspend", "held");
            lab.leader();
            lab.configure("policy: none\n");
            Program agent = lab.libvirtAgent("--trust", "move");
            agent.awaitText("Watching 3");
            lab.awaitStatus("kvm1");
            assertThat(lab.lowtide("drain", "kvm1", "--wait", "2m").endsWith(1).out())
                    .contains(
                            "disk cannot move: its disk /var/lib/local/disk.img",
                            "held cannot move: it is paused",
                            "its 2 vCPUs on kvm2 and kvm3");
            lab.awaitHosts(hosts -> assertThat(hosts).containsEntry("kvm1", "disk held(paused) wide"));
            agent.kill();
            // Told wrongly that the disk is shared, the agent learns better from libvirt itself.
            agent = lab.libvirtAgent("--trust", "move", "--shared-storage", "/var/lib/local")
                    .awaitText("disk is left on kvm1");
            assertThat(agent.err()).contains("Unsafe migration");
            lab.run("freeze", "kvm3");
            agent.awaitText("libvirt on kvm3 does not answer");
            lab.run("on", "kvm1", "virsh", "resume", "held");
            lab.run("unplug", "kvm3");
            lab.run("power-on", "kvm3");
            agent.awaitText("libvirt on kvm3 answers again").awaitText("DONE: Move held");
        }
    }

    @Test
    void aMoveSurvivesTheDeathOfTheAgentOfTheLeaderAndOfItsTarget() throws IOException {
        try (Lab lab = new Lab(folder)) {
            lab.guest("kvm1", "big", "slow-to-move");
            Program leader = lab.leader();
            lab.configure("policy: none\n");
            // The guest's memory is filled by an argument for QEMU.
            Object[] flags = {"--trust", "power", "--accept-unknown", "qemu:commandline"};
            Program agent = lab.libvirtAgent(flags);
            lab.awaitStatus("kvm3");
            // With kvm3 out of the way at first, the target is known.
            lab.call("drain", "kvm3").endsWith(0);
            lab.lowtide("drain", "kvm1");
            lab.awaitHosts("big", "big(paused)", "");
            lab.call("drain", "kvm3", "--undo").endsWith(0);
            lab.run("unplug", "kvm2");
            agent.awaitText("FAILED").awaitText("kvm2 is not used: its BMC says that it is off");
            lab.awaitHosts("big", "off", "big(paused)");
            agent.kill();
            agent = lab.libvirtAgent(flags).awaitText("is followed to its end").awaitText("DONE: Move big");
            lab.awaitHosts("", "off", "big");
            lab.run("on", "kvm3", "virsh", "migrate-setspeed", "big", 1);
            lab.call("drain", "kvm1", "--undo").endsWith(0);
            lab.lowtide("drain", "kvm3");
            lab.awaitHosts("big(paused)", "off", "big");
            leader.kill();
            lab.leader();
            assertThat(lab.lowtide("drain", "kvm3", "--wait", "2m").endsWith(0).out())
                    .contains("Drained");
            lab.awaitHosts("big", "off", "");
        }
    }

    @Test
    void theExampleHooksConsolidateAClusterThatPrometheusWatchesAndWakeItAgain() throws IOException {
        try (Lab lab = new Lab(folder)) {
            lab.guest("kvm1", "web", "plain");
            lab.guest("kvm2", "db", "plain");
            lab.run("on", "kvm1", "virsh", "autostart", "web");
            lab.run("monitor");
            Program leader = lab.leader();
            lab.configure("servers: {kvm2: {neverSleep: true}}\n");
            List<String> platform = Lab.prometheus(Program.ROOT.resolve("examples/hooks/libvirt.yaml"));
            Program agent =
                    lab.lowtide("agent", platform).awaitText("DONE: Move web").awaitText("DONE: Put kvm1 to sleep");
            lab.awaitHosts("off", "db web", "off");
            assertThat(lab.run("on", "kvm2", "virsh", "list", "--name", "--autostart"))
                    .containsIgnoringWhitespaces("web")
                    .doesNotContain("db");

            // With neither a leader nor the agent's folder, only Prometheus knows of the two that sleep.
            agent.kill();
            leader.kill();
            assertThat(lab.lowtide("wake-all", platform, "--state", "lost")
                            .endsWith(0)
                            .out())
                    .contains("All 3 servers are up");
            lab.awaitHosts("", "db web", "");
        }
    }

    @Test
    void initDoctorAndRunSwitchAHostOffAndAFullDiskLosesNoState() throws IOException {
        try (Lab lab = new Lab(folder)) {
            lab.guest("kvm1", "web", "plain");
            // Only an absolute path leads through the lab's own mounts.
            Path disk = Files.createDirectory(folder.resolve("disk"));
            lab.run("run", "mount", "-t", "tmpfs", "-o", "size=100m", "small", disk);
            lab.init(disk, 1);
            assertThat(lab.lowtide("doctor").endsWith(0).out()).contains("kvm3 has a BMC that answers");
            Program service = lab.lowtide("run").awaitText("DONE: Put");
            // The other empty host is the spare that init asks for.
            lab.awaitHosts(hosts -> assertThat(hosts.values()).containsExactlyInAnyOrder("web", "", "off"));
            lab.awaitStatus("1 asleep");
            lab.call("pause").endsWith(0);

            lab.run("run", "sh", "-c", "! head -c 100M /dev/zero > \"$0\"", disk.resolve("filler"));
            service.endsWith(1);
            assertThat(lab.lowtide("run").endsWith(1).err()).contains("MiB free");
            lab.run("run", "rm", disk.resolve("filler"));
            lab.lowtide("run").awaitText("Watching");
            assertThat(lab.lowtide("status").endsWith(0).out()).contains("1 asleep", "paused");
            lab.lowtide("wake-all").endsWith(0);
            lab.awaitHosts("web", "", "");
        }
    }

    @Test
    void aPortableGuestMovesToTheClusterWithCleanerPowerWhileASecondAgentStandsBy() throws IOException {
        try (Lab lab = new Lab(folder)) {
            lab.guest("kvm1", "web", "plain");
            lab.guest("kvm2", "db", "plain");
            lab.lowtide("up", "--federation-broker").awaitText("Lowtide is ready");
            String shared =
                    "federation: lab\nobjective: carbon\nofferIntervalSeconds: 10\napplications: {web: {portable: true}}\nco2GramsPerKwh: ";
            lab.configure(shared + "900\n", "--cluster", "coal");
            lab.configure(shared + "20\n", "--cluster", "wind");
            List<String> coal = Program.words(
                    "agent",
                    "--cluster",
                    "coal",
                    Lab.libvirt("kvm1"),
                    "--libvirt-peer",
                    "wind/kvm2=qemu+ssh://kvm2/system",
                    "--trust",
                    "move",
                    "--state");
            Program acting = lab.lowtide(coal, "first").awaitText("Watching");
            await().atMost(Program.PATIENCE)
                    .pollInterval(Duration.ofSeconds(1))
                    .untilAsserted(() -> assertThat(lab.call("status", "--cluster", "coal")
                                    .endsWith(0)
                                    .out())
                            .contains("kvm1"));
            Program standby = lab.lowtide(coal, "second").awaitText("stands by");

            lab.lowtide("agent", "--cluster", "wind", Lab.libvirt("kvm2"), "--trust", "move", "--state", "wind");
            lab.run("load", "web", 2);
            acting.awaitText("DONE: Move web from kvm1 to kvm2 in cluster wind");
            assertThat(standby.err()).doesNotContain("Move web");
            lab.awaitHosts("", "db web", "");
        }
    }
}
