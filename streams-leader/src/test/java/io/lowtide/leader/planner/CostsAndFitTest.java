package io.lowtide.leader.planner;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.ApplicationStopped;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.ServerRules;
import io.lowtide.avro.Trust;
import io.lowtide.event.Defaults;
import io.lowtide.leader.testing.TinyCluster;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class CostsAndFitTest extends TinyCluster {
    @Test
    void consolidationStopsAtTheDailyBudgetOfMovesAndGoesOnADayLater() {
        server("a", app("x", 50));
        server("b", app("y", 50));
        server("c", app("z", 200)).setNeverSleep(true);
        settings.setMaxMovesPerDay(1);
        begin(PolicyName.ADAPTIVE);
        run(23 * 60);
        assertThat(awake).hasSize(2);
        assertThat(why("b")).contains("budget of 1 a day (maxMovesPerDay)");
        run(70);
        assertThat(awake).containsOnlyKeys("c");
    }

    @Test
    void sleepsStopAtTheDailyBudgetOfPowerCycles() {
        server("a");
        server("b");
        server("c", app("z", 200));
        settings.setMaxPowerCyclesPerDay(1);
        begin(PolicyName.ADAPTIVE);
        run(5);
        assertThat(said()).containsExactly("SLEEP a");
        assertThat(why("b")).contains("maxPowerCyclesPerDay");
    }

    @Test
    void adviceToSwitchOffStopsAtThatBudgetToo() {
        server("a").setTrust(Trust.MOVE);
        server("b").setTrust(Trust.MOVE);
        server("c", app("z", 200));
        settings.setMaxPowerCyclesPerDay(1);
        begin(PolicyName.ADAPTIVE);
        run(5);
        assertThat(why("a")).contains("switching it off would save 100 W");
        assertThat(why("b")).contains("maxPowerCyclesPerDay");
    }

    @Test
    void reliefAndDrainsPassTheBudget() {
        server("a", app("x", 600), app("y", 500));
        server("b", app("w", 50));
        server("c", app("z", 50));
        settings.setMaxMovesPerDay(0);
        begin(PolicyName.ADAPTIVE);
        run(2);
        command(CommandKind.DRAIN, "c");
        run(20);
        assertThat(decisions)
                .filteredOn(decision -> decision.getKind() == DecisionKind.MIGRATE)
                .extracting(Decision::getReason)
                .containsOnly(ReasonCode.RELIEF, ReasonCode.DRAIN);
    }

    @ParameterizedTest
    @EnumSource(names = {"ADAPTIVE", "PAPER", "NONE"})
    void anIdleGuestIsNeverPutOnAServerSmallerThanItsSize(PolicyName policy) {
        AppLoad wide = app("wide", 10);
        wide.setSizeMhz(1500.0);
        server("a", wide).setCpuMhz(2000.0);
        server("b", app("y", 300));
        begin(policy);
        command(CommandKind.DRAIN, "a");
        run(3);
        assertThat(hostOf("wide")).isEqualTo("a");
        assertThat(last().getExplanation()).contains("its size of 1500 MHz");
    }

    @ParameterizedTest
    @CsvSource({
        "0, , , ADMIT x a",
        "20, , , REJECT x",
        "0, 200, , REJECT x",
        "20, 50, , ADMIT x a",
        "0, 50, 200, REJECT x"
    })
    void aReserveIsAShareOrAServersOwn(double percent, Double inProfile, Double inSettings, String expected) {
        server("a").setMemoryReserveMib(inProfile);
        ServerRules rules = Defaults.of(ServerRules.class);
        rules.setMemoryReserveMib(inSettings);
        settings.setServers(Map.of("a", rules));
        settings.setMemoryReservePercent(percent);
        begin(PolicyName.ADAPTIVE);
        admit("x", 10, 900);
        assertThat(said()).containsExactly(expected);
    }

    @Test
    void severalPoorServersAreReplacedByOneGoodOneThatNoneWouldWakeAlone() {
        server("old1", app("x", 550));
        server("old2", app("y", 550));
        server("old3", app("z", 550));
        ServerProfile good = sleeper("new");
        good.setCpuMhz(4000.0);
        good.setWatts(List.of(160.0, 300.0));
        begin(PolicyName.ADAPTIVE);
        run(30);
        assertThat(awake).containsOnlyKeys("new");
        assertThat(decisions)
                .anyMatch(decision -> decision.getExplanation().contains("new can do the work of old1, old2 and old3"));
    }

    @Test
    void aServerThatWasJustNeededStaysOnUntilASleepWouldRepayItsWear() {
        server("a", app("x", 700));
        server("b", app("y", 700));
        begin(PolicyName.ADAPTIVE);
        run(2);
        send(new ApplicationStopped("y"));
        awake.get("b").clear();
        run(90);
        assertThat(why("b")).contains("the cluster needed it", "powerCycleWh");
        run(60);
        assertThat(said()).containsExactly("SLEEP b");
    }

    @Test
    void likeServersTakeTurnsToWake() {
        server("a", app("x", 800));
        sleeper("b");
        sleeper("c");
        settings.setPowerCycleWh(0.0);
        settings.setAdmissionLimitShare(1.0);
        begin(PolicyName.ADAPTIVE);
        for (int round = 0; round < 4; round++) {
            admit("job" + round, 900, 10);
            run(2);
            send(new ApplicationStopped("job" + round));
            awake.get(hostOf("job" + round)).clear();
            run(10);
        }
        assertThat(said())
                .filteredOn(text -> text.startsWith("WAKE"))
                .containsExactly("WAKE b", "WAKE c", "WAKE b", "WAKE c");
    }
}
