package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.lowtide.console.browser.Browser;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.ResourceLock;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;

/** The reports in a real browser. */
@Tag("interop")
@ResourceLock("browser") // Its tests share one.
@Order(5)
class ReportsIT {
    private static final String HOSTILE = "<img src=x onerror=alert(1)></script>";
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

    @Test
    void aReplaysReportOpensWithTheAnswerAndCanBeSearched() throws IOException {
        Files.writeString(
                folder.resolve("t.csv"),
                "time,app,cpu_percent\n"
                        + IntStream.range(0, 2400)
                                .mapToObj(row -> 300 * (row / 40) + "," + (row % 40 == 0 ? HOSTILE : "vm" + row % 40)
                                        + "," + (5 + row % 37) + "\n")
                                .collect(Collectors.joining()));
        Jar.lowtide(
                        folder,
                        "replay",
                        "t.csv",
                        "--engine",
                        "direct",
                        "--price",
                        2,
                        "--currency",
                        "<img>",
                        "--out",
                        "out")
                .endsWith(0);
        browser.driver.get(folder.resolve("out/report.html").toUri().toString());
        double savedKwh = new ObjectMapper()
                .readTree(folder.resolve("out/summary.json").toFile())
                .path("saved_kwh")
                .asDouble();
        assertThat(Double.parseDouble(browser.text("headline").split(" ")[0])).isCloseTo(savedKwh, within(0.05));
        assertThat(browser.text("command")).startsWith("lowtide replay t.csv --engine direct");
        assertThat(browser.text("comparison")).contains("careful", "bold", "spareServers=1");
        assertThat(browser.text("assumed")).contains("No quorum");
        assertThat(browser.text("heat-title")).isEqualTo("Each server's load");
        browser.looksRight("replay", 5);
        assertThat(
                        browser.driver.executeScript(
                                "return echarts.getInstanceByDom(byId('classes')).getModel().getComponent('yAxis').axis.scale.getExtent()[1]"))
                .as("the top of the stacked classes")
                .isEqualTo(40L);
        browser.driver.findElement(By.id("decisions-search")).sendKeys("admit onerror");
        assertThat(browser.text("decisions-count")).startsWith("1 of ");
        assertThat(browser.text("decisions")).contains("Start " + HOSTILE);
    }

    @ParameterizedTest
    @CsvSource({"paper --seeds 1, 7, 11", "sweep --synthetic-apps 60, 7, 18"})
    void anExperimentsReportHasItsTable(String arguments, int charts, int rows) throws IOException {
        // It only computes, so it has no deadline that the tests beside it could make it miss.
        Call.lowtide("experiment", List.of(arguments.split(" ")), "--out", folder.resolve("out"))
                .endsWith(0);
        browser.driver.get(folder.resolve("out/report.html").toUri().toString());
        assertThat(browser.driver.findElements(By.cssSelector("#results tbody tr")))
                .hasSize(rows);
        browser.looksRight(arguments.split(" ")[0], charts);
    }

    private static List<String> column(String id, int number) {
        return browser.driver.findElements(By.cssSelector("#" + id + " td:nth-child(" + number + ")")).stream()
                .map(cell -> cell.getDomProperty("textContent"))
                .toList();
    }

    private static void type(String id, String text) {
        browser.driver.findElement(By.id(id)).sendKeys(Keys.chord(Keys.CONTROL, "a"), Keys.DELETE, text);
    }

    @Test
    void everyGuestAndDecisionCanBeReachedAndALostServerShows() throws IOException {
        Files.writeString(
                folder.resolve("t.csv"),
                IntStream.range(0, 36 * 260)
                        .filter(row -> row % 260 > 0 || row / 260 >= 30)
                        .mapToObj(row -> 300 * (row / 260) + ",web" + row % 260 + "," + (5 + row % 13) + "\n")
                        .collect(Collectors.joining("", "time,app,cpu_percent\n", "")));
        Call.lowtide(
                        "replay",
                        folder.resolve("t.csv"),
                        "--engine",
                        "direct",
                        "--no-compare",
                        "--lose",
                        "server-02@2h",
                        "--out",
                        folder.resolve("out"))
                .endsWith(0);
        browser.driver.get(folder.resolve("out/report.html").toUri().toString());
        assertThat(browser.text("guests-count")).startsWith("260 of 260");
        browser.looksRight("loss", 5);
        assertThat(browser.driver.findElement(By.id("failures")).getSize().getHeight())
                .isLessThan(100);
        assertThat(
                        browser.driver.executeScript(
                                "return echarts.getInstanceByDom(byId('heat')).getOption().series[0].data.filter(cell => cell[2] === 6).length"))
                .as("the intervals of the last hour")
                .isEqualTo(12L);
        type("guests-search", "web1");
        assertThat(column("guests", 1)).containsExactly("web1");
        type("decisions-search", "web1");
        assertThat(column("decisions", 4)).isNotEmpty().allMatch(why -> why.matches(".*\\bweb1\\b.*"));
        type("decisions-search", "admit");
        type("decisions-from", "2h 30m");
        assertThat(column("decisions", 4)).singleElement().asString().contains("Start web0 ");
        type("decisions-from", "");
        browser.driver
                .findElement(By.cssSelector("#decisions-pages input"))
                .sendKeys(Keys.chord(Keys.CONTROL, "a"), "999", Keys.TAB);
        assertThat(column("decisions", 4)).last().asString().contains("Start web0 ");
        browser.driver.executeScript(
                "addEventListener('beforeprint', () => { window.printed = [byId('guests').querySelectorAll('tbody tr').length, [...document.querySelectorAll('#failures details')].map(fold => fold.open)]; })");
        browser.driver.executeScript("""
                addEventListener('beforeprint', () => {
                  const canvas = byId('heat').querySelector('canvas');
                  const bytes = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data;
                  window.printsTheLoss = bytes.some((red, at) => at % 4 === 0 && red === 0x9b && bytes[at + 1] === 0x59);
                })""");
        type("guests-search", "");
        browser.print("loss");
        assertThat(browser.driver.executeScript("return printsTheLoss"))
                .as("the last third of the chart is on the paper")
                .isEqualTo(true);
        assertThat(browser.driver.executeScript("return printed")).isEqualTo(List.of(260L, List.of(true)));
    }

    @Test
    void aWhatIfFromAnInventoryHasAReportToo() throws IOException {
        Call.lowtide("replay", Program.ROOT.resolve("examples/rvtools"), "--out", folder.resolve("out"))
                .endsWith(0);
        browser.driver.get(folder.resolve("out/report.html").toUri().toString());
        assertThat(browser.text("headline")).isEqualTo("4 of 9 hosts could be off");
        assertThat(browser.text("basis")).contains("keeping every server awake", "a year", "0.2 EUR");
        assertThat(browser.text("assumed")).contains("120 W");
        browser.looksRight("inventory", 0);
        browser.print("inventory");
    }
}
