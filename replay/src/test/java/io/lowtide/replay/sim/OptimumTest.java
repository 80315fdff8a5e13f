package io.lowtide.replay.sim;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.ServerProfile;
import io.lowtide.event.Defaults;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each figure is the watts of one hour, worked out by hand. */
class OptimumTest {
    private static ServerProfile server(double mhz, double sleepWatts, Double... watts) {
        return ServerProfile.newBuilder()
                .setServerId("s")
                .setCpuMhz(mhz)
                .setMemoryMib(1000.0)
                .setWatts(List.of(watts))
                .setSleepWatts(sleepWatts)
                .build();
    }

    private static double watts(List<ServerProfile> servers, double mhz, double mib, boolean exact) {
        Optimum optimum = new Optimum(servers, Defaults.settings());
        optimum.add(mhz, mib, 3600);
        assertThat(optimum.exact()).isEqualTo(exact);
        return Math.round(1e6 * optimum.kwh()) / 1e3;
    }

    @ParameterizedTest
    @CsvSource({"0, 0, 30", "500, 100, 170", "1000, 100, 220", "1500, 100, 360", "500, 2500, 350", "9000, 100, 600"})
    void likeServersAreOnInTheNumberThatCpuAndMemoryNeed(double mhz, double mib, double watts) {
        assertThat(watts(Collections.nCopies(3, server(1000, 10, 100.0, 200.0)), mhz, mib, true))
                .isEqualTo(watts);
    }

    @Test
    void aCurveThatBulgesIsSharedUnevenlyAndOneThatSagsIsWorthAnotherServer() {
        assertThat(watts(Collections.nCopies(2, server(1000, 0, 100.0, 190.0, 200.0)), 1000, 2000, true))
                .isEqualTo(300);
        assertThat(watts(Collections.nCopies(2, server(1000, 0, 10.0, 20.0, 200.0)), 1000, 100, true))
                .isEqualTo(40);
    }

    @ParameterizedTest
    @CsvSource({"1000, 0, 100", "2500, 0, 300", "100, 1500, 100"})
    void unlikeServersGiveALowerBoundFromTheMostEfficientOn(double mhz, double mib, double watts) {
        assertThat(watts(List.of(server(1000, 0, 100.0, 200.0), server(2000, 0, 50.0, 200.0)), mhz, mib, false))
                .isEqualTo(watts);
    }
}
