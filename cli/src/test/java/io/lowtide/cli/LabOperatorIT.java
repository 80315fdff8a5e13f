package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.MaintenanceStep;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.console.browser.Browser;
import io.lowtide.event.Commands;
import io.lowtide.event.JsonWriter;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;

/** An operator in charge of real libvirt hosts. */
@Tag("lab")
@Order(2)
class LabOperatorIT {
    private static final int PAGE_PORT = 8080;

    @TempDir
    Path folder;

    @Test
    void inABrowserOneProposalIsRejectedAndAnotherApprovedAndTheHistoryOutlastsARestart() throws Exception {
        try (Lab lab = new Lab(folder);
                Browser browser = new Browser()) {
            lab.guest("kvm1", "web", "plain");
            lab.guest("kvm2", "db", "plain");
            lab.guest("kvm3", "mail", "plain");
            lab.init(folder.resolve("data"), 0, "approval: power", "servers: {kvm1: {neverSleep: true}}");
            lab.lowtide("passwd", "kim").type("a long password\n").endsWith(0);
            Program service = lab.lowtide("run").awaitText("Watching");
            String url = lab.forward(PAGE_PORT);
            browser.driver.get(url);
            browser.awaitText("proposal-list", "Empty kvm2 and switch it off", "Empty kvm3 and switch it off");
            assertThat(browser.driver.findElements(By.cssSelector("[data-action]")))
                    .isEmpty();
            assertThat(
                            browser.driver.executeAsyncScript(
                                    "request('clusters/default/commands', {action: 'approve', target: 'p1'}).catch(e => e.status).then(arguments[0])"))
                    .isEqualTo(401L);

            browser.signIn("kim", "a long password");
            String rejected = proposalToEmpty(lab, "kvm2");
            browser.act("reject", rejected);
            browser.awaitText("notice", "Rejected " + rejected);
            String approved = proposalToEmpty(lab, "kvm3");
            assertThat(lab.hosts().values()).containsExactly("web", "db", "mail");
            browser.act("approve", approved);
            browser.awaitText("headline", "2 of 3 servers on");
            browser.awaitText("subline", "1 asleep");
            lab.awaitHosts(hosts -> assertThat(hosts).containsEntry("kvm3", "off"));
            assertThat(lab.powerCommands()).containsExactly("kvm3 set shutdown 1");

            service.kill();
            lab.lowtide("run").awaitText("Watching");
            browser.driver.get(url + "#view=history");
            browser.driver.navigate().refresh();
            browser.awaitText(
                    "entries",
                    "DonePut kvm3 to sleep",
                    "DoneMove mail",
                    "Approved " + approved,
                    "Rejected " + rejected,
                    "by kim (page)");
            assertThat(lab.lowtide("history", "--server", "kvm3").endsWith(0).out())
                    .contains("Put kvm3 to sleep")
                    .doesNotContain("Rejected");
        }
    }

    private static String proposalToEmpty(Lab lab, String host) throws IOException {
        String line = await().atMost(Program.PATIENCE)
                .pollInterval(Duration.ofSeconds(1))
                .until(
                        () -> lab.call("proposals", "--json")
                                .endsWith(0)
                                .out()
                                .lines()
                                .filter(each -> each.contains("Empty " + host))
                                .findFirst(),
                        Optional::isPresent)
                .orElseThrow();
        return new ObjectMapper().readTree(line).path("id").asText();
    }

    @Test
    void maintainRestartsEveryHostOnceThoughItIsKilledOrCalledDoneTooSoon() throws IOException {
        try (Lab lab = new Lab(folder)) {
            lab.guest("kvm1", "web", "plain");
            lab.guest("kvm2", "db", "plain");
            lab.init(folder.resolve("data"), 1);
            Program service = lab.lowtide("run").awaitText("Watching");
            lab.awaitHosts(hosts -> assertThat(hosts.values()).containsOnlyOnce("off"));
            lab.awaitStatus("1 asleep");
            assertThat(lab.lowtide("maintain", "--dry-run").endsWith(0).out()).contains("kvm1", "kvm2", "kvm3");

            // The second turn's hook waits at a gate, so that the kill meets it at work.
            String hook = """
                    set -e
                    test -z "$(ssh "$1" virsh list --name)"
                    echo "$1" >> restarts
                    while [ "$(wc -l < restarts)" = 2 ] && [ ! -e gate ]; do echo at the gate; sleep 1; done
                    lab=%s
                    "$lab" unplug "$1"
                    "$lab" power-on "$1"
                    """.formatted(Program.ROOT.resolve("lab/lab"));
            Program maintain =
                    lab.lowtide("maintain", "--hook", hook, "--settle", "10s").awaitText("at the gate");
            maintain.kill();
            String atWork = Files.readAllLines(folder.resolve("restarts")).get(1);
            assertThat(lab.lowtide("maintain", "--done", atWork).endsWith(2).err())
                    .contains("still runs on this machine");
            assertThat(lab.lowtide("maintain", "--done", atWork, "--hook-ended")
                            .endsWith(2)
                            .err())
                    .contains("still runs on this machine");
            // This is what a command on another machine sends.
            OperatorCommand done = Commands.maintain(MaintenanceStep.WORK_DONE, atWork);
            lab.lowtide("send")
                    .type(JsonWriter.line(new ClusterEvent("default", System.currentTimeMillis(), done)))
                    .endsWith(0);
            lab.lowtide("tail", "--topic", "dead-letters")
                    .awaitText("the hook for " + atWork + " may still run")
                    .kill();
            service.kill();
            Files.createFile(folder.resolve("gate"));
            lab.lowtide("run").awaitText("Watching");
            lab.lowtide("maintain", "--hook", hook)
                    .awaitText("3 of 3")
                    .awaitText("is done: 3 servers")
                    .endsWith(0);
            assertThat(Files.readAllLines(folder.resolve("restarts")))
                    .containsExactlyInAnyOrder("kvm1", "kvm2", "kvm3");
            lab.awaitHosts(hosts -> assertThat(hosts).hasSize(3));
        }
    }
}
