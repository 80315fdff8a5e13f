package io.lowtide.platform.ipmi;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.OptionalDouble;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The replies are made up in ipmitool's layout. A slash stands for a new line. */
class WattsRepliesTest {
    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            System Level     | 168 Watts         | ok ; 168
            Avg Power        | 95 Watts          | ok ; 95
            CPU Power        | 40 Watts | ok / Pwr Consumption | 140 Watts | ok ; 140
            PS1 Input Power  | 90 Watts | ok / PS2 Input Power | 85.50 Watts | ok / PS1 Output Power | 80 Watts | ok ; 175.5
            PSU1_PIN | 120 Watts | ok / PSU2_PIN | no reading | ns / PSU1_POUT | 110 Watts | ok ; 120
            Power Meter | 0 Watts | ok / Power Supply 1 | 60 Watts | ok / Power Supply 2 | 65 Watts | ok ; 125
            Total Power | 200 Watts | ok / PS1 Power In | 100 Watts | ok ; 200
            CPU Power | 40 Watts | ok / PS1 Output Power | 80 Watts | ok ;
            """)
    void theSystemsSensorCountsOrElseTheSumOfItsSupplies(String lines, Double watts) {
        assertThat(WattsReplies.ofSensors(lines.replace(" / ", "\n")))
                .isEqualTo(watts == null ? OptionalDouble.empty() : OptionalDouble.of(watts));
    }

    @Test
    void dcmiCountsAlsoWhenItIsCalledDeactivatedButNotAtZero() {
        String reply = "    Instantaneous power reading:  %d Watts%n    Power reading state is:  deactivated%n";
        assertThat(WattsReplies.ofDcmi(reply.formatted(132))).hasValue(132);
        assertThat(WattsReplies.ofDcmi(reply.formatted(0))).isEmpty();
    }
}
