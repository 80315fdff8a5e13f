package io.lowtide.replay.trace;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.lowtide.avro.AppLoad;
import io.lowtide.config.text.InputException;
import io.lowtide.replay.sim.Workload;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Tables whose series say what they measure. A | ends a line, and each line after the header is there at two times. */
class NamedSeriesTest {
    @TempDir
    Path folder;

    private final List<String> notes = new ArrayList<>();

    /** Each application with its first demand in MHz. */
    private String read(String name, String text, TraceOptions options, List<AppLoad> inventory) throws IOException {
        try (Trace trace = TraceFiles.read(Files.writeString(folder.resolve(name), text), options, notes::add)) {
            Workload workload = trace.workload(inventory);
            trace.requirePlausible(List.of());
            Workload.Frame frame = workload.frames().get();
            return IntStream.range(0, workload.apps().size())
                    .mapToObj(app -> workload.apps().get(app).id() + "=" + Math.round(frame.demandMhz(app)))
                    .collect(Collectors.joining(","));
        }
    }

    private String read(String table, TraceOptions options) throws IOException {
        String[] parts = table.replace('|', '\n').split("\n", 2);
        return read(
                "t.csv",
                parts[0] + "\n" + parts[1].replace("@", "0") + "\n" + parts[1].replace("@", "60"),
                options,
                List.of());
    }

    private static TraceOptions with(CpuUnit unit, String metric) {
        TraceOptions usual = TraceOptions.DEFAULT;
        return new TraceOptions(
                null,
                unit,
                null,
                usual.zone(),
                usual.numbers(),
                null,
                usual.coreMhz(),
                new TableHints(Map.of(), metric, null, null, false, false, Set.of()));
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            time,pod,cpu_millicores|@,a,40; a=100
            time,vm,CPU usage (GHz)|@,a,1.5; a=1500
            time,vm,CPU Ready (%),CPU max (%),CPU avg (%)|@,a,3,90,8; a=200
            time,host,usage_idle|@,a,92|@,b,96; a=200,b=100
            time,usage_idle|@,92; usage_idle=200
            time,host,usage_user,usage_system,usage_idle|@,a,6,2,90; usage=200
            _time,_value,_field,_measurement,host|@,92,usage_idle,cpu,a|@,50,usage_user,cpu,a|@,70,used_percent,mem,a|@,96,usage_idle,cpu,b; a=200,b=100
            time,app,metric,value|@,a,cpu_percent,8|@,a,cpu_mhz,300|@,a,mem_percent,70; a=300
            time,app,key,cpu_percent|@,a,k1,8; a=200
            Time,Usage for a,Ready for a,Overlap for a|@,8,85,3; a=200
            Time,Usage for a,Usage in MHz for a,Usage in MHz for 0|@,8,300,150; a=300
            Time,a CPU,a Memory,backup-disk CPU,backup-disk Memory|@,8,70,4,70; a=200,backup-disk=100
            Time,CPU usage - a,Memory usage - a|@,8,70; a=200
            Time,a: CPU idle|@,92; a: CPU idle=200
            Time,a CPU (MHz)|@,120; a CPU (MHz)=120
            Time,disk-server,memory-cache,cpu-worker,load-test,idle,power|@,4,4,4,4,4,4; cpu-worker=100,disk-server=100,idle=100,load-test=100,memory-cache=100,power=100
            Time,cpu.mean {host: a},mem.mean {host: a}|@,8,70; a=200
            Value,Timestamp,MetricId,Unit,Entity|8,@,cpu.usage.average,%,a|900,@,cpu.demand.average,MHz,a; a=200
            Value,Timestamp,MetricId,Unit,Entity|120,@,cpu.demand.average,MHz,a; a=120
            host.host,name,clock,value|a,CPU utilization,@,8|a,CPU usage,@,700000000|a,Load average,@,2; a=200
            time,app,metric,value|@,a,system.cpu.idle.norm.pct,0.92; a=200
            time,app,metric,value|@,a,non_idle_cpu_percent_5m,8; a=200
            time,app,load,cpu_percent|@,a,2,8; a=200
            Time,{mode="idle"}|@,92; {mode="idle"}=200
            Time,a idle,b idle|@,92,96; a idle=200,b idle=100
            Time,a - Ready,a - Usage|@,85,8; a=200
            TIME,USAGE FOR A,READY FOR A|@,8,85; A=200
            Time,web,cpu-node,load-vm,memory-usage-api|@,4,4,4,4; cpu-node=100,load-vm=100,memory-usage-api=100,web=100
            Time,vm-cpu,db-cpu,Portal for staff|@,4,8,4; Portal for staff=100,db-cpu=200,vm-cpu=100
            """)
    void onlyCpuUseIsReadAndInItsOwnUnit(String table, String expected) throws IOException {
        assertThat(read(table, TraceOptions.DEFAULT)).isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            time,app,metric,value|@,a,cpu_steal,8; cpu_steal; a=200
            time,app,metric,value|@,a,busyness,8; busyness; a=200
            Time,Ready for a|@,8; Ready; a=200
            Time,a Memory (MB)|@,8; Memory (MB); a Memory (MB)=200
            Time,a Memory,b Memory|@,8,4; Memory; a Memory=200,b Memory=100
            Time,Usage for a,Balloon for a|@,8,0; Usage; a=200
            Time,a CPU ready|@,8; CPU ready; a CPU ready=200
            """)
    void anythingElseTakesTheUsersWord(String table, String metric, String expected) throws IOException {
        assertThatThrownBy(() -> read(table, TraceOptions.DEFAULT))
                .isInstanceOf(InputException.class)
                .hasMessageContainingAll("line 1", "--metric", "'" + metric + "'");
        assertThat(read(table, with(null, metric))).isEqualTo(expected);
    }

