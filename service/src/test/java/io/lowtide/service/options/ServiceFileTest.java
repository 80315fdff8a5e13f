package io.lowtide.service.options;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.lowtide.config.text.InputException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ServiceFileTest {
    private static final Path RELEASED = Path.of("../cli/src/test/resources/released");

    @ParameterizedTest
    @CsvSource({
        "0.3.0/lowtide-proxmox.yaml, --proxmox",
        "0.3.0/lowtide-kubernetes.yaml, --kubernetes",
        "0.4.0/lowtide-proxmox.yaml, --proxmox",
        "0.4.0/lowtide-kubernetes.yaml, --kubernetes"
    })
    void theReleasedFileOfEachOtherPlatformStillReads(String name, String flag) {
        assertThat(ServiceFile.read(RELEASED.resolve(name))
                        .agent
                        .platform
                        .drivers
                        .chosen()
                        .flag())
                .isEqualTo(flag);
    }

    @ParameterizedTest
    @CsvSource({"0.2.0", "0.3.0", "0.4.0"})
    void theFileOfEachReleaseThatHadOneStillReads(String release) {
        Path file = RELEASED.resolve(release).resolve("lowtide.yaml");
        ServiceFile service = ServiceFile.read(file);
        assertThat(service.agent.cluster.id()).isEqualTo("north");
        assertThat(service.agent.platform.bmcOptions.given()).containsEntry("kvm2", "https://kvm2-bmc");
        assertThat(service.agent.cluster.kafka.settings())
                .containsEntry(
                        "ipmi.password.file",
                        file.resolveSibling("ipmi-password").toString());
        assertThat(service.settings.getOverloadPercent()).isEqualTo(0.1);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "bmc: kvm1-bmc | bmc must hold",
                "spareServers: 1 | unknown key 'spareServers'",
                "status_port: web | statusPort is wrong"
            })
    void aMistakeIsPlacedOnItsOwnLineAndNotOnThatOfASimilarKey(String mistake, String message, @TempDir Path folder)
            throws IOException {
        Path file = Files.writeString(
                folder.resolve("lowtide.yaml"), "pairedBmc: {a: b}\nsettings:\n  spareServers: 1\n" + mistake);
        assertThatThrownBy(() -> ServiceFile.read(file)).hasMessageStartingWith(file + ", line 4: " + message);
    }

    @Test
    void aSectionWhoseLinesAreCommentedOutIsEmpty(@TempDir Path folder) throws IOException {
        Path file = Files.writeString(
                folder.resolve("lowtide.yaml"), "local: here\nclient:\nsettings:\n  # spareServers: 1\n");
        assertThat(ServiceFile.read(file).settings).isNull();
    }

    @Test
    void adviceNamesKeysButKeepsTheFlagsOfOtherPrograms() {
        assertThat(ServiceFile.read(RELEASED.resolve("0.3.0/lowtide.yaml"))
                        .inItsTerms("Give --libvirt-peer and --libvirt, or run 'virsh autostart --disable'"))
                .isEqualTo("Give libvirtPeer and libvirt, or run 'virsh autostart --disable'");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "trusts: power | unknown key 'trusts'",
                "trust: all | trust is wrong: expected one of",
                "kafkaPort: --many | kafkaPort is wrong: '--many' is not an int",
                "kafkaPort: --trust | kafkaPort is wrong: '--trust' is not an int",
                "timeout: soon | timeout is wrong: 'soon' is not a span",
                "cluster: [a, b] | cluster takes one value",
                "{kafkaPort: 1, kafka_port: 2} | kafka_port takes one value",
                "bmc: kvm1-bmc | bmc must hold a name and a value",
                "settings: {spareServer: 1} | spareServer",
                "client: {proxmox.token: hunter2} | proxmox.token.file",
                "prometheus: https://ops:hunter2@prometheus | credentials in a URL"
            })
    void aMistakeIsNamedAndNoSecretIsShown(String text, String message, @TempDir Path folder) throws IOException {
        Path file = Files.writeString(folder.resolve("lowtide.yaml"), text);
        assertThatThrownBy(() -> ServiceFile.read(file))
                .isInstanceOf(InputException.class)
                .hasMessageContainingAll("lowtide.yaml", message)
                .hasMessageNotContaining("hunter2");
    }

    @Test
    void aKeyOfSeveralLinesAndAClientSecretComeFromTheirFiles(@TempDir Path folder) throws IOException {
        Files.writeString(folder.resolve("key.pem"), "first\nsecond\n");
        Files.writeString(folder.resolve("secret"), "hunter2\n");
        Path file = Files.writeString(
                folder.resolve("lowtide.yaml"),
                "client: {ssl.keystore.key.file: key.pem, bearer.auth.client.secret.file: secret}");
        assertThat(ServiceFile.read(file).agent.cluster.kafka.settings())
                .containsEntry("ssl.keystore.key", "first\nsecond\n")
                .containsEntry("bearer.auth.client.secret", "hunter2");
    }
}
