package io.lowtide.service.doctor;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.service.console.Terminal;
import io.lowtide.service.options.ServiceFile;
import io.lowtide.service.storage.Account;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;

@DisabledOnOs(value = OS.WINDOWS, disabledReason = "It sets POSIX file permissions")
class SecretFilesCheckTest {
    @TempDir
    Path folder;

    private Path write(String name, String text, String mode) throws IOException {
        return Files.setPosixFilePermissions(
                Files.writeString(folder.resolve(name), text), PosixFilePermissions.fromString(mode));
    }

    private String check(String yaml) throws IOException {
        Path file = write("lowtide.yaml", yaml, "rw-r--r--");
        ServiceFile service = ServiceFile.read(file);
        StringWriter out = new StringWriter();
        CommandLine line = new CommandLine(CommandSpec.create()).setOut(new PrintWriter(out, true));
        new SecretFilesCheck(
                        file,
                        service.agent.cluster.kafka,
                        Account.current(),
                        new Checklist(service, new Terminal(line.getCommandSpec())))
                .run();
        return out.toString();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "ipmi.password=hunter2",
                "proxmox.token=hunter2",
                "webhook.url=https://chat.example/hunter2",
                "schema.registry.url=https://me:hunter2@registry.example",
                "sasl.jaas.config=PlainLoginModule required username=\"me\" password=\"hunter2\";"
            })
    void aClientConfigWithASecretFailsWhileAllCanReadIt(String setting) throws IOException {
        Path file = write("client.properties", setting, "rw-r--r--");
        assertThat(check("clientConfig: client.properties"))
                .startsWith("FAIL")
                .contains("chmod 600 " + file)
                .doesNotContain("hunter2");
        write("client.properties", setting, "rw-r-----");
        assertThat(check("clientConfig: client.properties")).startsWith("ok").doesNotContain("FAIL");
    }

    @Test
    void eachFileThatASecretComesFromFailsWhileAllCanReadIt() throws IOException {
        Path password = write("password", "hunter2", "rw-r--r--");
        Path token = write("token", "hunter2", "rw----r--");
        Path environment = write("environment", "REDFISH=hunter2", "rw-r--r--");
        write("client.properties", "proxmox.token.file=" + token, "rw-r--r--");
        assertThat(
                        check(
                                "clientConfig: client.properties\nclient: {ipmi.password.file: password, redfish.password.env: REDFISH}"))
                .hasLineCount(3)
                .contains("chmod 600 " + password, "chmod 600 " + token, "chmod 600 " + environment);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "webhook.url",
                "ssl.keystore.key",
                "prometheus.ssl.keystore.key",
                "bearer.auth.client.secret",
                "sasl.oauthbearer.assertion.private.key.passphrase"
            })
    void aSecretThatReleasedFilesMayHoldIsNamedAndItsFileMustNotBeReadByAll(String name) throws IOException {
        assertThat(check("client: {" + name + ": hunter2}"))
                .contains("client." + name + " is a secret", name + ".file", "FAIL", "chmod 600")
                .doesNotContain("hunter2");
    }

    @Test
    void whatIsNoSecretMayBeReadByAll() throws IOException {
        write("ca.pem", "a certificate", "rw-r--r--");
        write("client.properties", """
                ipmi.user=lowtide
                ssl.key.password=${file:/elsewhere:password}
                sasl.jaas.config=Krb5LoginModule required useKeyTab=true;
                """, "rw-r--r--");
        assertThat(check("clientConfig: client.properties\nclient: {proxmox.ca.file: ca.pem}"))
                .isEmpty();
    }
}
