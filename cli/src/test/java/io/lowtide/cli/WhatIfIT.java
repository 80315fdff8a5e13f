package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.dhatim.fastexcel.Workbook;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What-ifs from one RVTools workbook, and with failures. */
class WhatIfIT {
    @TempDir
    Path folder;

    private JsonNode replay(Object... arguments) throws IOException {
        Call.lowtide(
                        "replay",
                        Program.words(arguments),
                        "--engine",
                        "direct",
                        "--no-compare",
                        "--out",
                        folder.resolve("out"))
                .endsWith(0);
        return new ObjectMapper().readTree(folder.resolve("out/summary.json").toFile());
    }

    /** Two datacenters each have a cluster Main of six hosts with 20 GHz, and the same five guests. One more host is in maintenance. */
    private void writeWorkbook(int usedMhzInEast) throws IOException {
        List<String> hosts = new ArrayList<>(List.of(
                "Host,Datacenter,Cluster,in Maintenance Mode,Speed,# Cores,# Memory",
                "away,East,Main,True,2000,10,262144"));
        List<String> guests = new ArrayList<>(
                List.of("VM,Powerstate,CPUs,Memory,Cluster rule(s),Cluster rule name(s),Datacenter,Cluster,Host"));
        List<String> use = new ArrayList<>(List.of("VM,Overall,Host"));
        for (String site : List.of("East", "West")) {
            for (int index = 0; index < 6; index++) {
                hosts.add("%s%d,%1$s,Main,False,2000,10,262144".formatted(site, index));
            }
            for (int index = 0; index < 5; index++) {
                guests.add("vm%d,poweredOn,8,4096,%s,%s,Main,%3$s%1$d"
                        .formatted(index, site.equals("West") && index < 3 ? "Anti Affinity,apart" : ",", site));
                use.add("vm%d,%d,%s%1$d".formatted(index, site.equals("East") ? usedMhzInEast : 100, site));
            }
        }
        try (OutputStream out = Files.newOutputStream(folder.resolve("rvtools.xlsx"));
                Workbook book = new Workbook(out, "test", "1.0")) {
            Sheets.add(book, "vInfo", guests);
            Sheets.add(book, "vCPU", use);
            Sheets.add(book, "vHost", hosts);
        }
    }

    @Test
    void aWorkbookAloneKeepsItsRulesItsBordersAndASpare() throws IOException {
        writeWorkbook(2800);
        JsonNode clusters = replay(folder.resolve("rvtools.xlsx")).path("clusters");

        assertThat(clusters.valueStream()
                        .map(cluster -> cluster.path("name").asText() + " " + cluster.path("servers") + " "
                                + cluster.path("apps")))
                .containsExactly("Main in East 6 5", "Main in West 6 5");
        // 14, 28 and 42 GHz take one, two and three hosts, and a spare.
        assertThat(clusters.get(0).findValuesAsText("servers_needed")).containsExactly("2", "3", "4");
        // Three guests stay apart, also after the loss of a host.
        assertThat(clusters.get(1).findValuesAsText("servers_needed")).containsExactly("4", "4", "4");
        assertThat(clusters.get(0).findValues("saved_kwh_per_year"))
                .extracting(JsonNode::asLong)
                .allMatch(kwh -> kwh > 0)
                .doesNotHaveDuplicates();
        assertThat(clusters.findValues("could_be_off").toString()).doesNotContain("away");
    }

    @Test
    void aHostThatEntersMaintenanceIsNoSpareAndAFileOfSettingsKeepsTheSpare() throws IOException {
        Path export = Files.createDirectory(folder.resolve("export"));
        Files.writeString(export.resolve("RVTools_tabvHost.csv"), """
                Host,Cluster,in Maintenance Mode,Speed,# Cores,# Memory,CPU usage %
                a,C,True,2000,10,262144,1
                b,C,False,2000,10,262144,1
                c,C,False,2000,10,262144,0
                d,C,False,2000,10,262144,0
                """);
        Files.writeString(
                export.resolve("RVTools_tabvInfo.csv"),
                "VM,Powerstate,CPUs,Memory,Host\nweb,poweredOn,2,4096,a\nTotal,poweredOn,2,4096,b\n");
        Files.writeString(folder.resolve("price.yaml"), "pricePerKwh: 1\n");
        JsonNode cluster = replay(folder.resolve("export"), "--settings", folder.resolve("price.yaml"))
                .at("/clusters/0");

        assertThat(Stream.of("/servers", "/apps", "/loads/0/servers_needed")
                        .map(key -> cluster.at(key).asInt()))
                .containsExactly(3, 2, 2);
        assertThat(cluster.at("/loads/0/saved_money_per_year").asLong())
                .isPositive()
                .isEqualTo(cluster.at("/loads/0/saved_kwh_per_year").asLong());
    }

