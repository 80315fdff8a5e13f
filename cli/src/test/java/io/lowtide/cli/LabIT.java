package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Lowtide on real libvirt, QEMU and IPMI. */
@Tag("lab")
class LabIT {
    @TempDir
    Path folder;

    @Test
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
            lab.lowtide("pause").endsWith(0);
            Program moving = lab.libvirtAgent("--trust", "move").awaitText("REFUSED (the leader has withdrawn it)");
            lab.awaitHosts("web", "db", "mail");
            lab.lowtide("resume").endsWith(0);
            lab.awaitHosts("", "db mail web", "");
            await().atMost(Program.PATIENCE)
                    .until(() -> lab.lowtide("status").endsWith(0).out().contains("switching it off would save"));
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
                    .hasEntrySatisfying("kvm2", guests -> assertThat(guests).matches("(db|web) spare\\(shut off\\)")));
            assertThat(agent.err()).contains("Stopped on it: spare");
            assertThat(lab.lowtide("status").endsWith(0).out()).contains("0 asleep");
            assertThat(lab.lowtide("admit", "spare", "--cpu-mhz", 100)
                            .endsWith(0)
                            .out())
                    .startsWith("Start spare on kvm2");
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
            await().atMost(Program.PATIENCE)
                    .until(() -> lab.lowtide("status").endsWith(0).out().contains("kvm1"));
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
            Program agent = lab.libvirtAgent("--trust", "power");
            await().atMost(Program.PATIENCE)
                    .until(() -> lab.lowtide("status").endsWith(0).out().contains("kvm3"));
            // With kvm3 out of the way at first, the target is known.
            lab.lowtide("drain", "kvm3").endsWith(0);
            lab.lowtide("drain", "kvm1");
            lab.awaitHosts("big", "big(paused)", "");
            lab.lowtide("drain", "kvm3", "--undo").endsWith(0);
            lab.run("unplug", "kvm2");
            agent.awaitText("FAILED").awaitText("kvm2 is not used: its BMC says that it is off");
            lab.awaitHosts("big", "off", "big(paused)");
            agent.kill();
            agent = lab.libvirtAgent("--trust", "power")
                    .awaitText("is followed to its end")
                    .awaitText("DONE: Move big");
            lab.awaitHosts("", "off", "big");
            lab.run("on", "kvm3", "virsh", "migrate-setspeed", "big", 1);
            lab.lowtide("drain", "kvm1", "--undo").endsWith(0);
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
    void theExampleHooksConsolidateAClusterThatPrometheusWatches() throws IOException {
        try (Lab lab = new Lab(folder)) {
            lab.guest("kvm1", "web", "plain");
            lab.guest("kvm2", "db", "plain");
            lab.run("monitor");
            lab.leader();
            lab.configure("servers: {kvm2: {neverSleep: true}}\n");
            lab.lowtide(
                            "agent",
                            "--prometheus",
                            "http://127.0.0.1:9090",
                            "--preset",
                            "libvirt",
                            "--rate-window",
                            "8s",
                            "--act",
                            Program.ROOT.resolve("examples/hooks/libvirt.yaml"))
                    .awaitText("DONE: Move web")
                    .awaitText("DONE: Put kvm1 to sleep");
            lab.awaitHosts("off", "db web", "off");
        }
    }
}
