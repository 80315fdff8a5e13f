package io.lowtide.leader.policy;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.AppTraits;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.PolicyName;
import io.lowtide.leader.testing.TinyCluster;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What the classes decide under the adaptive policy. */
class FallingDemandTest extends TinyCluster {
    /** The two runs have the same samples. With a λ of 0 an application is always stationary. */
    @ParameterizedTest
    @CsvSource({"0.2, true", "0, false"})
    void aServerThatIsShortOfHeadroomIsGivenTimeWhileItsGuestFalls(double growthMhzPerSecond, boolean waits) {
        settings.setOverloadPercent(0.01);
        server("a", app("steady", 415));
        sleeper("b");
        begin(PolicyName.ADAPTIVE);
        command(CommandKind.PAUSE, null);
        for (int mhz = 600; mhz >= 520; mhz -= 10) {
            awake.get("a")
                    .put(
                            "falling",
                            new AppLoad(
                                    "falling",
                                    (double) mhz,
                                    1000.0,
                                    100.0,
                                    new AppTraits(growthMhzPerSecond, null, null, null, null)));
            if (mhz == 520) {
                command(CommandKind.RESUME, null);
            }
            interval();
        }

        assertThat(said().contains("WAKE b")).isEqualTo(!waits);
        assertThat(why("a").contains("is given time because falling is in class RD"))
                .as(why("a"))
                .isEqualTo(waits);
    }
}