    @Test
    void withASpareTheGuestsOfALostServerWaitForNoWake() throws IOException {
        assertThat(replay(Program.ROOT.resolve("examples/usage.csv"), "--set", "spareServers=1", "--lose", "kvm3@6h")
                        .findValuesAsText("after_s"))
                .isNotEmpty()
                .containsOnly("0");
    }

    @Test
    void withASpareDomainTheGuestsOfALostRoomRestartInTheOther() throws IOException {
        Path servers = Files.writeString(
                folder.resolve("servers.csv"),
                "server,cpu_mhz,domain\na1,9000,room a\na2,9000,room a\nb1,9000,room b\nb2,9000,room b\n");
        Path trace = Files.writeString(
                folder.resolve("t.csv"),
                IntStream.range(0, 24)
                        .mapToObj(step -> "%d,x,500,a1\n%1$d,y,500,a2\n%1$d,z,500,b1\n".formatted(300 * step))
                        .collect(Collectors.joining("", "time,app,cpu_mhz,server\n", "")));
        JsonNode failures = replay(trace, "--servers", servers, "--set", "spareDomains=1", "--lose", "room a@1h")
                .get("failures");
        assertThat(failures.valueStream().map(loss -> loss.get("server").asText()))
                .containsExactly("a1", "a2");
        assertThat(failures.findValues("guests").stream().flatMap(JsonNode::valueStream))
                .isNotEmpty()
                .allMatch(guest -> guest.get("server").asText().startsWith("b")
                        && guest.get("after_s").asInt() == 0);
    }

    @Test
    void theFirstServerOfALostRoomLeavesTheSecondItsPlace() throws IOException {
        Path servers = Files.writeString(
                folder.resolve("servers.csv"),
                "server,cpu_mhz,memory_mib,domain\na1,9000,101000,a\na2,9000,101000,a\nb1,9000,101000,b\nb2,9000,71000,b\n");
        Path apps = Files.writeString(
                folder.resolve("apps.csv"), "app,cpu_mhz,memory_mib\nx,1000,30000\ny,1000,30000\nbig,1000,90000\n");
        Path trace = Files.writeString(
                folder.resolve("t.csv"),
                IntStream.range(0, 12)
                        .mapToObj(step -> "%d,x,500,a1\n%1$d,y,500,a1\n%1$d,big,500,a2\n".formatted(300 * step))
                        .collect(Collectors.joining("", "time,app,cpu_mhz,server\n", "")));
        Path settings =
                Files.writeString(folder.resolve("s.yaml"), "{spareDomains: 1, minAwakeServers: 4, maxMovesPerDay: 0}");
        JsonNode failures = replay(
                        trace, "--servers", servers, "--apps", apps, "--settings", settings, "--lose", "a@30m")
                .get("failures");
        assertThat(failures.findValues("guests").stream().flatMap(JsonNode::valueStream))
                .map(guest ->
                        guest.get("app").asText() + " " + guest.get("server").asText() + " " + guest.get("after_s"))
                .containsExactly("x b2 0", "y b2 0", "big b1 0");
    }

    @Test
    void aTraceThatNamesPowerStatesIsNoInventory() throws IOException {
        Files.writeString(
                folder.resolve("t.csv"),
                "Date,VM,PowerState,Host,cpu_percent\n0,a,PoweredOn,esx1,12\n300,a,PoweredOn,esx1,12\n");
        assertThat(replay(folder.resolve("t.csv")).at("/trace/apps").asInt()).isEqualTo(1);
    }

    @Test
    void aTraceThatCannotTellNamesakesApartIsToldSo() throws IOException {
        writeWorkbook(100);
        Files.writeString(folder.resolve("t.csv"), "time,app,cpu_percent\n0,vm0,5\n300,vm0,5\n");
        assertThat(Call.lowtide(
                                "replay",
                                folder.resolve("t.csv"),
                                "--inventory",
                                folder.resolve("rvtools.xlsx"),
                                "--out",
                                folder.resolve("out"))
                        .endsWith(2)
                        .err())
                .contains("vm0 (Main in East)", "vm0 (Main in West)");
    }

    /** The guest small fits beside what b holds, and large fits only on a. */
    private JsonNode failure(String flag) throws IOException {
        Files.writeString(folder.resolve("s.csv"), "server,cpu_mhz,memory_mib\na,10000,65536\nb,10000,16384\n");
        Files.writeString(
                folder.resolve("t.csv"),
                "time,app,cpu_mhz,memory_gib,server\n"
                        + IntStream.range(0, 24)
                                .mapToObj(step -> "%d,small,100,4,a\n%1$d,large,100,32,a\n%1$d,other,100,4,b\n"
                                        .formatted(300 * step))
                                .collect(Collectors.joining()));
        return replay(folder.resolve("t.csv"), "--servers", folder.resolve("s.csv"), "--policy", "none", flag, "a@1h")
                .path("failures")
                .get(0);
    }

