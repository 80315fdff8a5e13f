package io.lowtide.platform.inband;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.platform.CommandResult;
import io.lowtide.platform.MachineIdentity;
import io.lowtide.platform.PowerControl;
import io.lowtide.platform.Problem;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** No test here runs ssh. The lab has the real thing. */
class InBandPowerTest {
    private static final String UUID = "4c4c4544-0042-3510-8054-b4c04f4e3732";

    @Test
    void thePacketIsSixBytesOfOnesAndTheAddressSixteenTimes() throws IOException {
        try (DatagramSocket card = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
            WakeOnLan wake = WakeOnLan.parse("02-00-5E-10-00-0A@127.0.0.1:" + card.getLocalPort())
                    .orElseThrow();
            InBandPower power = new InBandPower(Map.of("s", wake), Map.of(), Map::of, PowerControl.none());
            assertThat(power.powerOn("job", "s").join()).isEqualTo(CommandResult.success());
            DatagramPacket packet = new DatagramPacket(new byte[200], 200);
            card.receive(packet);
            assertThat(HexFormat.of().formatHex(packet.getData(), 0, packet.getLength()))
                    .isEqualTo("ff".repeat(6) + "02005e10000a".repeat(16));
            assertThat(power.inspectPower("s").join().shutdown().problem().cause())
                    .isEqualTo("there is no way to shut it down");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"-oProxyCommand=x", "root@host; reboot", "a b", "", "root@"})
    void aDestinationCannotBeAnOptionOrACommand(String text) {
        assertThat(SshHost.parse(text)).isEmpty();
    }

    @Test
    void aPortMakesItAUri() {
        assertThat(SshHost.parse("me@kvm2:2222")).contains(new SshHost("ssh://me@kvm2:2222"));
    }

    @ParameterizedTest
    @CsvSource({
        "kvm2.lan, '', true",
        "kvm3, '', false",
        "localhost, " + UUID + ", true",
        "kvm2, 11111111-2222-4333-8444-555555555555, false"
    })
    void theMachineThatAnswersMustBeTheServer(String name, String uuid, boolean own) {
        SshHost.Answer answer = SshHost.Answer.parse("Welcome!\nname " + name + "\nid " + uuid + "\npoweroff yes\n");
        assertThat(InBandPower.mismatch("kvm2", MachineIdentity.of(UUID), new SshHost("root@x"), answer)
                        .isEmpty())
                .isEqualTo(own);
    }

    @ParameterizedTest
    @CsvSource({
        "02:00:00:00:00:01 g,",
        "02:00:00:00:00:01,",
        "02:00:00:00:00:01 d, ethtool -s CARD wol g",
        "02:00:00:00:00:02 g, Correct --wake-on-lan"
    })
    void itsCardMustHaveTheAddressAndNotBeKnownToIgnoreThePacket(String card, String advice) {
        SshHost.Answer answer = SshHost.Answer.parse("card " + card + "\ncard " + card.substring(0, 17) + "\n");
        Optional<Problem> problem =
                InBandPower.cardProblem(WakeOnLan.parse("02:00:00:00:00:01").orElseThrow(), answer);
        if (advice == null) {
            assertThat(problem).isEmpty();
        } else {
            assertThat(problem.orElseThrow().remedy().advice()).contains(advice);
        }
    }
}
