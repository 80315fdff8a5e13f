package io.lowtide.agent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.avro.ReasonCode;
import io.lowtide.config.Inventory;
import io.lowtide.event.JsonWriter;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.hooks.HookDriver;
import io.lowtide.platform.hooks.Hooks;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DecisionExecutorTest {
    @TempDir
    Path folder;

    private final ManagedServers servers = new ManagedServers(new Inventory(List.of(), List.of(), 1000), Map.of());
    private final long nowMs = System.currentTimeMillis();
    private List<HostReading> reading = List.of(host("a", "x", "-rf", "y;id"), host("b"));
    private Journal journal;
    private int sequence;

    static HostReading host(String id, String... apps) {
        return new HostReading(
                id,
                8,
                8192,
                Arrays.stream(apps)
                        .map(app -> new GuestReading(app, 0.5, 1, 100))
                        .toList());
    }

    @BeforeEach
    void open() throws IOException {
        journal = new Journal(folder);
        servers.cycle(reading, nowMs);
    }

    @AfterEach
    void close() throws IOException {
        journal.close();
    }

    private Decision decision(DecisionKind kind, String appId, String source, String server) {
        return Decision.newBuilder()
                .setId("c-" + ++sequence)
                .setClusterId("c")
                .setSequence(sequence)
                .setTimeMs(nowMs)
                .setExpiresMs(nowMs + 1000)
                .setKind(kind)
                .setAppId(appId)
                .setSourceServerId(source)
                .setServerId(server)
                .setCpuLimitMhz(8000)
                .setReason(ReasonCode.RELIEF)
                .setExplanation("")
                .build();
    }

    private Optional<ActionOutcome> carryOut(Decision decision, String script) throws InterruptedException {
        List<String> command = List.of("sh", "-c", script, folder.resolve("ran").toString(), "{server}");
        Hooks hooks = new Hooks(JsonWriter.tree(Map.of(
                "timeoutSeconds",
                1,
                "migrate",
                Stream.concat(command.stream(), Stream.of("{app}", "from={source}"))
                        .toList(),
                "sleep",
                command)));
        HookDriver driver = new HookDriver(hooks, folder);
        return new DecisionExecutor(
                        new PlatformCommands(driver, driver),
                        hooks.timeout(),
                        journal,
                        servers,
                        () -> reading,
                        () -> nowMs)
                .carryOut(decision);
    }

    private Optional<ActionOutcome> carryOut(Decision decision) throws InterruptedException {
        return carryOut(decision, "echo \"$@\" >> \"$0\"");
    }

    @Test
    void aDecisionRunsOnceAlsoAcrossARestart() throws Exception {
        Decision move = decision(DecisionKind.MIGRATE, "x", "a", "b");
        assertThat(carryOut(move)).contains(new ActionOutcome("c-1", OutcomeKind.DONE, ""));
        journal.close();
        Files.writeString(folder.resolve("journal.jsonl"), "{\"key\":\"cut sh", StandardOpenOption.APPEND);
        journal = new Journal(folder);
        assertThat(carryOut(move)).contains(new ActionOutcome("c-1", OutcomeKind.DONE, ""));
        assertThat(folder.resolve("ran")).hasContent("b x from=a");
        assertThatThrownBy(() -> new Journal(folder)).hasMessageContaining("in use");
    }

    @Test
    void oneThatACrashInterruptedOrThatExpiredIsNotRun() throws Exception {
        Decision interrupted = decision(DecisionKind.MIGRATE, "x", "a", "b");
        journal.start(interrupted);
        journal.close();
        journal = new Journal(folder);
        Decision expired = decision(DecisionKind.MIGRATE, "x", "a", "b");
        expired.setExpiresMs(nowMs);
        assertThat(carryOut(interrupted)).isEmpty();
        assertThat(carryOut(expired)).isEmpty();
        assertThat(folder.resolve("ran")).doesNotExist();
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "MIGRATE|gone|a|b|gone is not on a",
                "MIGRATE|-rf|a|b|not safe",
                "MIGRATE|y;id|a|b|not safe",
                "MIGRATE|x|a|dark|dark does not answer",
                "SLEEP|||a|a holds x",
                "ADMIT|new||b|no command for ADMIT"
            })
    void whatDoesNotHoldIsRefusedAndNotRun(DecisionKind kind, String appId, String source, String server, String cause)
            throws Exception {
        assertThat(carryOut(decision(kind, appId, source, server)).orElseThrow())
                .satisfies(outcome -> {
                    assertThat(outcome.getKind()).isEqualTo(OutcomeKind.REFUSED);
                    assertThat(outcome.getDetail()).contains(cause);
                });
        assertThat(folder.resolve("ran")).doesNotExist();
    }

    @Test
    void aServerIsNotPutToSleepBeforeTelemetryShowsWhatWasJustMovedThere() throws Exception {
        carryOut(decision(DecisionKind.MIGRATE, "x", "a", "b"));
        servers.cycle(reading, nowMs + 60_000);
        assertThat(carryOut(decision(DecisionKind.SLEEP, null, null, "b"))
                        .orElseThrow()
                        .getDetail())
                .isEqualTo("b holds or awaits x");
    }

    @Test
    void aFailureOrATimeOutIsReportedWithoutTheCommandsOutput() throws Exception {
        assertThat(carryOut(decision(DecisionKind.SLEEP, null, null, "b"), "echo hunter2; exit 3"))
                .contains(new ActionOutcome("c-1", OutcomeKind.FAILED, "sh ended with status 3"));
        assertThat(folder.resolve("failed-sleep.log")).hasContent("hunter2");
        assertThat(carryOut(decision(DecisionKind.SLEEP, null, null, "b"), "sleep 60 & echo $! > \"$0\"; wait"))
                .contains(new ActionOutcome("c-2", OutcomeKind.FAILED, "sh was stopped after 1 s"));
        long child = Long.parseLong(Files.readString(folder.resolve("ran")).strip());
        await().until(() -> ProcessHandle.of(child)
                .flatMap(process -> process.info().command())
                .isEmpty());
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
}
