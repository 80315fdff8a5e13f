package io.lowtide.platform.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Holds Lowtide's judgement of fit against the real scheduler. -DfitSeeds and -DfirstSeed choose the random clusters. */
@Tag("lab")
class KubernetesFitIT {
    private static final int USUAL_SEEDS = 12;
    private static final List<String> CAUSES = List.of(
            FitTrial.NO_ROOM,
            PodTopology.SPREAD,
            "its node selector or affinity",
            "the node affinity of its volume",
            "a cordon that is not Lowtide's",
            "the taint team",
            "its request for lab.example/gpu",
            "its host port",
            "its affinity to other pods",
            "its anti-affinity",
            "another pod's anti-affinity");

    @TempDir
    Path folder;

    private Program lab(Object... arguments) {
        return new Program(
                folder,
                Program.words(
                        "env",
                        "LAB_DIR=" + folder.resolve("lab"),
                        Program.ROOT.resolve("lab/kubernetes"),
                        Program.words(arguments)));
    }

    @AfterEach
    void bringTheLabDown() {
        lab("down").endsWith(0);
    }

    private FitTrial.Report trial(int first, int seeds) throws IOException {
        Path kubeconfig = folder.resolve("lab/admin.conf");
        Path report = folder.resolve("report.json");
        lab(
                        "up",
                        "--scheduler",
                        Files.writeString(folder.resolve("scheduler.yaml"), RealScheduler.configuration(kubeconfig)))
                .endsWith(0);
        try (Program trial = lab(
                "run",
                Program.javaCommand(folder),
                "-Dsun.net.httpserver.nodelay=true",
                "-cp",
                System.getProperty("java.class.path"),
                FitTrial.class.getName(),
                List.of(kubeconfig, first, seeds, report))) {
            IntStream.range(first, first + seeds).forEach(seed -> trial.awaitText(FitTrial.end(seed)));
            trial.endsWith(0);
        }
        return new ObjectMapper().readValue(report.toFile(), FitTrial.Report.class);
    }

    @Test
    void aPodFitsJustWhereTheRealSchedulerWouldPutIt() throws IOException {
        int seeds = Integer.getInteger("fitSeeds", USUAL_SEEDS);
        FitTrial.Report report = trial(Integer.getInteger("firstSeed", 0), seeds);
        Map<String, Integer> byCause = new HashMap<>();
        report.agreed()
                .values()
                .forEach(counts -> counts.forEach((cause, count) -> byCause.merge(cause, count, Integer::sum)));
        System.out.printf(
                "%d verdicts agree, %d are cautions and %d faults: %s%n",
                sum(byCause), report.cautions().size(), report.faults().size(), report.agreed());
        assertThat(report.faults()).isEmpty();
        // A few seeds cannot be expected to reach every cause.
        if (seeds >= USUAL_SEEDS) {
            assertThat(report.agreed()).containsOnlyKeys(FitTrial.Case.values()).allSatisfy((kind, counts) -> {
                assertThat(sum(counts)).as("verdicts on %s pods", kind).isGreaterThan(10 * seeds);
                assertThat(counts.get(FitTrial.FITS))
                        .as("%s pods that fit", kind)
                        .isBetween(sum(counts) / 8, sum(counts) * 7 / 8);
            });
            assertThat(CAUSES)
                    .allSatisfy(
                            cause -> assertThat(byCause.get(cause)).as(cause).isGreaterThanOrEqualTo(seeds));
        }
    }

    private static int sum(Map<String, Integer> counts) {
        return counts.values().stream().mapToInt(Integer::intValue).sum();
    }
}
