package io.lowtide.service.options;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.lowtide.config.BmcAddress;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AllowedBmcHostsTest {
    private final AllowedBmcHosts allowed =
            new AllowedBmcHosts(List.of("Node1-BMC", "*.bmc.example", "10.0.8.0/23", "fd00::1"));

    @ParameterizedTest
    @CsvSource({
        "node1-bmc:6230, true",
        "node1-bmc.other.example, false",
        "https://r1.bmc.example:8443/redfish/v1, true",
        "https://notbmc.example, false",
        "10.0.9.255, true",
        "10.0.10.0, false",
        "10.0.8.1.other.example, false",
        "010.0.8.1, false",
        "https://[fd00::1], true",
        "[fd00::2], false"
    })
    void anAddressIsJudgedByItsHostAsWritten(String address, boolean expected) {
        assertThat(allowed.allows(BmcAddress.parse(address))).isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource({"*", "10.0.8.*", "10.0.8.0/33", "https://bmc", "bmc:623"})
    void anEntryOfAnotherFormIsRefused(String entry) {
        assertThatThrownBy(() -> new AllowedBmcHosts(List.of(entry)))
                .hasMessageContaining("give a host without a port");
    }
}
