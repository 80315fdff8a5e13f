package io.lowtide.replay.trace;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.config.text.InputException;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.dhatim.fastexcel.Workbook;
import org.dhatim.fastexcel.Worksheet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Small files in the layouts of other tools. Their values are made up. */
class ExportsTest {
    private static final String GET_STAT =
            "#TYPE VMware.VimAutomation.ViCore.Impl.V1.Stat.FloatSampleImpl\nValue,Timestamp,MetricId,Unit,Entity,EntityId,Instance\n";

    @TempDir
    Path folder;

    private final List<String> notes = new ArrayList<>();

    /** Each row once for each of two times. */
    private static String twice(String rows, Object first, Object second) {
        return rows.replace("@T", first.toString()) + rows.replace("@T", second.toString());
    }

    private static String json(String text) {
        return text.replace('\'', '"');
    }

    /** The file's name and text, and "apps interval_s mean_demand_mhz memory_mib". */
    static Stream<Arguments> exports() {
        return Stream.of(
                Arguments.of(
                        "alibaba.csv",
                        twice("m_7,@T,10,80,,,1,1,2\nm_8,@T,30,80,,,1,1,2\n", 600, 900),
                        "2 300 1000.0 2048"),
                Arguments.of(
                        "alibaba-header.csv",
                        "machine_id,time_stamp,cpu_util_percent\n" + twice("m_7,@T,10\nm_8,@T,30\n", 600, 900),
                        "2 300 1000.0 2048"),
                Arguments.of(
                        "invalid.csv",
                        "app,time,cpu_percent\na,0,8\na,60,-1\na,120,8\na,180,101\na,240,8\n",
                        "1 60 200.0 1024"),
                Arguments.of(
                        "get-stat.csv",
                        GET_STAT
                                + twice(
                                        "8,@T,cpu.usage.average,%,a,VirtualMachine-vm-1,\n99,@T,cpu.usage.average,%,a,VirtualMachine-vm-1,0\n70,@T,mem.usage.average,%,a,VirtualMachine-vm-1,\n"
                                                + "16,@T,cpu.usage.average,%,b,VirtualMachine-vm-2,\n50,@T,cpu.usage.average,%,esx,HostSystem-host-1,\n",
                                        "3/20/2026 1:30:00 PM", "3/20/2026 1:00:00 PM"),
                        "2 1800 600.0 2048"),
                Arguments.of("total.csv", "Time,a,b,Total\n" + twice("@T,4%,8%,12%\n", 0, 60), "2 60 300.0 2048"),
                Arguments.of(
                        "modes.csv",
                        "Time,Busy System,Busy User,Busy Iowait,Idle\n" + twice("@T,2%,6%,2%,90%\n", 0, 60),
                        "1 60 200.0 1024"),
                Arguments.of(
                        "bare-modes.csv",
                        "time,usr,sys,wait,idle\n" + twice("@T,6,2,0,92\n", 0, 60),
                        "1 60 200.0 1024"),
                Arguments.of(
                        "points.csv",
                        "time;app;cpu_percent;memory_mib\n" + twice("@T;a;2,5;4.096\n@T;b;5,5;512\n", 0, 60),
                        "2 60 200.0 4608"),
                Arguments.of(
                        "legends.csv",
                        "Time,\"{id=\"\"a\"\",node=\"\"x\"\"}\",\"{id=\"\"a\"\",node=\"\"y\"\"}\"\n0,8%,\n60,,8%\n",
                        "1 60 200.0 1024"),
                Arguments.of(
                        "perfmon.csv",
                        "(PDH-CSV 4.0) (UTC)(0),\\\\W\\Memory\\Available MBytes,\\\\W\\Processor(_Total)\\% Processor Time\n"
                                + twice("03/20/2026 09:0@T:00.125,900,8\n", 0, 1),
                        "1 60 200.0 1024"),
                Arguments.of(
                        "hyper-v.csv",
                        "(PDH-CSV 4.0) (UTC)(0)"
                                + Stream.of("a:Hv VP 0", "a:Hv VP 1", "b:Hv VP 0", "_Total")
                                        .map(instance -> ",\\\\W\\Hyper-V Hypervisor Virtual Processor(" + instance
                                                + ")\\% Total Run Time")
                                        .collect(Collectors.joining())
                                + ",\\\\W\\Hyper-V Dynamic Memory VM(a)\\Physical Memory\n"
                                + twice("03/20/2026 09:0@T:00.125,4,12,24,13,4096\n", 0, 1),
                        "2 60 1000.0 5120"),
                Arguments.of("moved.csv", "Time,a,a,b\n0,4%,,8%\n60,,4%,8%\n", "2 60 300.0 2048"),
                Arguments.of(
                        "units.csv",
                        "Time,vm,CPU,Memory\n"
                                + twice("@T,a,120 MHz,1.5 GiB\n", "20 Mar 2026 10:00:00", "20 Mar 2026 10:01:00"),
                        "1 60 120.0 1536"),
                Arguments.of(
                        "text-column.csv", "Time,site,a,b\n" + twice("@T,north,4%,8%\n", 0, 60), "2 60 300.0 2048"),
                Arguments.of(
                        "tags.csv",
                        "time,app,cpu_percent,tags\n" + twice("@T,a,4,web; prod\n@T,b,8,db; prod\n", 0, 60),
                        "2 60 300.0 2048"),
                Arguments.of(
                        "unicode.csv", "time,app,cpu_percent\n0,caf\u00e9,4\n60,cafe\u0301,4\n", "1 60 100.0 1024"));
    }

