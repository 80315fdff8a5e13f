package io.lowtide.platform.hooks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.lowtide.event.JsonWriter;
import io.lowtide.platform.ClusterObserver;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.GuestControl;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.GuestState;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.Listing;
import io.lowtide.platform.PowerControl;
import io.lowtide.platform.PowerReading;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class HookDriverTest {
    @TempDir
    Path folder;

    /** The script gets a file as $0, and then the names. */
    private Hooks hooks(String key, String script, String... names) {
        return new Hooks(JsonWriter.tree(Map.of(
                "timeoutSeconds",
                script.contains("sleep") ? 1 : 60,
                key,
                Stream.concat(
                                Stream.of(
                                        "sh",
                                        "-c",
                                        script,
                                        folder.resolve("ran").toString()),
                                Arrays.stream(names))
                        .toList())));
    }

    private HookDriver driver(String key, String script, String... names) {
        return new HookDriver(hooks(key, script, names), folder, GuestControl.none(), PowerControl.none());
    }

    @Test
    void aNameFillsOnlyItsOwnArgumentAndAnUnsafeOneIsRefused() {
        HookDriver driver = driver("migrate", "echo \"$@\" >> \"$0\"", "{server}", "{app}", "from={source}");
        assertThat(driver.migrate("c-1", "x", "a", "b").join()).isEqualTo(CommandResult.success());
        for (String name : List.of("-rf", "y;id")) {
            assertThat(driver.migrate("c-2", name, "a", "b").join())
                    .isInstanceOfSatisfying(
                            CommandResult.Refused.class,
                            refused -> assertThat(refused.guestAtFault()).isTrue());
        }
        assertThat(driver.start("c-3", "x", "a").join()).isInstanceOf(CommandResult.Refused.class);
        assertThat(folder.resolve("ran")).hasContent("b x from=a");
    }

    @Test
    void aHandoverHasACommandOfItsOwnAndNeverFallsBackOnMigrate() {
        assertThat(driver("migrate", "true")
                        .handOver("c-1", "x", "a", "south", "b")
                        .join())
                .isInstanceOf(CommandResult.Refused.class);
        driver("handover", "echo \"$@\" > \"$0\"", "{app}", "{source}", "{cluster}", "{server}")
                .handOver("c-2", "x", "a", "south", "b")
                .join();
        assertThat(folder.resolve("ran")).hasContent("x a south b");
    }

    @Test
    void eachFailureKeepsItsOwnLogAndOnlyItsErrorLineLeavesIt() {
        HookDriver driver = driver(
                "sleep", "echo hunter2 $1; echo 'error: the disk is local' >&2; echo bye >&2; exit 3", "{decision}");
        assertThat(driver.shutDown("c-1", "a").join().failure())
                .contains("sh ended with status 3: error: the disk is local");
        driver.shutDown("c-2", "a").join();
        assertThat(folder.resolve("failures").toFile().listFiles())
                .hasSize(2)
                .anySatisfy(file -> assertThat(file).content().contains("hunter2 c-1"));
        assertThat(folder.resolve("failed-sleep.log")).content().contains("hunter2 c-2");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "error: https://me:hunter2@host refused",
                "failed with password=hunter2",
                "Error: Authorization: Bearer hunter2",
                "ipmitool -P hunter2 failed",
                "fail --os-password hunter2",
                "denied: {\"token\": \"hunter2\"}",
                "cannot log in with fromenv",
                "+ fail hunter2"
            })
    void anErrorLineHoldsNoSecret(String line) {
        assertThat(ErrorLine.of(line, Map.of("OS_PASSWORD", "fromenv")).orElse(""))
                .doesNotContain("hunter2", "fromenv");
    }

    @Test
    void aCommandThatTakesTooLongIsEndedWithAllThatItStarted() throws IOException {
        assertThat(driver("wake", "sleep 60 & echo $! > \"$0\"; wait")
                        .powerOn("c-1", "a")
                        .join())
                .isEqualTo(new CommandResult.TimedOut("sh was stopped after 1 s"));
        long child = Long.parseLong(Files.readString(folder.resolve("ran")).strip());
        await().until(() -> ProcessHandle.of(child)
                .flatMap(process -> process.info().command())
                .isEmpty());
    }

    @ParameterizedTest
    @CsvSource({
        "echo Chassis Power is off, OFF",
        "echo power on, ON",
        "echo Powering, FAILED",
        "echo off; exit 1, FAILED"
    })
    void thePowerStateIsTheLastWordOfACommandThatSucceeds(String script, PowerReading.State state) {
        assertThat(driver("powerState", script).readPower("a").join().state()).isEqualTo(state);
    }

    @Test
    void theGuestsHookShowsWhatMonitoringLeavesOutAndItsFailureIsDoubt() {
        ClusterObserver blind = () -> List.of(new HostReading("a", 8, 0, null, List.of(), Listing.UNVERIFIED, null));
        HostReading listed = new HookVerifiedObserver(
                        blind, hooks("guests", "printf 'my web\\nold\\tstopped\\nheld\\tpaused\\n\\n'"))
                .read()
                .get(0);
        assertThat(listed.guests())
                .extracting("id", "state")
                .containsExactly(
                        tuple("my web", GuestState.RUNNING),
                        tuple("old", GuestState.STOPPED),
                        tuple("held", GuestState.PAUSED));
        assertThat(listed.listing()).isEqualTo(Listing.VERIFIED);
        assertThat(new HookVerifiedObserver(blind, hooks("guests", "exit 1"))
                        .read()
                        .get(0)
                        .listing()
                        .doubt())
                .contains("status 1");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {
                "{\"sleep\":\"ssh {server} halt\"}|not a shell line",
                "{\"sleep\":[\"x\",\"{app}\"]}|placeholder {app}",
                "{\"slep\":[\"x\"]}|unknown key 'slep'",
                "{\"wake\":[\"{server}\"]}|name of its program"
            })
    void aWrongHooksFileIsRefused(String json, String cause) {
        assertThatThrownBy(() -> new Hooks(new ObjectMapper().readTree(json))).hasMessageContaining(cause);
    }

    @Test
    void aGuestsHookThatHungIsNotWaitedForUntilItEndsInTimeAgain() {
        ClusterObserver observer = new HookVerifiedObserver(
                () -> List.of(new HostReading("a", 8, 0, null, List.of(), Listing.UNVERIFIED, null)),
                hooks("guests", "echo >> \"$0\"; [ $(wc -l < \"$0\") -gt 2 ] || sleep 60"));
        assertThat(observer.read().get(0).listing().doubt()).contains("stopped after 1 s");
        await().until(() -> Files.readAllLines(folder.resolve("ran")).size() == 2);

        // A third run would succeed, so this doubt shows that none was waited for.
        assertThat(observer.read().get(0).listing().doubt()).contains("stopped after 1 s");
        await().until(() -> observer.read().get(0).listing().equals(Listing.VERIFIED));
    }

    @Test
    void theGuestsHookNeverMakesAGuestLookStoppedOrFreeToMove() {
        GuestReading web = GuestReading.running("web", 1.0, 2, 512);
        ClusterObserver monitoring = () -> List.of(new HostReading(
                "a",
                8,
                0,
                null,
                List.of(web, GuestReading.running("db", null, 0, 0).in(GuestState.PAUSED)),
                Listing.UNVERIFIED,
                null));
        assertThat(new HookVerifiedObserver(
                                monitoring,
                                hooks("guests", "printf 'web\\tstopped\\ndb\\trunning\\nold\\tautostart\\n'"))
                        .read()
                        .get(0)
                        .guests())
                .extracting("id", "state", "autostart")
                .containsExactly(
                        tuple("web", GuestState.RUNNING, false),
                        tuple("db", GuestState.PAUSED, false),
                        tuple("old", GuestState.STOPPED, true));
    }
}
