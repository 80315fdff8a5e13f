package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.lowtide.avro.AppLoad;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.MoveLimits;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Settings;
import io.lowtide.avro.Tick;
import io.lowtide.config.Profiles;
import io.lowtide.event.Defaults;
import io.lowtide.leader.core.Leader;
import io.lowtide.leader.status.Health;
import io.lowtide.leader.status.StatusCache;
import io.lowtide.leader.status.StatusServer;
import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.openqa.selenium.By;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.logging.LogType;

/** The status page and the reports in headless Chromium. Pictures of them go to target/screenshots. */
@Tag("interop")
class PagesIT {
    private static final String HOSTILE = "<img src=x onerror=alert(1)></script>";
    private static ChromeDriver browser;

    @TempDir
    Path folder;

    @BeforeAll
    static void open() {
        ChromeOptions options = new ChromeOptions()
                .setBinary("/usr/bin/chromium")
                .addArguments(
                        "--headless",
                        "--disable-gpu",
                        "--disable-dev-shm-usage",
                        "--no-first-run",
                        "--disable-background-networking",
                        "--disable-component-update",
                        "--disable-sync",
                        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1");
        if (System.getProperty("user.name").equals("root")) {
            options.addArguments("--no-sandbox");
        }
        browser = new ChromeDriver(
                new ChromeDriverService.Builder()
                        .usingDriverExecutable(new File("/usr/bin/chromedriver"))
                        .build(),
                options);
    }

    @AfterAll
    static void quit() {
        browser.quit();
    }

    private static String text(String id) {
        return (String) browser.executeScript("return document.getElementById(arguments[0]).textContent", id);
    }

    private static void looksRight(String name, int charts) throws IOException {
        for (int width : List.of(1280, 390)) {
            browser.executeCdpCommand(
                    "Emulation.setDeviceMetricsOverride",
                    Map.of(
                            "width",
                            width,
                            "height",
                            width > 400 ? 2500 : 4200,
                            "deviceScaleFactor",
                            1,
                            "mobile",
                            false));
            await().pollInSameThread()
                    .until(
                            () -> (Boolean)
                                    browser.executeScript(
                                            "return document.documentElement.scrollWidth <= innerWidth && [...document.querySelectorAll('canvas')].every(c => c.clientWidth === c.closest('.chart').clientWidth)"));
            Files.write(
                    Files.createDirectories(Program.ROOT.resolve("cli/target/screenshots"))
                            .resolve(name + "-" + width + ".png"),
                    browser.getScreenshotAs(OutputType.BYTES));
        }
        assertThat(browser.findElements(By.cssSelector(".chart[_echarts_instance_]")))
                .hasSize(charts);
        assertThat(browser.findElements(By.tagName("img"))).isEmpty();
        assertThat(browser.manage().logs().get(LogType.BROWSER).getAll()).isEmpty();
    }

    @Test
    void theStatusPageShowsAThousandServersWithNamesAsText() throws Exception {
        StatusCache cache = new StatusCache();
        Leader leader = new Leader("rack/" + HOSTILE);
        long startMs = System.currentTimeMillis() - 1_800_000;
        Random random = new Random(1);
        Deque<ClusterStatus> statuses = new ArrayDeque<>();
        Consumer<ClusterEvent> feed = event -> {
            Leader.Result result = leader.handle(event);
            Stream.ofNullable(result.status()).forEach(statuses::add);
            Stream.of(
                            result.decisions(),
                            result.planned() ? leader.serverPages() : List.of(),
                            Stream.ofNullable(result.status()).toList())
                    .flatMap(List::stream)
                    .forEach(cache::update);
        };
        Settings settings = Defaults.settings();
        settings.setFederation("europe");
        feed.accept(new ClusterEvent("c", startMs, new OperatorCommand(CommandKind.CONFIGURE, null, settings)));
        IntFunction<String> name = server -> server == 0 ? HOSTILE : "kvm" + server;
        for (int server = 0; server < 1000; server++) {
            ServerProfile profile = Profiles.generic(name.apply(server), 10_000, null);
            profile.setAsleep(server >= 700);
            feed.accept(new ClusterEvent("c", startMs, profile));
        }
        for (int minute = 0; minute <= 30; minute++) {
            long timeMs = startMs + 60_000L * minute;
            for (int server = minute == 0 ? 0 : 1; server < 700; server++) {
                feed.accept(new ClusterEvent(
                        "c",
                        timeMs,
                        new LoadReport(
                                name.apply(server),
                                List.of(new AppLoad(
                                        "app" + server,
                                        13.0 * server * (0.9 + 0.2 * random.nextDouble()),
                                        10_000.0,
                                        1024.0,
                                        null,
                                        server == 1 ? new MoveLimits("its disk " + HOSTILE, Map.of()) : null)),
                                List.of(),
                                null)));
            }
            feed.accept(new ClusterEvent("c", timeMs, new Tick(true)));
        }
        // The policy may have woken a few for relief.
        int awake = statuses.getLast().getServersAwake();
        assertThat(awake).isBetween(700, 710);
        Health health = new Health();
        health.addReadiness(() -> Optional.of("starting"));
        try (StatusServer server = new StatusServer(
                new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), cache, health, null, null, null)) {
            String url = "http://127.0.0.1:" + server.port();
            assertThat(List.of(
                            Up.get(url + "/healthz").statusCode(),
                            Up.get(url + "/readyz").statusCode(),
                            Up.get(url + "/api/v1/clusters/none").statusCode()))
                    .containsExactly(200, 503, 404);
            browser.get(url);
            await().pollInSameThread().until(() -> text("servers-count").startsWith("1,000 of 1,000"));
            assertThat(text("headline")).contains(HOSTILE, awake + " of 1,000 servers awake");
            assertThat(text("attention-list"))
                    .startsWith(HOSTILE + ": Silent")
                    .contains("app1 on kvm1 cannot move: its disk " + HOSTILE);
            assertThat(text("tiles"))
                    .containsPattern("[1-9][\\d.]* kWhsaved since")
                    .contains("EUR", "CO₂");
            assertThat(text("clusters")).contains(awake + " of 1000");
            assertThat(text("decisions")).contains("emptying it saves");
            looksRight("status", 3);
            browser.findElement(By.id("servers-search")).sendKeys("app699");
            assertThat(text("servers-count")).isEqualTo("1 of 1,000");
            assertThat(text("servers")).contains("kvm699awake");
            browser.get("about:blank");
        }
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
        Program.lowtide(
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
        browser.get(folder.resolve("out/report.html").toUri().toString());
        double savedKwh = new ObjectMapper()
                .readTree(folder.resolve("out/summary.json").toFile())
                .path("saved_kwh")
                .asDouble();
        assertThat(Double.parseDouble(text("headline").split(" ")[0])).isCloseTo(savedKwh, within(0.05));
        assertThat(text("command")).startsWith("lowtide replay t.csv --engine direct");
        assertThat(text("comparison")).contains("careful", "bold", "spareServers=1");
        assertThat(text("assumed")).contains("No quorum");
        assertThat(text("heat-title")).isEqualTo("Each server's load");
        looksRight("replay", 5);
        assertThat(
                        browser.executeScript(
                                "return echarts.getInstanceByDom(byId('classes')).getModel().getComponent('yAxis').axis.scale.getExtent()[1]"))
                .as("the top of the stacked classes")
                .isEqualTo(40L);
        browser.findElement(By.id("decisions-search")).sendKeys("admit onerror");
        assertThat(text("decisions-count")).startsWith("1 of ");
        assertThat(text("decisions")).contains("Start " + HOSTILE);
    }

    @ParameterizedTest
    @CsvSource({"paper --seeds 1, 7, 11", "sweep --synthetic-apps 60, 7, 13"})
    void anExperimentsReportHasItsTable(String arguments, int charts, int rows) throws IOException {
        Program.lowtide(folder, "experiment", List.of(arguments.split(" ")), "--out", "out")
                .endsWith(0);
        browser.get(folder.resolve("out/report.html").toUri().toString());
        assertThat(browser.findElements(By.cssSelector("#results tbody tr"))).hasSize(rows);
        looksRight(arguments.split(" ")[0], charts);
    }
}
