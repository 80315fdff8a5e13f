package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.ResourceLock;

/** Mistakes and work by hand that must cost no guest and no server, on real libvirt, QEMU and IPMI. */
@Tag("lab")
@Order(2)
class LabSafetyIT {
    private static final String KEEP_KVM1 = "servers: {kvm1: {neverSleep: true}}\n";
    private static final Map<String, String> HOSTS = Stream.of("kvm1", "kvm2", "kvm3")
            .collect(Collectors.toMap(host -> host, host -> "qemu+ssh://" + host + "/system"));

    @TempDir
    Path folder;

    @Test
    void hostsWhoseBmcsAreSwappedStayOnWhileTheOtherSleeps() throws IOException {
        try (Lab lab = new Lab(folder)) {
            lab.guest("kvm1", "web", "plain");
            lab.guest("kvm1", "db", "plain");
            assertThat(lab.doctor("kvm3", HOSTS)
                            .awaitText("the agent runs on it")
                            .out())
                    .containsPattern("kvm3.*the agent runs on it");
            assertThat(lab.doctor("", Map.of("kvm1", HOSTS.get("kvm1"), "kvm2", HOSTS.get("kvm1")))
                            .endsWith(1)
                            .out())
                    .containsPattern("FAIL.*kvm[12].*kvm[12]");
            assertThat(lab.doctor("", Map.of("kvm1", HOSTS.get("kvm1"), "kvm2", "qemu+ssh://root@kvm1/system"))
                            .endsWith(1)
                            .out())
                    .containsPattern("FAIL.*kvm2.*kvm1");

            replace(lab.file("servers.csv"), "(?s)kvm1-bmc(.*)kvm3-bmc", "kvm3-bmc$1kvm1-bmc");
            assertThat(lab.doctor("", HOSTS).endsWith(1).out()).containsPattern("FAIL.*kvm3.*is that of kvm1");
            lab.leader();
            lab.configure(KEEP_KVM1);
            lab.libvirtAgent("--trust", "power")
                    .awaitText("kvm3 needs attention: the BMC that was given for it is that of kvm1")
                    .awaitText("DONE: Put kvm2 to sleep");
            lab.awaitHosts("db web", "off", "");
            assertThat(lab.powerCommands()).containsExactly("kvm2 set shutdown 1");
        }
    }

    /** Lowtide cannot check beforehand which host a hook switches, so it learns of the swap only from its effect. */
    @Test
    void theWrongHostIsSwitchedOnAgainAndTheClusterPauses() throws IOException {
        try (Lab lab = new Lab(folder)) {
            lab.guest("kvm1", "web", "plain");

            Path hooks = Files.copy(Program.ROOT.resolve("examples/hooks/libvirt.yaml"), folder.resolve("hooks.yaml"));
            replace(
                    hooks,
                    "\\[ipmitool, (.*)\"\\{server}-bmc\"",
                    "[sh, -c, 'exec ipmitool -H \"\\$(echo \"\\$0\" | tr 23 32)\" \"\\$@\"', \"{server}-bmc\", -I, lanplus, -C, \"3\"");
            lab.leader();
            lab.configure("servers: {kvm1: {neverSleep: true}, kvm3: {neverSleep: true}}\n");
            lab.lowtide("agent", Lab.libvirt("kvm1", "kvm2", "kvm3"), "--act", hooks)
                    .awaitText("The cluster is paused for kvm2");
            lab.awaitHosts("web", "", "");
            lab.awaitStatus("paused");
            assertThat(lab.powerCommands())
                    .containsSubsequence("kvm3 set shutdown 1", "kvm3 set power 1")
                    .containsOnlyOnce("kvm3 set shutdown 1");
        }
    }

    @Test
    void autostartMovesWithItsGuestAndOneThatWasLeftBehindKeepsItsHostOn() throws IOException {
        try (Lab lab = new Lab(folder)) {
            lab.guest("kvm2", "db", "plain");
            lab.guest("kvm3", "web", "plain");
            lab.run("on", "kvm2", "virsh", "autostart", "db");
            lab.run("on", "kvm3", "virsh", "autostart", "web");
            moveByHand(lab, "web", "kvm3", "kvm1");
            String cause = "a wake would start web, which is defined on it with autostart and runs on kvm1";
            assertThat(lab.doctor("", HOSTS).awaitText(cause).out()).contains("kvm3");

            lab.leader();
            lab.configure(KEEP_KVM1);
            Program agent = lab.libvirtAgent("--trust", "power").awaitText("DONE: Put kvm2 to sleep");
            lab.awaitHosts("db web", "off", "web(shut off)");
            lab.awaitStatus(cause);
            assertThat(lab.run("on", "kvm1", "virsh", "list", "--name", "--autostart")
                            .strip())
                    .isEqualTo("db");

            lab.run("on", "kvm3", "virsh", "start", "web");
            agent.awaitText("needs attention: web runs on");
            assertThat(lab.powerCommands()).containsExactly("kvm2 set shutdown 1");
        }
    }

