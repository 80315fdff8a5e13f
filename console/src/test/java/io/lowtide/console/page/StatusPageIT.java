package io.lowtide.console.page;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.Approval;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.MoveLimits;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.Trust;
import io.lowtide.console.browser.Browser;
import io.lowtide.console.signin.UsersFile;
import io.lowtide.testing.HttpCalls;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.ResourceLock;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.openqa.selenium.By;

/** The status page in a real browser, over a real leader. */
@Tag("interop")
@ResourceLock("browser") // Its tests share one.
class StatusPageIT {
    private static final String HOSTILE = "<img src=x onerror=alert(1)></script>";
    private static final List<String> ROLES = List.of("web", "db", "mail", "build", "cache", "wiki", "dns");
    private static Browser browser;

    @TempDir
    Path folder;

    @BeforeAll
    static void open() {
        browser = new Browser();
    }

    @AfterAll
    static void quit() {
        browser.close();
    }

    private PagedCluster cluster(String id, int minutes) throws IOException {
        return new PagedCluster(id, minutes, new UsersFile(folder.resolve("users")));
    }

    /** A quarter of the servers sleep, and the others hold three to seven guests. */
    private static void fill(PagedCluster cluster, int servers, Trust trust) {
        cluster.handle(new OperatorCommand(CommandKind.CONFIGURE, null, cluster.settings));
        Random random = new Random(2);
        for (int index = 1; index <= servers; index++) {
            int number = index;
            cluster.add(
                    "kvm" + index,
                    index > servers * 3 / 4
                            ? null
                            : ROLES.stream()
                                    .limit(3 + random.nextInt(5))
                                    .map(role -> new AppLoad(
                                            role + "-" + number,
                                            1500 + 8000 * random.nextDouble(),
                                            16_000.0,
                                            8192.0 * (1 + random.nextInt(4)),
                                            null))
                                    .toList(),
                    trust);
        }
    }

    private static void looksRight(String name, int charts) throws IOException {
        browser.looksRight(name, charts);
        assertThat(
                        browser.driver.executeScript(
                                "return [...document.querySelectorAll('main *')].filter(e => /auto|scroll/.test(getComputedStyle(e).overflow)).length"))
                .as("scroll boxes")
                .isEqualTo(0L);
    }

    @Test
    void anOperatorApprovesByKeyboardAndSeesWhichMoveFailed() throws Exception {
        try (PagedCluster cluster = cluster("rack-1", 90)) {
            cluster.settings.setApproval(Approval.POWER);
            cluster.settings.setSpareServers(1);
            fill(cluster, 12, Trust.POWER);
            cluster.run(90);
            assertThat(cluster.proposalIds)
                    .as("the proposals that noise has let come and go")
                    .hasSizeLessThan(8);
            browser.driver.get(cluster.url());
            browser.awaitText("trust", "switches power", "asks before", "read-only", "lowtide passwd");
            browser.awaitText("proposal-list", "and switch it off");
            assertThat(browser.driver.findElements(By.cssSelector("[data-action]")))
                    .isEmpty();

            new UsersFile(folder.resolve("users")).write(Map.of("kim", UsersFile.hash("a long password")));
            browser.signIn("kim", "a long password");
            browser.awaitText("proposal-list", "Approve");
            looksRight("status-12", 2);
            browser.driver.findElement(By.cssSelector("[data-action=approve]")).sendKeys("\n");
            browser.driver.switchTo().activeElement().sendKeys("\n");
            browser.awaitText("notice", "Approved p");

            // A burst on a target may delay the start.
            for (int minutes = 0; minutes < 10 && cluster.decisions.isEmpty(); minutes++) {
                cluster.run(1);
            }
            Decision failed = cluster.decisions.get(0);
            cluster.end(cluster.decisions.get(1), OutcomeKind.DONE, "");
            cluster.end(failed, OutcomeKind.FAILED, "the link to its storage is down");
            cluster.run(1);
            browser.driver.get(cluster.url() + "#server=" + failed.getSourceServerId());
            browser.awaitText(
                    "entries",
                    "FailedNot done: Move " + failed.getAppId(),
                    "the link to its storage is down",
                    "DoneMove",
                    "by kim (page)");
            looksRight("server", 1);
            browser.driver.get(cluster.url() + "#guest=" + failed.getAppId());
            browser.click("[data-action=pin]");
            browser.awaitText("detail", "Unpin", "GiB", "Change over the window", "Forecast");
            assertThat(
                            browser.driver.executeScript(
                                    "return echarts.getInstanceByDom(byId('load')).getOption().series.filter(s => s.data.some(([, mhz]) => mhz)).map(s => s.name)"))
                    .isEqualTo(List.of("CPU", "Forecast", "Change over the window"));
            looksRight("guest", 1);
            browser.driver.get(cluster.url() + "#view=savings");
            browser.awaitText("months", "kWh", "EUR");
            looksRight("savings", 1);
            browser.driver.get("about:blank");
        }
    }