    /** What monitoring systems save, in the form of {@link #exports}. */
    static Stream<Arguments> monitoringExports() {
        return Stream.of(
                Arguments.of(
                        "vmstat.csv",
                        "time,r,free,us,sy,id,wa,st\n" + twice("@T,1,9000,6,2,90,2,0\n", 0, 60),
                        "1 60 200.0 1024"),
                Arguments.of("dstat.csv", "time,usr,sys,idl,wai\n" + twice("@T,6,2,90,2\n", 0, 60), "1 60 200.0 1024"),
                Arguments.of("regions.csv", "time,web-us,web-id\n" + twice("@T,4%,8%\n", 0, 60), "2 60 300.0 2048"),
                Arguments.of(
                        "list.csv",
                        "time;app;vlans;cpu_mhz\n" + twice("@T;a;10,20;125.500\n", 0, 60),
                        "1 60 125.5 1024"),
                Arguments.of(
                        "two-hosts.csv",
                        "(PDH-CSV 4.0) (UTC)(0)"
                                + Stream.of("H1", "H2")
                                        .map(
                                                host -> ",\\\\" + host
                                                        + "\\Hyper-V Hypervisor Virtual Processor(web:Hv VP 0)\\% Total Run Time")
                                        .collect(Collectors.joining())
                                + ",\\\\SQL\\Processor(_Total)\\% Processor Time\n"
                                + Stream.of(0, 1, 2, 3, 4)
                                        .map(hour -> "03/20/2026 0" + hour + ":00:00.125,4,8,12\n")
                                        .collect(Collectors.joining()),
                        "3 3600 600.0 3072"),
                Arguments.of(
                        "rrddata.json",
                        json(
                                "[{'time':0,'cpu':0.5,'maxcpu':2,'maxmem':2147483648},{'time':60},{'time':120,'cpu':0.5,'maxcpu':2,'maxmem':2147483648},{'time':180,'cpu':0.5,'maxcpu':2,'maxmem':2147483648}]"),
                        "1 60 2500.0 2048"),
                Arguments.of(
                        "sadf.csv",
                        "# hostname;interval;timestamp;CPU;%user;%system;%iowait;%steal;%idle\n"
                                + twice(
                                        "h;600;2026-03-20 @T:01 UTC;-1;6.00;2.00;2.00;0.00;90.00\nh;600;2026-03-20 @T:01 UTC;0;60.00;0.00;0.00;0.00;40.00\n",
                                        "09:00",
                                        "09:10"),
                        "1 600 200.0 1024"),
                Arguments.of(
                        "zabbix.ndjson",
                        json(twice(
                                "{'host':{'host':'a'},'itemid':1,'name':'CPU utilization','clock':@T,'value':8}\n{'host':{'host':'a'},'itemid':2,'name':'Free memory','clock':@T,'value':77}\n",
                                0,
                                60)),
                        "1 60 200.0 1024"),
                Arguments.of(
                        "statistics.json",
                        json(
                                "{'Label':'CPUUtilization','Datapoints':[{'Timestamp':'2026-03-20T09:05:00Z','Average':8,'Unit':'Percent'},{'Timestamp':'2026-03-20T09:00:00Z','Average':8,'Unit':'Percent'}]}"),
                        "1 300 200.0 1024"),
                Arguments.of(
                        "metric-data.json",
                        json(
                                "{'MetricDataResults':[{'Id':'a','Label':'CPUUtilization','Timestamps':['2026-03-20T09:05:00Z','2026-03-20T09:00:00Z'],'Values':[8,8]},"
                                        + "{'Id':'b','Label':'NetworkIn','Timestamps':['2026-03-20T09:00:00Z'],'Values':[90]}],'Messages':[]}"),
                        "1 300 200.0 1024"));
    }

