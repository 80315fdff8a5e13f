package io.lowtide.replay.trace;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.PolicyName;
import io.lowtide.config.SettingsFile;
import io.lowtide.testing.Releases;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What a replay takes from each release. */
class ReleasedRecordingsTest {
    @ParameterizedTest
    @MethodSource(Releases.FOLDERS)
    void itsRecordingAndSettingsRead(Path release) {
        List<String> bodies = new ArrayList<>();
        new Recording(release.resolve("recording.avro"))
                .read(event -> bodies.add(event.getBody().getClass().getSimpleName()));
        assertThat(bodies)
                .containsExactly(
                        "OperatorCommand",
                        "ServerProfile",
                        "ServerProfile",
                        "ServerProfile",
                        "Tick",
                        "LoadReport",
                        "LoadReport",
                        "LoadWarning",
                        "ImperativeRequest",
                        "AdmissionRequest",
                        "ActionOutcome",
                        "ApplicationStopped",
                        "AdmissionRequest",
                        "LoadReport",
                        "Tick");
        assertThat(SettingsFile.read(release.resolve("settings.yaml")).getPolicy())
                .isEqualTo(PolicyName.ADAPTIVE);
    }
}