    @Test
    void anOperatorVouchesThatASilentServerIsOffAndThenRestartsItsGuests() throws Exception {
        try (PagedCluster cluster = cluster("rack-1", 12)) {
            cluster.settings.setPolicy(PolicyName.NONE);
            cluster.handle(new OperatorCommand(CommandKind.CONFIGURE, null, cluster.settings));
            cluster.add("kvm1", List.of(new AppLoad("db", 900.0, 16_000.0, 4096.0, null)), Trust.MOVE);
            cluster.add("kvm2", List.of(), Trust.MOVE);
            cluster.run(2);
            cluster.awake.remove("kvm1");
            cluster.run(10);
            new UsersFile(folder.resolve("users")).write(Map.of("kim", UsersFile.hash("a long password")));
            browser.driver.get(cluster.url());
            browser.signIn("kim", "a long password");
            browser.awaitText("attention-list", "kvm1 does not report", "It is off");

            browser.act("confirm-off", "kvm1");
            cluster.run(1);
            browser.awaitText("attention-list", "an operator says that it is off", "Restart db on kvm2");
            assertThat(cluster.decisions).noneMatch(decision -> decision.getKind() == DecisionKind.ADMIT);

            browser.act("recover", "kvm1");
            browser.awaitText("notice", "Began to restart db on kvm2");
            browser.driver.get("about:blank");
        }
    }

    @Test
    void adviceIsCalledAdviceAndIsKeptApartFromWhatIsReal() throws Exception {
        try (PagedCluster cluster = cluster("rack-1", 12)) {
            cluster.handle(new OperatorCommand(CommandKind.CONFIGURE, null, cluster.settings));
            cluster.add("kvm1", List.of(new AppLoad("db", 9000.0, 16_000.0, 40_960.0, null)), Trust.ADVISE);
            cluster.add("kvm2", List.of(new AppLoad("web", 900.0, 16_000.0, 20_480.0, null)), Trust.ADVISE);
            cluster.run(2);
            browser.driver.get(cluster.url());
            browser.awaitText("trust", "Advice only", "minutes");
            cluster.run(12);
            browser.awaitText("plan", "Advice", "If you carried it out");
            assertThat(browser.text("servers"))
                    .contains("Memory40 GiB of", "Memory20 GiB of", "web → kvm1", "web ← kvm2")
                    .doesNotContain("60 GiB");
            assertThat(browser.text("tiles"))
                    .contains(browser.driver
                                    .findElements(By.cssSelector("#plan li"))
                                    .size() + "steps advised");
            looksRight("advice", 2);
            browser.driver.get("about:blank");
        }
    }

    @ParameterizedTest
    @CsvSource({"1000, 30", "10000, 6"})
    void aLargeClusterIsShownInPagesWithNamesAsText(int servers, int minutes) throws Exception {
        try (PagedCluster cluster = cluster("rack/" + HOSTILE, minutes)) {
            cluster.settings.setApproval(Approval.POWER);
            cluster.settings.setFederation("europe");
            fill(cluster, servers - 1, Trust.POWER);
            cluster.add(HOSTILE, List.of(new AppLoad("lost", 100.0, 1000.0, 1024.0, null)), Trust.POWER);
            cluster.awake
                    .get("kvm1")
                    .add(new AppLoad(
                            "tied", 100.0, 1000.0, 1024.0, null, new MoveLimits("its disk " + HOSTILE, Map.of())));
            cluster.run(1);
            cluster.awake.remove(HOSTILE);
            cluster.run(minutes - 1);
            browser.driver.get(cluster.url());
            browser.awaitText(
                    "servers-count", String.format(Locale.ROOT, "%,d of %,d servers, page 1", servers, servers));
            assertThat(browser.text("headline")).contains(HOSTILE);
            assertThat(browser.text("attention-list"))
                    .startsWith(HOSTILE + ": " + HOSTILE + " does not report; it held lost");
            assertThat(browser.text("immovable-list")).contains("its disk " + HOSTILE);
            assertThat(browser.text("tiles"))
                    .containsPattern("[1-9][\\d.]* kWhsaved since")
                    .contains("EUR", "CO₂");
            assertThat(browser.text("federation")).contains("europe");
            looksRight("status-" + servers, 2);
            browser.driver.findElement(By.id("servers-search")).sendKeys("mail-699");
            browser.awaitText("servers", "kvm699");
            assertThat(HttpCalls.get(cluster.url() + "metrics").body())
                    .containsPattern("lowtide_server_watts\\{.*server=\"kvm699\"");
            assertThat(HttpCalls.get(cluster.url() + "api/v1/clusters/none").statusCode())
                    .isEqualTo(404);
            browser.driver.get("about:blank");
        }
    }
}
