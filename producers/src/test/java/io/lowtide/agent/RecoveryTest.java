package io.lowtide.agent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.lowtide.avro.CommandKind;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Trust;
import io.lowtide.config.ServerSize;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.GuestState;
import io.lowtide.platform.PowerInspection;
import io.lowtide.platform.PowerReading;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** Servers that must be got back, and guests that must come back with them. */
class RecoveryTest extends OneAgent {
    @Test
    void aWakeIsSentAgainWhereThePowerCannotBeRead() {
        platform.hosts.remove("b");
        platform.power = PowerReading.UNSUPPORTED;
        decide(decision(DecisionKind.WAKE, null, null, "b"));
        pass(65);
        platform.show("b");
        pass(60);
        assertThat(platform.commands).containsExactly("on b", "on b", "on b");
        assertThat(outcomes()).containsExactly("DONE");
    }

    @Test
    void aServerIsNotWokenToStartASecondCopyOfAGuest() throws IOException {
        platform.show("b", guest("db").withAutostart(true));
        watch(10);
        platform.hosts.remove("b");
        platform.power = PowerReading.OFF;
        platform.show("a", guest("db"));
        restart(Trust.POWER);
        decide(decision(DecisionKind.WAKE, null, null, "b"));
        assertThat(outcomes()).singleElement().asString().startsWith("REFUSED it would start a second copy of db");
        assertThat(platform.commands).isEmpty();
    }

    @Test
    void aGuestThatRunsTwiceIsATroubleOfBothServersAtTheFirstReadingAndOneInTransitIsNot() {
        platform.show("b", guest("x").in(GuestState.IN_TRANSIT));
        watch(10);
        assertThat(profile("b").getTroubles()).isNull();
        platform.show("b", guest("x"));
        watch(10);
        assertThat(List.of(profile("a"), profile("b")))
                .allMatch(profile -> profile.getTroubles().get("duplicate").startsWith("x runs on a and on b"));
        platform.show("b");
        watch(10);
        assertThat(profile("a").getTroubles()).isNull();
    }

    @Test
    void aMovedGuestGetsItsAutostartFlagBackAlsoIfTheAgentDiesMeanwhile() throws IOException {
        platform.show("a", guest("x").withAutostart(true));
        decide(moveX());
        platform.show("a");
        platform.show("b", guest("x"));
        platform.result = CompletableFuture.completedFuture(new CommandResult.Failed("it is read-only", false));
        restart(Trust.POWER);
        watch(20);
        assertThat(platform.commands).containsExactly("migrate x", "autostart x b");
        assertThat(profile("b").getTroubles().get("autostart")).contains("x lost its autostart flag", "read-only");

        platform.show("b", guest("x").withAutostart(true));
        watch(20);
        assertThat(profile("b").getTroubles()).isNull();
        // An operator's later choice stands.
        platform.show("b", guest("x"));
        watch(120);
        assertThat(platform.commands).hasSize(2);
    }

    @Test
    void aMoveThatLeavesTheFlagOnItsSourceSetsNoSecondOne() {
        platform.show("a", guest("x").withAutostart(true));
        decide(moveX());
        platform.show("a", guest("x").withAutostart(true).in(GuestState.STOPPED));
        platform.show("b", guest("x"));
        watch(60);
        assertThat(platform.commands).containsExactly("migrate x");
    }

    @Test
    void aBmcThatStopsWorkingWhileItsServerSleepsIsATrouble() {
        platform.hosts.remove("b");
        platform.power = PowerReading.failed("it refused the password");
        watch(10);
        assertThat(profile("b").getTroubles()).isNull();
        watch(10);
        assertThat(profile("b").getTroubles()).containsValue("it could not be woken, since it refused the password");
    }

    @Test
    void sleepingServersThatTheAgentHasNeverSeenAreIntroducedWithTheirListedSizeOrTheSmallest() throws IOException {
        members.putAll(
                Map.of("listed", ServerSize.parse("48 CPUs, 768 GiB").orElseThrow(), "named", ServerSize.UNKNOWN));
        platform.powerOf.putAll(Map.of("listed", PowerReading.OFF, "named", PowerReading.OFF));
        restart(Trust.POWER);
        assertThat(List.of(profile("listed"), profile("named")))
                .extracting("cpuMhz", "memoryMib", "asleep", "sizeAssumed")
                .containsExactly(tuple(48_000.0, 786_432.0, true, null), tuple(8000.0, 8192.0, true, true));
        platform.show("listed");
        watch(10);
        assertThat(profile("listed").getMemoryMib()).isEqualTo(8192);
    }

    @Test
    void serversDoNotPassForAsleepWhileNoneOfThemAnswers() throws IOException {
        platform.hosts.clear();
        platform.powerOf.put("a", PowerReading.UNSUPPORTED);
        platform.power = PowerReading.UNSUPPORTED;
        restart(Trust.POWER);
        watch(60);
        assertThat(sent(ServerProfile.class)).isEmpty();
        assertThat(sent(OperatorCommand.class)).extracting("kind").contains(CommandKind.OUTAGE);
        assertThat(agent.outage()).isPresent();

        platform.show("a");
        watch(10);
        assertThat(profile("b").getAsleep()).isTrue();
        assertThat(agent.outage()).isEmpty();
    }

    @Test
    void aServerIsNotWokenWhileItsAutostartGuestMayRunOnASilentOne() {
        platform.show("b", guest("db").withAutostart(true));
        watch(10);
        platform.hosts.remove("b");
        platform.power = PowerReading.OFF;
        platform.show("a", guest("db"));
        watch(10);
        platform.hosts.remove("a");
        watch(10);
        decide(decision(DecisionKind.WAKE, null, null, "b"));
        assertThat(outcomes()).singleElement().asString().startsWith("REFUSED it would start a second copy of db");

        platform.powerOf.put("a", PowerReading.OFF);
        watch(10);
        decide(decision(DecisionKind.WAKE, null, null, "b"));
        assertThat(platform.commands).containsExactly("on b");
    }

    @Test
    void aServerThatHasOnlyItsFrequencySetIsNoTrouble() throws IOException {
        platform.inspections.put("b", PowerInspection.NONE);
        platform.power = PowerReading.UNSUPPORTED;
        restart(Trust.POWER);
        watch(60);
        assertThat(profile("b").getTroubles()).isNull();
    }

    @Test
    void aWakeThatIsInheritedFromAnotherAgentIsOnlyWatched() {
        platform.hosts.remove("b");
        platform.power = PowerReading.OFF;
        inherited = 1;
        decide(decision(DecisionKind.WAKE, null, null, "b"));
        pass(120);
        assertThat(platform.commands).isEmpty();
        assertThat(outcomes()).singleElement().asString().startsWith("FAILED");
    }
}