    @Test
    void whatAnOperatorDoesByHandIsRespectedAndWhatIsUnknownIsNotCalledAsleep() throws IOException {
        try (Lab lab = new Lab(folder)) {
            lab.guest("kvm1", "web", "plain");
            lab.leader();
            lab.configure(KEEP_KVM1);
            Program agent = lab.libvirtAgent("--trust", "power", "--timeout", "20s");
            lab.awaitStatus("2 asleep");

            lab.run("shutdown-delay", "kvm3", "never");
            lab.run("power-on", "kvm3");
            lab.awaitStatus("lowtide clear kvm3");
            // kvm2's wake takes longer to fail than kvm3 would have taken to be shut down again.
            Files.writeString(lab.file("kvm2/etc-libvirt/libvirtd.conf"), "not a setting\n");
            lab.configure("servers: {kvm1: {neverSleep: true}, kvm2: {neverSleep: true}}\n");
            agent.awaitText("The wake of kvm2");
            lab.awaitStatus("0 asleep");
            assertThat(lab.powerCommands()).containsOnlyOnce("kvm3 set shutdown 1");

            lab.call("clear", "kvm3").endsWith(0);
            await().atMost(Program.PATIENCE)
                    .until(() -> Collections.frequency(lab.powerCommands(), "kvm3 set shutdown 1") == 2);
            moveByHand(lab, "web", "kvm1", "kvm3", "--undefinesource");
            agent.awaitText("kvm3 has been told to shut down, and now holds web")
                    .awaitText("from kvm3 to kvm1: kvm3 may still act on an earlier shutdown");
            lab.awaitHosts("web", "", "");
        }
    }

    @Test
    @ResourceLock(Lab.BUSY_GUESTS)
    void afterTheDataFolderIsLostOverloadStillWakesASleeper() throws IOException {
        try (Lab lab = new Lab(folder)) {
            lab.guest("kvm1", "web", "plain");
            lab.guest("kvm1", "db", "plain");
            Path data = folder.resolve("data");
            lab.init(data, 0);
            Program service = lab.lowtide("run").awaitText("Watching");
            lab.awaitHosts(hosts -> assertThat(hosts.values()).containsExactlyInAnyOrder("db web", "off", "off"));
            service.kill();

            lab.run("run", "rm", "-r", data);
            service = lab.lowtide("run").awaitText("Watching");
            lab.awaitStatus("2 asleep");
            lab.run("load", "web", 6);
            lab.run("load", "db", 6);
            service.awaitText("DONE: Wake").awaitText("DONE: Move");
            lab.awaitHosts(hosts -> assertThat(hosts.values()).contains("db", "web"));

            service.kill();
            lab.run("run", "rm", "-r", data);
            assertThat(lab.lowtide("wake-all").endsWith(0).out()).contains("All 3 servers are up", "lowtide resume");
            lab.lowtide("run").awaitText("Watching");
            lab.awaitStatus("paused");
        }
    }

    @Test
    void aSleeperThatIsTakenOutOfTheFileIsToldOfUntilItIsForgotten() throws IOException {
        try (Lab lab = new Lab(folder)) {
            lab.guest("kvm1", "web", "plain");
            lab.init(folder.resolve("data"), 0);
            Program service = lab.lowtide("run").awaitText("Watching");
            lab.awaitHosts("web", "off", "off");
            service.awaitText("DONE: Put kvm2 to sleep").awaitText("DONE: Put kvm3 to sleep");
            service.kill();

            replace(folder.resolve("lowtide.yaml"), "(?m)^ +\"?kvm3\"?:.*\\n", "");
            service = lab.lowtide("run").awaitText("it is asleep and no longer among");
            assertThat(lab.lowtide("wake-all").endsWith(1).err())
                    .contains("'lowtide forget kvm3'", "must be switched on by hand: kvm3");

            lab.call("forget", "kvm3").endsWith(0);
            service.awaitText("so it is dropped");
            assertThat(lab.lowtide("wake-all").endsWith(0).out()).contains("All 2 servers are up");
        }
    }

    private static void moveByHand(Lab lab, String guest, String source, String target, String... flags) {
        lab.run(
                "on",
                source,
                "virsh",
                "migrate",
                "--live",
                "--persistent",
                List.of(flags),
                guest,
                "qemu+ssh://" + target + "/system");
    }

    private static void replace(Path file, String pattern, String replacement) throws IOException {
        String before = Files.readString(file);
        assertThat(before).containsPattern(pattern);
        Files.writeString(file, before.replaceAll(pattern, replacement));
    }
}
