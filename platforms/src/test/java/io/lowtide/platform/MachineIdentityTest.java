package io.lowtide.platform;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MachineIdentityTest {
    private static final MachineIdentity HOST =
            MachineIdentity.of("00112233-4455-6677-8899-aabbccddeeff", "CZ 2041-0ABC");

    @ParameterizedTest
    @ValueSource(
            strings = {
                "00112233445566778899AABBCCDDEEFF",
                "33221100-5544-7766-8899-aabbccddeeff",
                "ffeeddcc-bbaa-9988-7766-554433221100",
                " cz20410abc "
            })
    void aUuidInAnyVendorsByteOrderOrASerialIsTheSameMachine(String id) {
        assertThat(MachineIdentity.of(id).sharesHardwareId(HOST)).isTrue();
    }

    @Test
    void aUuidThatDiffersInOneDigitIsAnotherMachine() {
        assertThat(MachineIdentity.of("00112233-4455-6677-8899-aabbccddeefe").sharesHardwareId(HOST))
                .isFalse();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "N/A",
                "To Be Filled By O.E.M.",
                "Default string",
                "Not Specified",
                "0123456789",
                "System Serial Number",
                "00000000-0000-0000-0000-000000000000",
                "FFFFFFFF-FFFF-FFFF-FFFF-FFFFFFFFFFFF",
                "00020003-0004-0005-0006-000700080009"
            })
    void aPlaceholderNamesNoMachine(String id) {
        assertThat(MachineIdentity.of(id).hardwareIds()).isEmpty();
    }

    @Test
    void theServerThatTheAgentRunsOnIsKeptAwakeByItsNameAddressOrUuid() {
        ClusterObserver platform = new ClusterObserver() {
            @Override
            public List<HostReading> read() {
                return Stream.of("KVM1.example.org", "by-address", "by-uuid", "kvm10")
                        .map(id -> new HostReading(id, 1, 1, null, List.of(), Listing.VERIFIED, null))
                        .toList();
            }

            @Override
            public Map<String, MachineIdentity> identities() {
                return Map.of(
                        "by-address",
                        MachineIdentity.UNKNOWN.named(List.of("192.0.2.1")),
                        "by-uuid",
                        HOST,
                        "kvm10",
                        MachineIdentity.UNKNOWN.named(List.of("192.0.2.10")));
            }
        };
        ClusterObserver observer = new OwnMachineObserver(platform, HOST.named(List.of("kvm1", "192.0.2.1")));
        observer.read();
        assertThat(observer.rules()).containsOnlyKeys("KVM1.example.org", "by-address", "by-uuid");
    }
}
