package io.lowtide.console.page;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.Trust;
import io.lowtide.console.browser.Browser;
import io.lowtide.console.signin.UsersFile;
import io.lowtide.event.Commands;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.ResourceLock;
import org.openqa.selenium.By;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.interactions.Actions;

/** The page under an operator's hands: double clicks, ended sessions, a hung service, searches and Back. */
@Tag("interop")
@ResourceLock("operator's browser") // Its tests share one.
class OperatorPageIT {
    private static final String PASSWORD = "a long password";
    private static Browser browser;

    @TempDir
    Path folder;

    private UsersFile users;
    private PagedCluster cluster;

    @BeforeAll
    static void open() {
        browser = new Browser();
    }

    @AfterAll
    static void quit() {
        browser.close();
    }

    private static AppLoad guest(String name) {
        return new AppLoad(name, 900.0, 16_000.0, 4096.0, null);
    }

    /** Of thirty servers, kvm30 sleeps and kvm29 is silent. */
    @BeforeEach
    void start() throws IOException {
        users = new UsersFile(folder.resolve("users"));
        users.write(Map.of("kim", UsersFile.hash(PASSWORD)));
        cluster = new PagedCluster("rack 1", 10, users);
        cluster.settings.setPolicy(PolicyName.NONE);
        cluster.handle(new OperatorCommand(CommandKind.CONFIGURE, null, cluster.settings));
        for (int number = 1; number <= 30; number++) {
            cluster.add("kvm" + number, number == 30 ? null : List.of(guest("web" + (30 - number))), Trust.POWER);
        }
        cluster.awake.get("kvm3").add(guest("Zürich"));
        cluster.stopped.put("kvm4", List.of(new AppLoad("archive", null, 1000.0, 1024.0, null)));
        cluster.run(2);
        cluster.awake.remove("kvm29");
        cluster.run(9);
        browser.driver.get(cluster.url());
        browser.signIn("kim", PASSWORD);
    }

    @AfterEach
    void stop() {
        browser.driver.get("about:blank");
        cluster.close();
    }

    private static Object script(String body) {
        return browser.driver.executeScript(body);
    }

    private static void awaitScript(String body, Object expected) {
        await().atMost(Program.PATIENCE)
                .pollInSameThread()
                .untilAsserted(() -> assertThat(script("return " + body)).isEqualTo(expected));
    }

    private static void search(String text) {
        WebElement box = browser.driver.findElement(By.id("servers-search"));
        box.clear();
        box.sendKeys(text);
    }

    private static void awaitCards(String... names) {
        awaitScript(
                "[...document.querySelectorAll('.card h3 a')].slice(0, " + names.length + ").map(a => a.textContent)",
                List.of(names));
    }

    @Test
    void aHungServiceIsMarkedInViewWhateverTheBrowsersClockSays() {
        script("Date.now = () => 9e12; scrollTo(0, 2000)");
        browser.driver.executeAsyncScript("tryRefresh().then(arguments[0])");
        assertThat(browser.text("warning")).isEmpty();
        synchronized (cluster.view()) {
            browser.awaitText("warning", "does not answer", "stale");
            awaitScript("scrollY > 500 && byId('warning').getBoundingClientRect().top >= 0", true);
        }
        awaitScript("byId('warning').hidden", true);
    }

    @Test
    void aDoubleClickGivesOneCommandAndOpensNothing() {
        browser.awaitText("trust", "Pause");
        new Actions(browser.driver)
                .doubleClick(browser.driver.findElement(By.cssSelector("[data-action=pause]")))
                .perform();
        browser.awaitText("trust", "Resume");
        assertThat(script("return byId('confirm').open")).isEqualTo(false);
        browser.click("[data-action=resume]");
        script("window.landed = 0; document.querySelector('main').addEventListener('click', () => landed++)");
        new Actions(browser.driver)
                .doubleClick(browser.driver.findElement(By.id("confirm-yes")))
                .perform();
        browser.awaitText("notice", "Resumed");
        assertThat(script("return landed")).isEqualTo(0L);
        assertThat(cluster.commands)
                .map(OperatorCommand::getKind)
                .containsExactly(CommandKind.PAUSE, CommandKind.RESUME);
    }

    @Test
    void anEndedSessionIsSaidAndCancelForgetsThePassword() throws IOException {
        users.write(Map.of("kim", UsersFile.hash("another password")));
        browser.awaitText("account", "Your session has ended");
        browser.click("#open-sign-in");
        browser.driver.findElement(By.name("password")).sendKeys("typed");
        browser.click("#sign-in [data-close]");
        assertThat(browser.driver.findElement(By.name("password")).getDomProperty("value"))
                .isEmpty();
    }

    @Test
    void ordersShowAndOnlyButtonsThatWorkAreOffered() throws IOException {
        cluster.send("", new OperatorCommand(CommandKind.PAUSE, null, null));
        cluster.send("", Commands.wake("kvm30", Duration.ofDays(30)));
        cluster.send("", Commands.pin("web29", true));
        browser.awaitText(
                "order-list",
                "kvm30: It is kept awake",
                "The wake waits for the pause to end",
                "web29: It is pinned to kvm1");
        assertThat(browser.text("order-list") + browser.text("attention-list"))
                .doesNotContain("'lowtide clear", "'lowtide recover");
        browser.looksRight("orders", 2);
        browser.print("orders");
        browser.driver.get(cluster.url() + "#server=kvm30");
        browser.act("wake", "kvm30");
        browser.awaitText("notice", "An earlier order keeps kvm30 awake for longer");
        cluster.send("", Commands.wake("kvm2", Duration.ofDays(30)));
        cluster.send("", new OperatorCommand(CommandKind.DRAIN, "kvm2", null));
        browser.driver.get(cluster.url() + "#");
        browser.awaitText(
                "order-list", "kvm2: It is drained. Its guests leave when the pause has ended. It is kept awake");
        browser.driver.get(cluster.url() + "#server=kvm29");
        browser.awaitText("headline", "kvm29");
        assertThat(browser.driver.findElements(By.cssSelector("#detail [data-action]")))
                .map(button -> button.getDomAttribute("data-action"))
                .contains("drain")
                .doesNotContain("wake");
        browser.driver.get(cluster.url() + "#view=savings");
        browser.awaitText("export", "--cluster 'rack 1'");
    }

    @Test
    void aSearchPutsAnExactNameFirstAndBackKeepsItAndThePlace() {
        search("zurich");
        awaitCards("kvm3");
        search("off");
        awaitCards("kvm30");
        search("archive");
        browser.awaitText("servers-count", "1 of 30");
        browser.awaitText("servers", "archive (stopped)");
        search("web1");
        awaitCards("kvm29", "kvm11");
        awaitScript("[...document.querySelectorAll('.exact')].map(a => a.textContent)", List.of("web1"));
        Object place = script("scrollTo(0, 400); return scrollY");
        script("document.querySelector('.card h3 a').click()");
        browser.awaitText("headline", "Server kvm29");
        awaitScript("scrollY", 0L);
        browser.driver.navigate().back();
        awaitScript(
                "[byId('servers-search').value, scrollY, byId('view-cluster').hidden]", List.of("web1", place, false));
        assertThat(place).isEqualTo(400L);
    }
}
