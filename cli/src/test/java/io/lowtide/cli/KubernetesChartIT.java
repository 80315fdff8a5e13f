package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import io.lowtide.replay.report.Presets;
import io.lowtide.service.options.ServiceFile;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.ResourceLock;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The Helm chart with the real Helm, and the image in the cluster that it manages. */
@Tag("lab")
@Order(1)
class KubernetesChartIT {
    private static final Path CHART = Program.ROOT.resolve("packaging/helm/lowtide");
    private static final YAMLMapper YAML = new YAMLMapper();

    @TempDir
    Path folder;

    @Test
    @ResourceLock("second Kubernetes")
    void fromItsPodItAdvisesAndThenSwitchesOffEveryNodeButItsOwn() throws IOException {
        try (KubernetesLab lab = new KubernetesLab(folder)) {
            lab.kubectl("create namespace lowtide");
            lab.kubectl("-n lowtide create secret generic bmc --from-file " + lab.file("ipmi-password"));
            lab.kubectl("cordon node1 node2 node4");
            lab.workload("Deployment", "repo", "100m", "", "volumes: [{name: tmp, emptyDir: {}}],");
            lab.run("image", "node4");
            lab.awaitAllReady(1);
            lab.kubectl("uncordon node1 node2 node4");
            // Nothing but Lowtide's own pod gives node4 a reason to stay on.
            String values = "nodeSelector: {kubernetes.io/hostname: node4}\nsettings:\n  spareServers: 0\n"
                    + Files.readString(Program.ROOT.resolve("lab/settings.yaml"))
                            .indent(2);

            install(lab, values);
            assertThat(rights(lab)).contains("poddisruptionbudgets").doesNotContain("pods/eviction", "patch");
            String doctor = inThePod(lab, "doctor");
            assertThat(doctor)
                    .contains(
                            "node3 has a BMC that answers",
                            "node4 is never put to sleep, since the agent runs on it",
                            "As things are, 2 of 4 servers could sleep",
                            "With it, 3 of 4 servers could sleep");
            assertThat(lab.powerCommands()).isEmpty();

            install(
                    lab,
                    values + "trust: power"
                            + doctor.substring(doctor.indexOf("\nevict:"), doctor.indexOf("\nWith it")));
            assertThat(rights(lab)).contains("pods/eviction", "patch");
            lab.await(() -> assertThat(lab.kubectl("-n lowtide logs lowtide-0"))
                    .contains("DONE: Put node1 to sleep", "DONE: Put node2 to sleep", "DONE: Put node3 to sleep"));
            assertThat(lab.nodesOff()).containsExactly("node1", "node2", "node3");
            assertThat(lab.pods("repo").values()).containsExactly("node4");

            assertThat(inThePod(lab, "wake-all")).contains("All 4 servers are up. 'lowtide resume'");
            assertThat(lab.powerCommands()).noneMatch(command -> command.startsWith("node4"));
            lab.await(() -> assertThat(lab.kubectl("get nodes")).doesNotContain("SchedulingDisabled"));
        }
    }

    private void install(KubernetesLab lab, String values) throws IOException {
        lab.run(
                "helm",
                List.of("upgrade", "--install", "lowtide", CHART, "--namespace", "lowtide"),
                List.of("--values", Program.ROOT.resolve("lab/values.yaml")),
                List.of("--values", Files.writeString(folder.resolve("values.yaml"), values)));
        lab.kubectl("-n lowtide rollout status statefulset lowtide --timeout 170s");
    }

    private static String rights(KubernetesLab lab) {
        return lab.kubectl("auth can-i --list --as system:serviceaccount:lowtide:lowtide");
    }

    private static String inThePod(KubernetesLab lab, String command) {
        return lab.kubectl("-n lowtide exec lowtide-0 -- lowtide " + command);
    }

    @ParameterizedTest
    @ValueSource(strings = {"advise", "move", "power"})
    void itGrantsWhatTheManifestsDo(String trust) throws IOException {
        Path manifests = Program.ROOT.resolve("packaging/kubernetes");
        String expected = Files.readString(manifests.resolve("rights-advise.yaml"))
                + (trust.equals("advise") ? "" : "---\n" + Files.readString(manifests.resolve("rights-act.yaml")));
        String[] kinds = {"ServiceAccount", "Role", "RoleBinding", "ClusterRole", "ClusterRoleBinding"};
        assertThat(objects(template("trust: " + trust).endsWith(0).out(), kinds))
                .isNotEmpty()
                .containsExactlyInAnyOrderElementsOf(objects(expected, kinds));
    }

    @Test
    void itsOwnValuesStayOutOfAFileThatIsAsCarefulAsInits() throws IOException {
        String chart = template("statusPort: 8090").endsWith(0).out();
        String text =
                objects(chart, "ConfigMap").get(0).at("/data/lowtide.yaml").asText();
        ServiceFile.read(Files.writeString(folder.resolve("lowtide.yaml"), text));
        JsonNode file = YAML.readTree(text);
        Presets.CAREFUL.forEach((setting, value) ->
                assertThat(file.at("/settings/" + setting).asText()).isEqualTo(value));
        assertThat(file.get("statusAddress").asText()).isEqualTo("0.0.0.0");

        JsonNode set = objects(chart, "StatefulSet").get(0);
        assertThat(set.at("/spec/template/spec/containers/0/ports/0/containerPort")
                        .asInt())
                .isEqualTo(8090);
        assertThat(set.at("/spec/template/spec/containers/0/image").asText())
                .isEqualTo("lowtide:" + System.getProperty("lowtide.version"));
        assertThat(set.at("/spec/volumeClaimTemplates/0/metadata/name").asText())
                .isEqualTo("data");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            trust: powr                      | /trust
            persistence: {enable: false}     | /persistence
            allowedBmcHosts: []              | /allowedBmcHosts
            client: {ipmi.password: in-here} | give ipmi.password.file
            """)
    void helmRefusesWrongValues(String values, String complaint) throws IOException {
        assertThat(template(values).endsWith(1).err()).contains(complaint);
    }

    private Program template(String values) throws IOException {
        return new Program(
                folder,
                Program.words(
                        Program.ROOT.resolve("lab/kubernetes"),
                        List.of("helm", "template", "lowtide", CHART, "--namespace", "lowtide"),
                        List.of("--set", "image.repository=lowtide"),
                        List.of("--values", Files.writeString(folder.resolve("values.yaml"), values))));
    }

    /** Those of some kinds, without their labels. */
    private static List<ObjectNode> objects(String yaml, String... kinds) throws IOException {
        List<ObjectNode> found = YAML.readerFor(ObjectNode.class).<ObjectNode>readValues(yaml).readAll().stream()
                .filter(object -> Set.of(kinds).contains(object.get("kind").asText()))
                .toList();
        found.forEach(object -> object.withObjectProperty("metadata").remove("labels"));
        return found;
    }
}
