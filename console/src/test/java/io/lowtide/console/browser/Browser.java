package io.lowtide.console.browser;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.lowtide.testing.Program;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import org.openqa.selenium.By;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.WebDriverException;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.logging.LogType;

/** Headless Chromium, which can reach nothing but 127.0.0.1. Pictures go to target/screenshots. */
public final class Browser implements AutoCloseable {
    public final ChromeDriver driver;

    public Browser(String... arguments) {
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
                        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
                .addArguments(arguments);
        if (System.getProperty("user.name").equals("root")) {
            options.addArguments("--no-sandbox");
        }
        driver = new ChromeDriver(
                new ChromeDriverService.Builder()
                        .usingDriverExecutable(new File("/usr/bin/chromedriver"))
                        .build(),
                options);
        resize(1280, 900);
    }

    public String text(String id) {
        return (String) driver.executeScript("return document.getElementById(arguments[0]).textContent", id);
    }

    public void awaitText(String id, String... texts) {
        await().atMost(Program.PATIENCE)
                .pollInSameThread()
                .untilAsserted(() -> assertThat(text(id)).contains(texts));
    }

    /** The page redraws itself, so an element may be gone between finding it and the click. */
    public void click(String selector) {
        await().atMost(Program.PATIENCE)
                .pollInSameThread()
                .ignoreExceptionsInstanceOf(WebDriverException.class)
                .until(() -> {
                    driver.findElement(By.cssSelector(selector)).click();
                    return true;
                });
    }

    public void signIn(String user, String password) {
        click("#open-sign-in");
        driver.switchTo()
                .activeElement()
                .sendKeys(user, org.openqa.selenium.Keys.TAB, password, org.openqa.selenium.Keys.ENTER);
        awaitText("account", user, "Sign out");
    }

    /** Presses an action's button, and confirms. */
    public void act(String action, String target) {
        click("[data-action=" + action + "][data-target='" + target + "']");
        click("#confirm-yes");
    }

    private void resize(int width, long height) {
        driver.executeCdpCommand(
                "Emulation.setDeviceMetricsOverride",
                Map.of("width", width, "height", height, "deviceScaleFactor", 1, "mobile", false));
    }

    /** On a phone and on a desktop the page fits the width, draws its charts, and has logged no error. */
    public void looksRight(String name, int charts) throws IOException {
        for (int width : List.of(390, 1280)) {
            resize(width, 900);
            await().atMost(Program.PATIENCE)
                    .pollInSameThread()
                    .until(
                            () -> (Boolean)
                                    driver.executeScript(
                                            "return document.documentElement.scrollWidth <= innerWidth && [...document.querySelectorAll('.chart canvas')].every(c => c.clientWidth === c.closest('.chart').clientWidth)"));
            resize(width, Math.min(7000, (Long) driver.executeScript("return document.documentElement.scrollHeight")));
            Files.write(
                    Files.createDirectories(Path.of("target/screenshots")).resolve(name + "-" + width + ".png"),
                    driver.getScreenshotAs(OutputType.BYTES));
        }
        assertThat(driver.findElements(By.cssSelector(".chart[_echarts_instance_]")))
                .filteredOn(org.openqa.selenium.WebElement::isDisplayed)
                .hasSize(charts);
        assertThat(driver.findElements(By.tagName("img"))).isEmpty();
        assertThat(driver.manage().logs().get(LogType.BROWSER).getAll()).isEmpty();
    }

    @Override
    public void close() {
        driver.quit();
    }

    /** Prints the page on A4, to a PDF beside the pictures. */
    public void print(String name) throws IOException {
        Map<String, Object> printed =
                driver.executeCdpCommand("Page.printToPDF", Map.of("paperWidth", 8.27, "paperHeight", 11.69));
        Files.write(
                Files.createDirectories(Path.of("target/screenshots")).resolve(name + ".pdf"),
                Base64.getDecoder().decode((String) printed.get("data")));
    }
}
