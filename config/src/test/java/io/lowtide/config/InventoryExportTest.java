package io.lowtide.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.lowtide.config.text.TestWorkbooks;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class InventoryExportTest {
    @TempDir
    Path folder;

    private final List<String> notes = new ArrayList<>();

    @Test
    void anRvToolsWorkbookGivesServersGuestsAndPlacement() throws IOException {
        InventoryExport export = InventoryExport.read(
                        TestWorkbooks.write(
                                folder,
                                Map.of(
                                        "vInfo",
                                                List.of(
                                                        List.of(
                                                                "VM",
                                                                "Powerstate",
                                                                "Template",
                                                                "CPUs",
                                                                "Memory",
                                                                "Host"),
                                                        List.of("a", "poweredOn", "False", 2, 8192, "esx1"),
                                                        List.of("b", "poweredOff", "False", 2, 8192, "esx1")),
                                        "vHost",
                                                List.of(
                                                        List.of(
                                                                "Host",
                                                                "Speed",
                                                                "# Cores",
                                                                "# Memory",
                                                                "vSAN Fault Domain Name"),
                                                        List.of("esx1", 2100, 20, 262_144, "Site A")))),
                        2500,
                        notes::add)
                .orElseThrow();
        assertThat(export.servers())
                .extracting("serverId", "cpuMhz", "memoryMib", "domain")
                .containsExactly(tuple("esx1", 42_000.0, 262_144.0, "Site A"));
        assertThat(export.apps())
                .extracting("appId", "sizeMhz", "memoryMib")
                .containsExactly(tuple("a", 4200.0, 8192.0));
        assertThat(export.placement()).isEqualTo(Map.of("a", "esx1"));
    }

    @Test
    void proxmoxsResourcesAreAnInventory() throws IOException {
        InventoryExport export = InventoryExport.read(
                        Files.writeString(
                                folder.resolve("r.json"),
                                ("{'data':[{'id':'node/p','type':'node','node':'p','status':'online','maxcpu':8,'maxmem':17179869184},"
                                                + "{'id':'qemu/100','type':'qemu','vmid':100,'node':'p','status':'running','maxcpu':2,'maxmem':1073741824}]}")
                                        .replace('\'', '"')),
                        2500,
                        notes::add)
                .orElseThrow();
        assertThat(export.servers()).extracting("cpuMhz", "memoryMib").containsExactly(tuple(20_000.0, 16_384.0));
        assertThat(export.placement()).isEqualTo(Map.of("100", "p"));
    }

    @Test
    void aDamagedTabIsNotTakenForAMissingOne() throws IOException {
        Path file = TestWorkbooks.write(
                folder,
                Map.of(
                        "vHost",
                                List.of(
                                        List.of("A title"),
                                        List.of("Host", "Speed", "# Cores", "# Memory"),
                                        List.of("esx1", 2100, 20, 262_144)),
                        "vInfo",
                                List.of(
                                        List.of("VM", "Powerstate", "CPUs", "Memory", "Host"),
                                        List.of("a", "poweredOn", 2, 8192, "esx1"))));
        TestWorkbooks.damage(file, 1, "<row r=\"2\"", "<row r=2");
        assertThatThrownBy(() -> InventoryExport.read(file, 2500, notes::add))
                .hasMessageContainingAll("sheet vHost", "it is damaged");
    }
}
