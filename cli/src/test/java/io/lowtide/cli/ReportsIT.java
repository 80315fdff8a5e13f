package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.lowtide.console.browser.Browser;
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
}
