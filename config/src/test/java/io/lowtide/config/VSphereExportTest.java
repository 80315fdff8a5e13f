package io.lowtide.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.lowtide.config.text.InputException;
import io.lowtide.config.text.TestWorkbooks;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What is made of a workbook whose tabs say more than sizes. A tab is given as lines of cells with commas, and + stands for a comma. */
class VSphereExportTest {
    private static final String GUESTS = "VM,Powerstate,CPUs,Memory,Path,Cluster,Host\n";
    private static final String HOSTS = "Host,Cluster,Speed,# Cores,# Memory";
    private static final String THREE_HOSTS = HOSTS + "\na,C,2000,10,65536\nb,C,2000,10,65536\nc,C,2000,10,65536";

    @TempDir
    Path folder;

    private InventoryExport read(String... titlesAndTabs) throws IOException {
        Map<String, List<List<Object>>> sheets = new HashMap<>();
        for (int at = 0; at < titlesAndTabs.length; at += 2) {
            sheets.put(
                    titlesAndTabs[at],
                    titlesAndTabs[at + 1]
                            .lines()
                            .map(line -> Stream.of(line.split(","))
                                    .<Object>map(cell -> cell.replace("+", ", "))
                                    .toList())
                            .toList());
        }
        return InventoryExport.read(TestWorkbooks.write(folder, sheets), 2500, note -> {})
                .orElseThrow();
    }

    private static List<String> reasons(InventoryExport export) {
        return export.servers().stream()
                .map(server -> String.valueOf(server.getKeepAwakeReason()))
                .toList();
    }

    @Test
    void everyHostOfAVsanClusterStaysOnAndNoOther() throws IOException {
        assertThat(reasons(read(
                        "vInfo", GUESTS + "x,poweredOn,2,1024,[fast] x/x.vmx,C,a",
                        "vHost", THREE_HOSTS + "\nd,D,2000,10,65536",
                        "vDatastore", "Name,Type,Hosts\nfast,vsan,a+b\nold-vsan,NFS,d")))
                .satisfiesExactly(
                        a -> assertThat(a).contains("vSAN"),
                        b -> assertThat(b).contains("vSAN"),
                        c -> assertThat(c).contains("vSAN"),
                        d -> assertThat(d).isEqualTo("null"));
    }

    @Test
    void withoutATabOfDatastoresAGuestsPathShowsVsan() throws IOException {
        assertThat(reasons(read(
                        "vInfo", GUESTS + "x,poweredOn,2,1024,[vsanDatastore] 5f/x.vmx,C,a", "vHost", THREE_HOSTS)))
                .hasSize(3)
                .allMatch(reason -> reason.contains("vSAN"));
    }

    @Test
    void withoutATabOfHostsThoseThatTheUserListsStayOnForVsan() throws IOException {
        assertThat(read(
                                "vInfo",
                                GUESTS + "x,poweredOn,2,1024,[fast] x.vmx,C,a\ny,poweredOn,2,1024,[nas] y.vmx,D,d",
                                "vDatastore",
                                "Name,Type,Hosts\nfast,vsan,a+b")
                        .complete(Stream.of("a", "b", "d")
                                .map(host -> Profiles.assumed(host, 20_000, null))
                                .toList()))
                .map(server -> server.getKeepAwakeReason() != null)
                .containsExactly(true, true, false);
    }

    @Test
    void oneDiskOnALocalDatastorePinsItsGuestThoughOtherHostsUseTheSameName() throws IOException {
        assertThat(read(
                                "vInfo",
                                GUESTS + "x,poweredOn,2,1024,[nas] x.vmx,C,a\ny,poweredOn,2,1024,[nas] y.vmx,C,a",
                                "vHost",
                                THREE_HOSTS,
                                "vDisk",
                                "VM,Path,Host\nx,[datastore1] x.vmdk,a\ny,[nas] y.vmdk,a",
                                "vDatastore",
                                "Name,Type,Hosts\nnas,NFS,a+b+c\ndatastore1,VMFS,a\ndatastore1,VMFS,b\ndatastore1,VMFS,c")
                        .apps())
                .extracting("traits.rules.pinned")
                .containsExactly(true, null);
    }

    @Test
    void liveOpticsShowsLocalDisksAndUnlistedGuests() throws IOException {
        InventoryExport export = read(
                "ESX Hosts", "Host Name,CPU Clock Speed (GHz),CPU Cores,Memory (KiB)\na,2,10,67108864\nb,2,10,67108864",
                "VMs",
                        "VM Name,Power State,Virtual CPU,Provisioned Memory (MiB),Datastore,Host\nx,poweredOn,2,1024,ssd,a",
                "VM Performance", "VM Name,Host,Average vCPU (GHz)\nx,a,1\ny,b,1\noff,b,0",
                "Host Devices", "Server Name,Device Name,Device Type\na,ssd,Local");
        assertThat(export.apps().get(0).getTraits().getRules().getPinned()).isTrue();
        assertThat(reasons(export))
                .containsOnly("VMs lists 1 of the 2 guests that VM Performance counts in the cluster");
    }

