package io.lowtide.leader.planner;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.Tick;
import io.lowtide.leader.testing.TinyCluster;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Telemetry that never passes 100%. */
class SaturationTest extends TinyCluster {
    private static AppLoad wanting(String id, double gotMhz) {
        return new AppLoad(id, gotMhz, 600.0, 10.0, null);
    }

    @Test
    void serversAt99PercentCountAsOverloadedAndWidenTheHeadroom() {
        IntStream.range(0, 20)
                .forEach(number -> server("s" + number, wanting("x" + number, 495), wanting("y" + number, 495)));
        begin(PolicyName.ADAPTIVE);
        run(1);
        double sigmas = status.getHeadroomSigmas();
        run(60);
        assertThat(status.getOverloadPercent()).isEqualTo(100, within(1e-6));
        assertThat(status.getHeadroomSigmas()).isGreaterThan(sigmas);
    }

    @ParameterizedTest
    @EnumSource(names = {"ADAPTIVE", "PAPER"})
    void aServerThatSaturatesAfterHoursOfCalmShedsOnItsFirstSaturatedReport(PolicyName policy) {
        server("a", wanting("x", 150), wanting("y", 150), wanting("z", 150));
        sleeper("b");
        begin(policy);
        run(240);
        awake.get("a").replaceAll((id, app) -> wanting(id, 333));
        run(1);
        assertThat(decisions).extracting(Decision::getKind).startsWith(DecisionKind.WAKE, DecisionKind.MIGRATE);
    }

    @Test
    void noMoveIsMadeForTheLastOfAGuessedExcess() {
        // They are taken to want 1,150 MHz. Without x that is 960, which only y would bring below 940.
        server(
                "a",
                new AppLoad("big", 815.0, 0.0, 10.0, null),
                new AppLoad("x", 165.0, 0.0, 10.0, null),
                new AppLoad("y", 20.0, 0.0, 10.0, null));
        rules("big").setPinned(true);
        server("b", app("other", 100));
        begin(PolicyName.ADAPTIVE);
        interval();
        assertThat(said()).containsExactly("MIGRATE x b");
    }

    @Test
    void aServersOwnUseTakesRoomAndCountsTowardsSaturation() {
        server("a");
        begin(PolicyName.NONE);
        nowMs += 60_000;
        send(new Tick(false));
        send(LoadReport.newBuilder()
                .setServerId("a")
                .setApps(List.of(wanting("x", 300)))
                .setHostCpuMhz(690.0)
                .build());
        send(new Tick(true));
        assertThat(servers.get("a").getDemandMhz()).isEqualTo(990);
        assertThat(why("a")).startsWith("Overloaded");
        settings.setAdmissionLimitShare(2);
        configure();
        admit("y", 100, 0);
        assertThat(last().getExplanation()).contains("no server has CPU room");
    }
}