    private String read(Path file, TableHints hints) {
        try (Trace trace = TraceFiles.read(file, TraceOptions.DEFAULT.with(hints), notes::add)) {
            JsonNode json = trace.describe(trace.workload(List.of()));
            return Stream.of("apps", "interval_s", "mean_demand_mhz", "memory_mib")
                    .map(key -> json.path(key).asText())
                    .collect(Collectors.joining(" "));
        }
    }

    private Path file(String name, String text) throws IOException {
        return Files.writeString(folder.resolve(name), text);
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource({"exports", "monitoringExports"})
    void anExportIsReadAsItIs(String name, String text, String expected) throws IOException {
        assertThat(read(file(name, text), TableHints.NONE)).isEqualTo(expected);
    }

    static Stream<Arguments> doubtful() {
        return Stream.of(
                Arguments.of(
                        "t.csv",
                        "time,app,cpu_percent,memory\n" + twice("@T,a,8,8388608\n", 0, 60),
                        "--memory-unit",
                        new TableHints(Map.of(), null, 1.0 / 1024, null, false, false, Set.of()),
                        "1 60 200.0 8192"),
                Arguments.of(
                        "t.csv",
                        "time,app,site,cpu_percent\n" + twice("@T,a,north,8\n@T,a,south,16\n", 0, 60),
                        "site",
                        columns(Map.of(Role.APP, "app+site")),
                        "2 60 600.0 2048"),
                Arguments.of(
                        "t.json",
                        json(twice("{'taken':@T,'box':{'id':'a'},'busy':'8%'}\n", 0, 60)),
                        "--column",
                        columns(Map.of(Role.TIME, "taken", Role.APP, "box.id", Role.CPU, "busy")),
                        "1 60 200.0 1024"),
                Arguments.of(
                        "t.json",
                        json(twice(
                                "{'start_time':'@T','collection_id':'1','instance_index':'0','machine_id':'9','average_usage':{'cpus':0.01}}\n",
                                600_000_000,
                                900_000_000)),
                        "--full-cpu-mhz",
                        new TableHints(Map.of(), null, null, 1e5, false, false, Set.of()),
                        "1 300 1000.0 1024"));
    }

    private static TableHints columns(Map<Role, String> columns) {
        return new TableHints(columns, null, null, null, false, false, Set.of());
    }

    @ParameterizedTest(name = "{2}")
    @MethodSource("doubtful")
    void whatWouldBeAGuessIsAskedFor(String name, String text, String asked, TableHints answer, String expected)
            throws IOException {
        Path file = file(name, text);
        assertThatThrownBy(() -> read(file, TableHints.NONE))
                .isInstanceOf(InputException.class)
                .hasMessageContaining(asked);
        assertThat(read(file, answer)).isEqualTo(expected);
    }

    @Test
    void aWorkbooksDatesAndPercentagesAreReadAsTheyAreShown() throws IOException {
        LocalDateTime start = LocalDateTime.of(2026, 3, 2, 9, 0);
        Path file = folder.resolve("book.xlsx");
        try (OutputStream out = Files.newOutputStream(file);
                Workbook book = new Workbook(out, "test", "1.0")) {
            Worksheet sheet = book.newWorksheet("Sheet1");
            sheet.value(0, 0, "{Report}, March");
            sheet.value(1, 0, "time");
            sheet.value(1, 1, "app");
            sheet.value(1, 2, "cpu");
            for (int row = 2; row <= 3; row++) {
                sheet.value(row, 0, start.plusMinutes(5L * row));
                sheet.style(row, 0).format("dd/mm/yyyy hh:mm").set();
                sheet.value(row, 1, "a, b");
                sheet.value(row, 2, 0.08);
                sheet.style(row, 2).format("0.0%").set();
            }
        }
        assertThat(read(file, TableHints.NONE)).isEqualTo("1 300 200.0 1024");
    }

    @Test
    void nmonIsRefusedByName() throws IOException {
        Path file = file(
                "host.txt", "AAA,progname,nmon\nAAA,host,a\nZZZZ,T0001,09:00:00,20-MAR-2026\nCPU_ALL,T0001,4,2,0,94\n");
        assertThatThrownBy(() -> read(file, TableHints.NONE))
                .isInstanceOf(InputException.class)
                .hasMessageContaining("nmon");
    }
}
