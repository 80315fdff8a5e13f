package io.lowtide.leader.state;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.Tick;
import io.lowtide.leader.testing.TinyCluster;
import io.lowtide.leader.topology.StateCodec;
import java.time.Duration;
import java.util.Base64;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ClusterClockTest extends TinyCluster {
    private void twoBusyAndTenAsleep() {
        server("a", app("x", 600));
        server("b", app("y", 600));
        IntStream.range(0, 10).forEach(number -> sleeper("s" + number));
        settings.setMinAwakeServers(2);
        begin(PolicyName.ADAPTIVE);
        run(5);
    }

    @Test
    void anOutageOfTheLeaderMakesNoServerSilentAndWakesNone() {
        twoBusyAndTenAsleep();
        nowMs += 240_000;
        send(new Tick(true));
        assertThat(status.getServersSilent()).isZero();
        awake.remove("a");
        run(2);
        assertThat(said()).isEmpty();
        run(1);
        assertThat(said()).containsExactly("ESCALATE a", "WAKE s0");
    }

    @Test
    void afterAClockHasJumpedADayAheadAndComeBackTheClusterIsLedAsBefore() {
        twoBusyAndTenAsleep();
        nowMs += 86_400_000;
        run(2);
        nowMs -= 86_400_000;
        run(4);
        assertThat(status.getTimeMs()).isEqualTo(nowMs);
        assertThat(said()).isEmpty();
        awake.get("a").put("z", app("z", 600));
        run(1);
        assertThat(said()).startsWith("WAKE s0").hasSize(2);
    }

    @Test
    void afterAClockWasAYearAheadNoStoredTimeLiesAheadAndTheWeeklyWakeComes() {
        twoBusyAndTenAsleep();
        long yearMs = Duration.ofDays(365).toMillis();
        nowMs += yearMs;
        awake.get("a").put("z", app("z", 600));
        run(12);
        assertThat(decisions).extracting(Decision::getReason).contains(ReasonCode.RELIEF, ReasonCode.WAKE_TEST);
        nowMs -= yearMs;
        run(20);
        StateCodec codec = new StateCodec();
        stored().forEach((key, bytes) -> assertThat(Pattern.compile("\"(\\w+Ms)\": (\\d+)")
                        .matcher(codec.decode(Base64.getDecoder().decode(bytes)).toString())
                        .results()
                        .filter(time -> Long.parseLong(time.group(2)) > nowMs + yearMs / 2
                                && !time.group(1).endsWith("ClockMs"))
                        .map(time -> time.group(1)))
                .as(key)
                .isEmpty());
        int earlier = decisions.size();
        nowMs += Duration.ofDays(7).toMillis();
        run(30);
        assertThat(decisions.subList(earlier, decisions.size()))
                .filteredOn(decision -> decision.getReason() == ReasonCode.WAKE_TEST)
                .hasSize(9);
    }

    @Test
    void oneStrayOldTickChangesNothing() {
        twoBusyAndTenAsleep();
        nowMs -= 3_600_000;
        send(new Tick(true));
        assertThat(status.getTimeMs()).isEqualTo(nowMs + 3_600_000);
    }

    @Test
    void aTargetThatFallsSilentDuringAMoveWakesNoOther() {
        server("a", app("x", 50), app("w", 50));
        server("b", app("y", 300));
        sleeper("c");
        settings.setMaxMigrationsPerServer(1);
        begin(PolicyName.ADAPTIVE);
        command(CommandKind.DRAIN, "a");
        interval();
        awake.remove("b");
        IntStream.range(0, 8).forEach(unused -> interval());
        assertThat(said()).singleElement().asString().matches("MIGRATE . b");
    }
}
