package io.lowtide.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.lowtide.avro.ServerProfile;
import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Numbers;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class InventoryReaderTest {
    @TempDir
    Path folder;

    private Map<String, BmcAddress> bmcs(String table) throws IOException {
        return new InventoryReader(Numbers.EITHER, note -> {})
                .bmcs(Files.writeString(folder.resolve("servers.csv"), table));
    }

    private Path file(String name, String text) throws IOException {
        return Files.writeString(folder.resolve(name), text);
    }

    @Test
    void anInventoryIsReadHoweverItIsSpelled() throws IOException {
        InventoryReader inventory = new InventoryReader(Numbers.EITHER, note -> {});
        List<ServerProfile> clean = inventory.servers(
                Files.writeString(
                        folder.resolve("a.csv"),
                        "server,cpu_mhz,memory_mib,watts,wake_s,never_sleep\ncafé,3720,,86 89.4,1.5,true\n"),
                true);
        assertThat(clean)
                .extracting("serverId", "cpuMhz", "memoryMib", "watts", "wakeMs", "neverSleep")
                .containsExactly(tuple("café", 3720.0, null, List.of(86.0, 89.4), 1500L, true));
        assertThat(inventory.servers(
                        Files.writeString(
                                folder.resolve("b.csv"),
                                "Our racks\r\n\r\nServer;CPU MHz;Memory (MiB);Watts;Wake s;Never sleep\r\n\"café\";3 720;;86 89,4;1,5;YES\r\n;;\r\n",
                                StandardCharsets.UTF_16),
                        true))
                .isEqualTo(clean);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {
                "server,cpu_mhz\\na,1\\na,2|line 3: 'a' is also on line 2",
                "server,cpu_mhz,memory_gb\\na,1,2|is it meant to be memory_mib",
                "server,cpu_mhz,watts\\na,1,100|line 2: watts needs at least two",
                "server,watts\\na,1 2|the header has no column cpu_mhz",
                "server,cpu_mhz,watts\\na,,1 2|line 2: cpu_mhz is missing"
            })
    void aBadInventoryIsRefusedByItsLine(String csv, String message) throws IOException {
        Path file = Files.writeString(folder.resolve("s.csv"), csv.replace("\\n", "\n"));
        assertThatThrownBy(() -> new InventoryReader(Numbers.EITHER, note -> {}).servers(file, true))
                .isInstanceOf(InputException.class)
                .hasMessageContaining(message);
    }

    @Test
    void aRowOfTotalsIsNoServer() throws IOException {
        assertThat(new InventoryReader(Numbers.EITHER, note -> {})
                        .servers(file("s.csv", "server,cpu_mhz,wake_s\na,4 GHz,3 min\nTotal,4000,\n"), true))
                .singleElement()
                .extracting("cpuMhz", "wakeMs")
                .containsExactly(4000.0, 180_000L);
    }

    @Test
    void anInventoryIsToldWhichColumnItLacks() throws IOException {
        Path file = file("s.csv", "server,memory_mib\na,4096\n");
        assertThatThrownBy(() -> new InventoryReader(Numbers.EITHER, note -> {}).servers(file, true))
                .isInstanceOf(InputException.class)
                .hasMessageContaining("cpu_mhz");
    }

    @Test
    void aBmcIsAHostWithAnOptionalPort() throws IOException {
        assertThat(bmcs("server,bmc\na,A-bmc\nb,ipmi://[fd00::1]:6230\nc,\n"))
                .isEqualTo(Map.of("a", new BmcAddress.Ipmi("a-bmc", 623), "b", new BmcAddress.Ipmi("fd00::1", 6230)));
    }

    @Test
    void aColumnOfTheOperatorsOwnThatStartsWithBmcIsPassedOver() throws IOException {
        assertThat(bmcs("server,bmc_notes\na,rack 4\n")).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({
        "-H x, bmc must be a host for IPMI",
        "me:hunter2@x, bmc must be a host for IPMI",
        "x:70000, the port",
        "FIRST:623, also that of an earlier server"
    })
    void aWrongBmcIsRefusedByItsLineWithoutBeingQuoted(String cell, String cause) {
        assertThatThrownBy(() -> bmcs("server,bmc\na,first\nb," + cell + "\n"))
                .hasMessageContainingAll("line 3", cause)
                .hasMessageNotContaining("hunter2");
    }
}
