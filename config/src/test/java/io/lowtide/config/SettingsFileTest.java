package io.lowtide.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.Settings;
import io.lowtide.config.text.InputException;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SettingsFileTest {
    @TempDir
    Path folder;

    @Test
    void aWholeNumberIsReadAsItIsWrittenAndNeverAsOctal() throws IOException {
        Settings settings = SettingsFile.read(
                file("restSeconds: 0600\napplications:\n  007: {requiredLabels: [010, 0x1f, 12]}\n", "UTF-8"));
        assertThat(settings.getRestSeconds()).isEqualTo(600);
        assertThat(settings.getApplications().get("007").getRequiredLabels()).containsExactly("010", "0x1f", "12");
        JsonNode hooks = SettingsFile.read(file("sleep: [pdu, 010, +5, 1_000, -0, -9]", "UTF-8"), json -> json);
        assertThat(hooks.path("sleep").valueStream().map(JsonNode::asText))
                .containsExactly("pdu", "010", "+5", "1_000", "-0", "-9");
    }

    @ParameterizedTest
    @CsvSource({"база, windows-1251", "数据库, GBK", "데이터, x-windows-949", "βάση, windows-1253"})
    void aRuleIsNotLostToAnotherCodePage(String name, String codePage) throws IOException {
        String text = "policy: paper\napplications:\n  " + name + ": {pinned: true}\n";
        assertThat(SettingsFile.read(file(text, "UTF-8")).getApplications()).containsOnlyKeys(name);
        Path foreign = file(text, codePage);
        assertThatThrownBy(() -> SettingsFile.read(foreign))
                .isInstanceOf(InputException.class)
                .hasMessageContainingAll("line 3", "save the file as UTF-8");
    }

    @Test
    void westernAccentsNeedNoUnicode() throws IOException {
        assertThat(SettingsFile.read(file("applications:\n  produção: {pinned: true}\n", "windows-1252"))
                        .getApplications())
                .containsOnlyKeys("produção");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {
                "policy: paper\\noverlodPercent: 1|line 2: unknown key 'overlodPercent'",
                "\\nminAwakeServers: -1|line 2: minAwakeServers is -1",
                "timeZone: Mars|line 1: timeZone 'Mars'",
                "applications:\\n  db:\\n    pined: true|line 3: unknown key 'applications.db.pined'",
                "policy: none\\npolicy: paper|line 2: Duplicate",
                "policy: [|line 1",
                "currency: &a EUR\\nconsolidationHours:\\n  - *a|line 3: YAML aliases are not supported",
                "\\n|the file is empty"
            })
    void badSettingsAreRefusedByName(String yaml, String message) throws IOException {
        Path file = Files.writeString(folder.resolve("s.yaml"), yaml.replace("\\n", "\n"));
        assertThatThrownBy(() -> SettingsFile.read(file))
                .isInstanceOf(InputException.class)
                .hasMessageContaining(message);
    }

    @Test
    void settingsAreReadHoweverTheyAreSpelled() throws IOException {
        assertThat(SettingsFile.read(Files.writeString(
                        folder.resolve("s.yaml"),
                        "Policy: Paper\r\noverload_percent: 0,3 %\r\napplications:\r\n\tcafé: {pinned: yes}\r\n",
                        Charset.forName("windows-1252"))))
                .extracting(
                        Settings::getPolicy,
                        Settings::getOverloadPercent,
                        settings -> settings.getApplications().get("café").getPinned())
                .containsExactly(PolicyName.PAPER, 0.3, true);
    }

    private Path file(String text, String charset) throws IOException {
        return Files.writeString(folder.resolve("settings.yaml"), text, Charset.forName(charset));
    }
}
