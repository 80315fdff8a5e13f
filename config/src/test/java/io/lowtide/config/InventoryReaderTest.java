package io.lowtide.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.lowtide.config.text.Numbers;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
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
