package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Plug-in policies, as their guide and their example have them. */
class PoliciesIT {
    @TempDir
    Path folder;

    @Test
    void theGuideGoesFromAnEmptyFolderToAPolicyBesideAdaptive() throws IOException {
        Path guide = Program.ROOT.resolve("docs/start/policy.md");
        Path empty = Files.createDirectory(folder.resolve("empty"));
        String client = "lowtide-schemas-" + System.getProperty("lowtide.version") + ".jar";
        Files.copy(Program.ROOT.resolve("schemas/target").resolve(client), empty.resolve(client));
        Files.writeString(
                empty.resolve("Cautious.java"), ManualIT.blocks(guide, "java").get(0));

        Program.shell(
                empty,
                "PATH='" + Jar.install(folder) + ":" + Path.of(System.getProperty("java.home"), "bin") + "':$PATH\n"
                        + ManualIT.blocks(guide, "sh").get(0));

        List<String[]> rows = Files.readAllLines(empty.resolve("compared/results.csv")).stream()
                .map(line -> line.split(","))
                .toList();
        assertThat(rows).extracting(row -> row[0]).containsExactly("policy", "cautious", "adaptive");
        assertThat(rows.get(0)[2]).isEqualTo("over_optimum");
        assertThat(rows.subList(1, 3))
                .allMatch(row -> Double.parseDouble(row[2]) > 1 && Double.parseDouble(row[3]) > 0)
                .extracting(row -> row[1])
                .doesNotHaveDuplicates();
    }

    /** The example's jar is on the class path of these tests, and not on that of the packaged jar. */
    @Test
    void theExampleGivesTheSameBytesOnBothEnginesAndIsUnknownWithoutItsJar() {
        List<String> demo = Program.words(
                "demo", "--policy=threshold", "--synthetic-apps=40", "--hours=12", "--no-compare", "--demand");
        for (String engine : List.of("direct", "kafka")) {
            assertThat(Call.lowtide(demo, "--engine", engine, "--out", folder.resolve(engine))
                            .endsWith(0)
                            .out())
                    .contains("with the threshold policy", "Optimum");
        }

        assertThat(folder.resolve("kafka/decisions.jsonl"))
                .hasSameBinaryContentAs(folder.resolve("direct/decisions.jsonl"))
                .content()
                .contains("and the limit is 80% (policy threshold)");
        assertThat(folder.resolve("kafka/demand.csv"))
                .hasSameBinaryContentAs(folder.resolve("direct/demand.csv"))
                .content()
                .startsWith(
                        "clusterId,timeMs,appId,serverId,cpuMhz,changeMhz,windowChangeMhz,peakGrowthMhzPerSecond,appClass,forecastMhz\n")
                .containsPattern(",web-001,[\\w-]+,[\\d.]+,-[\\d.]+,");
        assertThat(Jar.lowtide(folder, demo).endsWith(2).err())
                .contains("the policies here are adaptive, paper, none. ", "LOWTIDE_CLASSPATH");
    }
}
