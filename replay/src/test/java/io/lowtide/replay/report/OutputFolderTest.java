package io.lowtide.replay.report;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OutputFolderTest {
    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            {"id":"replay-1","clusterId":"replay","sequence":1}; false
            {"type":"Decision","id":"replay-1","clusterId":"replay","sequence":1}; true
            {"id":"north-1","clusterId":"north","sequence":1}; true
            """)
    void decisionsAreDeletedOnlyIfAReplayWroteThem(String line, boolean stays, @TempDir Path folder)
            throws IOException {
        Path file = Files.writeString(folder.resolve("decisions.jsonl"), line);
        try (OutputFolder out = new OutputFolder(folder)) {
            out.write("summary.json", "{}");
            out.commit();
        }
        assertThat(Files.exists(file)).isEqualTo(stays);
    }
}