    @Test
    void aMetricOfPrometheusIsHeldToTheSameNames() throws IOException {
        String answer =
                "{\"data\":{\"resultType\":\"matrix\",\"result\":[{\"metric\":{\"__name__\":\"%s\",\"vm\":\"a\"},\"values\":[[0,\"40\"],[60,\"40\"]]}]}}";
        assertThat(read("r.json", answer.formatted("vm_cpu_millicores"), TraceOptions.DEFAULT, List.of()))
                .isEqualTo("a=100");
        assertThat(read("r.json", answer.formatted("cpu_usage_idle"), TraceOptions.DEFAULT, List.of()))
                .isEqualTo("a=1500");
        assertThat(read("r.json", answer.formatted("my:rule"), with(CpuUnit.MHZ, null), List.of()))
                .isEqualTo("a=40");
        assertThatThrownBy(() -> read(
                        "r.json", answer.formatted("node_memory_used_percent"), with(CpuUnit.MHZ, null), List.of()))
                .hasMessageContaining("not known to be CPU use");
    }

    @Test
    void figuresThatAreAbsurdForTheirMachinesAreAskedAbout() throws IOException {
        String table = "time,app,cpu_cores,vcpus|@,a,400,2|@,b,120,2";
        assertThatThrownBy(() -> read(table, TraceOptions.DEFAULT))
                .hasMessageContainingAll(
                        "'a' would use 1000 GHz on average, where its machine has 5000 MHz", "--cpu-unit");
        assertThat(read(table, with(CpuUnit.MILLICORES, null))).isEqualTo("a=1000,b=300");
        assertThat(read("time,app,cpu_cores,vcpus|@,a,9,2|@,b,1,2", TraceOptions.DEFAULT))
                .as("one application that wants more than it has")
                .isEqualTo("a=22500,b=2500");
    }

    @Test
    void ariasReportIsReadWithoutItsSummaryRows() throws IOException {
        assertThat(read("aria.csv", """
                "Name","Interval Breakdown","VM|CPU|Ready (%)|Max","VM|CPU|Demand (MHz)|Max","VM|CPU|Demand (MHz)|Avg"
                "a","-","0.4","9,000","5,000"
                "a","11:00 PM 20 March 2026","0.4","9,000","1,200"
                "a","12:00 AM 21 March 2026","0.4","9,000","2,400.5"
                """, TraceOptions.DEFAULT, List.of())).isEqualTo("a=1200");
    }
}
