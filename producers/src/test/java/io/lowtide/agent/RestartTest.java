package io.lowtide.agent;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.Trust;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.GuestState;
import io.lowtide.platform.MachineIdentity;
import io.lowtide.platform.PowerInspection;
import io.lowtide.platform.PowerReading;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The restart of db, which ran on b, on a. */
class RestartTest extends OneAgent {
    @BeforeEach
    void loseB() {
        platform.show("b", guest("db").withAutostart(true));
        platform.definitions.put("b", Map.of("db", "<domain passwd='hunter2'/>"));
        watch(10);
        platform.hosts.remove("b");
        platform.definitions.clear();
        platform.power = PowerReading.OFF;
        watch(10);
    }

    private void restartDb(boolean confirmedOff) {
        Decision restart = decision(DecisionKind.ADMIT, "db", "b", "a");
        restart.setSourceConfirmedOff(confirmedOff);
        decide(restart);
    }

    @Test
    void theDefinitionOutlastsTheAgentAndIsInNoEvent() throws IOException {
        assertThat(events.toString()).doesNotContain("hunter2");
        restart(Trust.MOVE);
        watch(10);
        restartDb(false);
        assertThat(platform.commands).containsExactly("restart db a from <domain passwd='hunter2'/>");
        assertThat(events.toString()).doesNotContain("hunter2");
        assertThat(Journal.read(folder).lines().toString()).contains("hunter2");
    }

    @Test
    @DisabledOnOs(value = OS.WINDOWS, disabledReason = "It reads POSIX file permissions")
    void onlyItsOwnerMayReadTheJournal() throws IOException {
        assertThat(Files.getPosixFilePermissions(folder.resolve("journal.jsonl")))
                .isEqualTo(PosixFilePermissions.fromString("rw-------"));
    }

    @Test
    void theDefinitionOfADeletedGuestIsDroppedInTime() {
        platform.show("b");
        watch(10);
        JsonNode entry = journal.get("definition of db").orElseThrow();
        assertThat(Journal.isObsolete(entry, nowMs + Duration.ofDays(7).toMillis()))
                .isFalse();
        assertThat(Journal.isObsolete(entry, nowMs + Duration.ofDays(9).toMillis()))
                .isTrue();
    }

    @Test
    void noWordStartsAGuestWhoseFirstCopyMayRun() {
        platform.power = PowerReading.ON;
        restartDb(true);
        platform.power = PowerReading.UNSUPPORTED;
        platform.show("b");
        restartDb(true);
        platform.hosts.remove("b");
        platform.show("c", guest("db"));
        watch(10);
        restartDb(true);
        platform.hosts.remove("c");
        restartDb(true);
        assertThat(outcomes())
                .containsExactly(
                        "REFUSED the BMC of b says that it is on",
                        "REFUSED b answers again",
                        "REFUSED db runs already",
                        "REFUSED db may still run on c");
        assertThat(platform.commands).noneMatch(command -> command.startsWith("restart"));
    }

    @ParameterizedTest
    @CsvSource({"true, start db", "false, on b"})
    void aStartAndAWakeThatWouldStartTheSameGuestExcludeEachOther(boolean startFirst, String only) {
        platform.result = new CompletableFuture<>();
        List<Runnable> both = List.of(
                () -> agent.onDecision(decision(DecisionKind.ADMIT, "db", null, "a")),
                () -> agent.onDecision(decision(DecisionKind.WAKE, null, null, "b")));
        both.get(startFirst ? 0 : 1).run();
        both.get(startFirst ? 1 : 0).run();
        pass(10);
        assertThat(platform.commands).containsExactly(only);
        assertThat(outcomes()).singleElement().asString().contains("REFUSED", "autostart");
    }

    @Test
    void aReadingFromBeforeAWaitIsNotUsed() {
        CompletableFuture<PowerReading> early = new CompletableFuture<>();
        platform.slowReading = early;
        restartDb(false);
        platform.slowReading = null;
        early.complete(PowerReading.OFF);
        platform.power = PowerReading.ON;
        nowMs += 60_000;
        pass(10);
        assertThat(outcomes()).containsExactly("REFUSED the BMC of b says that it is on");
    }

    @Test
    void theDefinitionsOfAForgottenServerAreDroppedInTime() {
        journal.put(Journal.entry("definition of old").put("server", "gone").put("text", ""));
        watch(10);
        assertThat(journal.get("definition of old").orElseThrow().has("expiresMs"))
                .isTrue();
        assertThat(journal.get("definition of db").orElseThrow().has("expiresMs"))
                .isFalse();
    }

    @Test
    void aBmcThatMayBeAnothersNeedsTheOperatorsWord() throws IOException {
        platform.inspections.put(
                "b",
                new PowerInspection(
                        PowerInspection.Route.BMC,
                        PowerInspection.Route.BMC,
                        new PowerInspection.Bmc("bmc", MachineIdentity.UNKNOWN, false)));
        restart(Trust.POWER);
        watch(10);
        restartDb(false);
        assertThat(outcomes()).singleElement().asString().contains("add --confirm-off");
        restartDb(true);
        assertThat(platform.commands).hasSize(1);
    }

    @Test
    void autostartIsToldOfWhileTheServerIsOffAndMovesOnceItIsBack() {
        restartDb(false);
        platform.show("a", guest("db"));
        watch(20);
        assertThat(profile("b").getRestartHazard()).startsWith("autostart would start a second copy of db");
        assertThat(platform.commands).hasSize(1);

        nowMs += Duration.ofDays(30).toMillis();
        platform.power = PowerReading.ON;
        platform.show("b", guest("db").in(GuestState.STOPPED).withAutostart(true));
        watch(20);
        platform.show("b", guest("db").in(GuestState.STOPPED));
        watch(20);
        assertThat(platform.commands).endsWith("no autostart db b", "autostart db a");
    }

    @Test
    void aFlagThatCannotBeTakenOffIsToldOfAndNotSetASecondTime() {
        restartDb(false);
        platform.show("a", guest("db"));
        platform.result = CompletableFuture.completedFuture(new CommandResult.Failed("it is read-only", false));
        platform.power = PowerReading.ON;
        platform.show("b", guest("db").in(GuestState.STOPPED).withAutostart(true));
        watch(40);

        assertThat(profile("b").getTroubles().get("autostart"))
                .startsWith("db runs elsewhere and still has its autostart flag here")
                .endsWith("Remove it by hand, since it is read-only");
        assertThat(platform.commands).contains("no autostart db b").doesNotContain("autostart db a");
    }
}