    @Test
    void aGuestStaysWithTheHostsThatHaveItsDatastore() throws IOException {
        InventoryExport export = read(
                "vInfo",
                GUESTS
                        + "own,poweredOn,2,1024,[local] o.vmx,C,a\nsome,poweredOn,2,1024,[pair] s.vmx,C,b\nany,poweredOn,2,1024,[all] a.vmx,C,c",
                "vHost",
                THREE_HOSTS,
                "vDatastore",
                "Name,Type,Hosts\nlocal,VMFS,a\npair,VMFS,b+c\nall,NFS,a+b+c");
        assertThat(export.apps().get(0).getTraits().getRules().getPinned()).isTrue();
        List<String> needed = export.apps().get(1).getTraits().getRules().getRequiredLabels();
        assertThat(export.servers())
                .map(server -> server.getLabels().containsAll(needed))
                .containsExactly(false, true, true);
        assertThat(export.apps().get(2).getTraits()).isNull();
    }

    /** The one host has 20 GHz and 64 GiB. Of the two guests that vInfo lists, one runs, with 500 MHz and 1 GiB. */
    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            1,5,10; ''; null
            2,5,10; ''; null
            9,5,10; ''; vInfo lists 1 of the 9 guests that vHost counts in the cluster
            1,5,10; y,poweredOn,10,a; vInfo lists 1 of the 2 guests that vCPU counts in the cluster
            1,60,10; ''; vHost has 12 GHz in use in the cluster, and the guests in vInfo use 500 MHz
            1,5,75; ''; vHost has 48 GiB in use in the cluster, and the guests in vInfo have 1024 MiB
            """)
    void tabsThatDisagreeKeepTheClusterOn(String host, String unlisted, String reason) throws IOException {
        assertThat(reasons(read(
                        "vInfo", GUESTS + "x,poweredOn,2,1024,,C,a\noff,poweredOff,2,1024,,C,a",
                        "vHost", HOSTS + ",# VMs,CPU usage %,Memory usage %\na,C,2000,10,65536," + host,
                        "vCPU", "VM,Powerstate,Overall,Host\nx,poweredOn,500,a\n" + unlisted)))
                .containsExactly(reason);
    }

    @Test
    void hyperthreadsWidenAHostAndAddNoCapacity() throws IOException {
        assertThat(read(
                                "vInfo", GUESTS + "x,poweredOn,12,1024,,C,c",
                                "vHost",
                                        HOSTS
                                                + ",HT Active\na,C,2000,10,65536,True\nb,C,2000,10,65536,False\nc,C,2000,10,65536")
                        .servers())
                .extracting("cpuMhz", "largestAppMhz")
                .containsExactly(tuple(20_000.0, 40_000.0), tuple(20_000.0, null), tuple(20_000.0, 24_000.0));
    }

    private static void assertOneGuestOnOneHost(InventoryExport export) {
        assertThat(export.servers())
                .extracting("serverId", "cpuMhz", "memoryMib")
                .containsExactly(tuple("a", 21_000.0, 65_536.0));
        assertThat(export.apps())
                .extracting("appId", "sizeMhz", "memoryMib", "cpuMhz", "memoryUsedMib")
                .containsExactly(tuple("x", 4200.0, 1024.0, 125.0, 900.0));
    }

    @Test
    void rvToolsInternalNamesAreItsUsualOnes() throws IOException {
        assertOneGuestOnOneHost(read(
                "vInfo", "vInfoVMName,vInfoPowerstate,vInfoCPUs,vInfoMemory,vInfoHost\nx,poweredOn,2,1024,a",
                "vHost", "vHostName,vHostCpuMhz,vHostNumCpuCores,vHostMemorySize\na,2100,10,65536",
                "vCPU", "vCPUVMName,vCPUOverallCpuUsage,vCPUHost\nx,125,a",
                "vMemory", "vMemoryVMName,vMemoryHostMemoryUsage,vMemoryHost\nx,900,a"));
    }

    @ParameterizedTest
    @CsvSource({"KB, MB", "KiB, MiB"})
    void aWorkbookOfLiveOpticsGivesTheMeansOfItsCollection(String kib, String mib) throws IOException {
        InventoryExport export = read(
                "Details",
                "Project ID,1",
                "ESX Hosts",
                "Host Name,CPU Clock Speed (GHz),CPU Cores,CPU Threads,Memory (" + kib + ")\na,2.100,10,20,67108864",
                "VMs",
                "VM Name,Power State,Virtual CPU,Provisioned Memory (%s),Consumed Memory (%1$s),Host\nx,poweredOn,2,1024,900,a"
                        .formatted(mib),
                "VM Performance",
                "VM Name,Host,Peak vCPU (GHz),Average vCPU (GHz)\nx,a,3,0.125");
        assertOneGuestOnOneHost(export);
        assertThat(export.averaged()).isTrue();
        assertThat(export.servers().get(0).getLargestAppMhz()).isEqualTo(42_000);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", GUESTS, GUESTS + "x,poweredOff,2,1024,,C,a"})
    void anEmptyListOfGuestsIsSaidToBeThat(String guests) {
        assertThatThrownBy(() -> read("vInfo", guests, "vHost", THREE_HOSTS))
                .isInstanceOf(InputException.class)
                .hasMessageContaining("its tab vInfo is empty");
    }
}