    @ParameterizedTest
    @ValueSource(strings = {"--lose", "--drain"})
    void aFailureSaysWhichGuestsWentWhereAndWhichCouldNot(String flag) throws IOException {
        assertThat(failure(flag).path("guests").findValuesAsText("text"))
                .satisfiesExactly(
                        large -> assertThat(large).startsWith("large").contains("memory"),
                        small -> assertThat(small).matches("small .* b after .*"));
    }

    @Test
    void autumnsRepeatedHourIsNotAveraged() throws IOException {
        Files.writeString(
                folder.resolve("t.csv"),
                "time,app,cpu_mhz\n"
                        + Stream.of("01:30,a,10", "02:00,a,10", "02:30,a,10", "02:00,a,900", "02:30,a,10", "03:00,a,10")
                                .map(row -> "2026-10-25 " + row + "\n")
                                .collect(Collectors.joining()));
        JsonNode trace =
                replay(folder.resolve("t.csv"), "--time-zone", "Europe/Paris").path("trace");
        assertThat(trace.path("peak_demand_mhz").asDouble()).isEqualTo(900);
        assertThat(trace.path("duration_s").asInt()).isEqualTo(3 * 3600);
    }

    /** The cluster Hci is on vSAN. Each guest is wider than a host's cores. */
    private Path threeClusters() throws IOException {
        List<String> hosts = new ArrayList<>(List.of("Host,Cluster,Speed,# Cores,HT Active,# Memory,CPU usage %"));
        List<String> guests = new ArrayList<>(List.of("VM,Powerstate,CPUs,Memory,Path,Host"));
        for (String cluster : List.of("Hci", "Nas", "San")) {
            for (int index = 0; index < 4; index++) {
                hosts.add("%s%d,%1$s,2000,10,True,262144,5".formatted(cluster, index));
                guests.add("vm-%s%d,poweredOn,16,4096,[%s] x.vmx,%1$s%2$d"
                        .formatted(cluster, index, cluster.equals("Hci") ? "vsanDatastore" : "nfs"));
            }
        }
        try (OutputStream out = Files.newOutputStream(folder.resolve("rvtools.xlsx"));
                Workbook book = new Workbook(out, "test", "1.0")) {
            Sheets.add(book, "vInfo", guests);
            Sheets.add(book, "vHost", hosts);
        }
        return folder.resolve("rvtools.xlsx");
    }

    @Test
    void aWorkbooksReportHasATotalAndReplacesAnotherRunsFiles() throws IOException {
        replay(Program.ROOT.resolve("examples/usage.csv"), "--demand");
        Files.writeString(folder.resolve("out/notes.txt"), "mine");
        JsonNode summary = replay(threeClusters(), "--price", 0.5, "--currency", "GBP");
        assertThat(summary.path("clusters")
                        .valueStream()
                        .map(cluster -> cluster.at("/loads/0/servers_needed").asInt()))
                .containsExactly(4, 2, 2);
        assertThat(summary.at("/clusters/0/why_no_saving").asText()).contains("vSAN");
        assertThat(summary.at("/total/loads/0/saved_kwh_per_year").asLong())
                .isPositive()
                .isEqualTo(
                        2 * summary.at("/clusters/1/loads/0/saved_kwh_per_year").asLong());
        assertThat(folder.resolve("out").toFile().list())
                .containsExactlyInAnyOrder("summary.json", "report.html", "notes.txt");
        assertThat(folder.resolve("out/report.html"))
                .content()
                .contains("0.5 GBP", "W that it draws idle")
                .doesNotContain("kvm1");
    }

    @Test
    void aFileOfTheUsersOwnStaysThoughItHasAResultsName() throws IOException {
        Path own = Files.copy(
                Program.ROOT.resolve("examples/usage.csv"),
                Files.createDirectory(folder.resolve("out")).resolve("demand.csv"));
        replay(own);
        assertThat(own).hasSameBinaryContentAs(Program.ROOT.resolve("examples/usage.csv"));
    }

    @Test
    void vsanHostsStayOnInAReplayOfATraceWithTheUsersOwnServers() throws IOException {
        Path servers = Files.writeString(folder.resolve("s.csv"), "server,cpu_mhz\nHci0,20000\nHci1,20000\n");
        Path trace = Files.writeString(
                folder.resolve("t.csv"),
                IntStream.range(0, 36)
                        .mapToObj(step -> "%d,vm-Hci0,100\n%1$d,vm-Hci1,100\n".formatted(300 * step))
                        .collect(Collectors.joining("", "time,app,cpu_mhz\n", "")));
        JsonNode summary = replay(trace, "--inventory", threeClusters(), "--servers", servers);
        assertThat(summary.path("sleeps").asInt()).isZero();
        assertThat(summary.path("limits").toString()).contains("vSAN");
    }
}
