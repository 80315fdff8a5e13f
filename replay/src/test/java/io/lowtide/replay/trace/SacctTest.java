package io.lowtide.replay.trace;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.lowtide.config.text.Numbers;
import io.lowtide.replay.sim.Workload;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SacctTest {
    @TempDir
    Path folder;

    private final List<String> notes = new ArrayList<>();

    /** Each part of a job: its size, its memory, and its demand in each half hour. */
    private List<String> read(String text) throws IOException {
        TraceOptions options =
                new TraceOptions(null, null, null, ZoneOffset.UTC, Numbers.EITHER, 1800, 1000, TableHints.NONE);
        try (Trace trace = TraceFiles.read(Files.writeString(folder.resolve("jobs.txt"), text), options, notes::add)) {
            Workload workload = trace.workload(List.of());
            assertThat(workload.apps()).allMatch(job -> job.traits().getRules().getPinned());
            assertThat(trace.settings().getCpuOvercommitRatio()).isEqualTo(1);
            return IntStream.range(0, workload.apps().size())
                    .mapToObj(app -> Stream.generate(workload.frames())
                            .limit(4)
                            .map(frame -> frame.runs(app) ? Long.toString(Math.round(frame.demandMhz(app))) : "-")
                            .collect(Collectors.joining(
                                    " ",
                                    "%s %.0f %.0f: "
                                            .formatted(
                                                    workload.apps().get(app).id(),
                                                    workload.apps().get(app).sizeMhz(),
                                                    workload.apps().get(app).memoryMib()),
                                    "")))
                    .toList();
        }
    }

    @Test
    void eachNodeOfAJobRunsForItsTimeAtItsMeanUse() throws IOException {
        assertThat(read("""
                JobID|Start|End|Elapsed|TotalCPU|AllocTRES
                7|2026-03-20T09:00:00|2026-03-20T10:00:00|01:00:00|02:00:00|billing=4,cpu=4,mem=8G,node=1
                7.batch|2026-03-20T09:00:00|2026-03-20T10:00:00|01:00:00|59:59.500|cpu=4,mem=8G,node=1
                8_1|2026-03-20T09:30:00|2026-03-20T10:30:00|01:00:00|1-00:00:00|cpu=32,mem=4000M,node=2
                9|2026-03-20T10:00:00|Unknown|01:00:00|00:00:00|cpu=2,mem=1G,node=1
                10|Unknown|Unknown|00:00:00|00:00:00|
                11|None|2026-03-20T09:10:00|00:00:00|00:00:00|
                """))
                .containsExactly(
                        "7 4000 8192: 2000 2000 - -",
                        "8_1/1 16000 2000: - 12000 12000 -",
                        "8_1/2 16000 2000: - 12000 12000 -",
                        "9 2000 1024: - - 2000 2000");
        assertThat(String.join(" ", notes)).contains("never started", "counts as fully busy");
    }

    @Test
    void anOlderSlurmGivesMemoryForEachCpuOrNode() throws IOException {
        assertThat(read("""
                JobID|AllocCPUS|NNodes|ReqMem|Start|End|
                1|4|1|500Mc|2026-03-20T09:00:00|2026-03-20T11:00:00|
                2|2|2|3Gn|2026-03-20T09:00:00|2026-03-20T09:30:00|
                """))
                .containsExactly(
                        "1 4000 2000: 4000 4000 4000 4000", "2/1 1000 3072: 1000 - - -", "2/2 1000 3072: 1000 - - -");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "JobID           JobName  AllocCPUS\n------------ ---------- ----------\n7                  test          4\n",
                "JobID|JobName|Partition|Account|AllocCPUS|State|ExitCode\n7|test|a|b|4|COMPLETED|0:0\n"
            })
    void theDefaultOutputIsToldWhichCommandToRun(String text) {
        assertThatThrownBy(() -> read(text)).hasMessageContainingAll("line 1", "sacct --allusers --parsable2");
    }

    @Test
    void aQuoteInAJobsNameLosesNoJobSilently() {
        assertThatThrownBy(() -> read("""
                JobID|JobName|Start|Elapsed|AllocCPUS
                1|"a b|2026-03-20T09:00:00|01:00:00|4
                2|c|2026-03-20T09:00:00|01:00:00|4
                """)).hasMessageContainingAll("line 2", "quotation mark");
    }
}
