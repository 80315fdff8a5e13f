package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.lowtide.console.browser.Browser;
import io.lowtide.testing.Program;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;

/** The failure of a real libvirt host, from the loss of its power to its repair. */
@Tag("lab")
@Order(2)
class LabRecoveryIT {
    private static final int PAGE_PORT = 8080;

    @TempDir
    Path folder;

    @Test
    void theGuestsOfAnUnpluggedHostComeBackOnceEachAndTheListEmptiesAfterTheRepair() throws Exception {
        try (Lab lab = new Lab(folder);
                Browser browser = new Browser()) {
            lab.guest("kvm1", "web", "plain");
            lab.guest("kvm2", "db", "plain");
            lab.run("on", "kvm2", "virsh", "autostart", "db");
            lab.init(folder.resolve("data"), 0, "policy: none");
            lab.lowtide("passwd", "kim").type("a long password\n").endsWith(0);
            Program service = lab.lowtide("run").awaitText("Watching");
            lab.awaitStatus("kvm3");
            lab.call("drain", "kvm3").endsWith(0);
            lab.call("drain", "kvm2").endsWith(0);
            lab.awaitHosts("db web", "", "");
            awaitAutostart(lab, "kvm1", "db");
            lab.call("drain", "kvm3", "--undo").endsWith(0);
            assertThat(lab.call("recover", "kvm1", "--confirm-off").endsWith(2).err())
                    .contains("its BMC says that it is on");

            lab.run("unplug", "kvm1");
            browser.driver.get(lab.forward(PAGE_PORT));
            browser.awaitText(
                    "attention-list", "db and web went off with kvm1", "Restart db on kvm3", "Restart web on kvm3");
            assertThat(lab.call("admit", "db").endsWith(1).out()).contains("'lowtide recover kvm1'");
            assertThat(lab.lowtide("recover", "kvm1").endsWith(0).out())
                    .contains("db runs on kvm3", "web runs on kvm3");
            assertThat(lab.call("recover", "kvm1").endsWith(2).err()).contains("no guest left to restart");
            lab.awaitHosts("off", "", "db web");

            browser.awaitText("attention-list", "Do not switch it on yet", "second copy of db", "remove the link");
            Files.delete(lab.file("kvm1/etc-libvirt/qemu/autostart/db.xml"));
            lab.run("power-on", "kvm1");
            lab.awaitHosts("db(shut off) web(shut off)", "", "db web");
            awaitAutostart(lab, "kvm3", "db");
            await().atMost(Program.PATIENCE)
                    .until(() -> !browser.driver.findElement(By.id("attention")).isDisplayed());

            lab.run("unplug", "kvm3");
            browser.signIn("kim", "a long password");
            browser.awaitText("attention-list", "Restart db on kvm1");
            browser.looksRight("guests-down", 2);
            browser.act("recover", "kvm3");
            lab.awaitHosts("db web", "", "off");
            service.awaitText("DONE: Restart db").awaitText("DONE: Restart web");
            assertThat(service.err()).doesNotContain("<domain");
        }
    }

    private static void awaitAutostart(Lab lab, String host, String guest) {
        await().atMost(Program.PATIENCE)
                .pollInterval(Duration.ofSeconds(1))
                .until(() -> lab.run("on", host, "virsh", "list", "--name", "--autostart")
                        .strip()
                        .equals(guest));
    }

    @Test
    void aHostThatFailedAfterTheBackupStaysOffAndTheBackupHasItsDefinitions() throws Exception {
        try (Lab lab = new Lab(folder)) {
            lab.guest("kvm1", "web", "plain");
            lab.guest("kvm2", "db", "plain");
            lab.guest("kvm2", "mail", "plain");
            Path data = folder.resolve("data");
            lab.init(
                    data,
                    0,
                    "servers: {kvm1: {neverSleep: true}, kvm2: {neverSleep: true}}",
                    "applications: {db: {antiAffinityGroups: [apart]}, web: {antiAffinityGroups: [apart]}}");
            Program service = lab.lowtide("run").awaitText("DONE: Put kvm3 to sleep");
            lab.awaitStatus("1 asleep");
            lab.lowtide("backup", "monday.zip").endsWith(0);

            service.kill();
            lab.run("on", "kvm2", "virsh", "autostart", "db");
            lab.run("unplug", "kvm2");
            lab.run("on", "kvm1", "virsh", "create", lab.file("shared/db.xml"));
            lab.run("run", "rm", "-r", data);
            lab.lowtide("restore", "monday.zip").endsWith(0);
            service = lab.lowtide("run").awaitText("Watching");

            // The broken rule needs another host, and kvm2 is never to sleep, so both would have it woken.
            service.awaitText("DONE: Wake kvm3").awaitText("DONE: Move");
            lab.awaitStatus("kvm2 is not used: it is off, and was on in the backup", "mail went off with kvm2");
            assertThat(lab.lowtide("recover", "kvm2").endsWith(0).out())
                    .contains("mail runs on")
                    .doesNotContain("db");
            lab.awaitHosts(hosts -> assertThat(String.join(" ", hosts.values()).split(" "))
                    .containsExactlyInAnyOrder("db", "mail", "web", "off"));
            assertThat(lab.lowtide("wake-all").endsWith(1).err())
                    .contains("kvm2 is not woken", "must stay off until that is ruled out: kvm2")
                    .doesNotContain("must be switched on by hand");
            assertThat(lab.powerCommands()).noneMatch(command -> command.startsWith("kvm2"));
        }
    }
}
