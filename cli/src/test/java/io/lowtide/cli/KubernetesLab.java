package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import org.awaitility.core.ThrowingRunnable;

/** A real Kubernetes with four nodes, and Lowtide beside it with just the rights that its manifests give. */
final class KubernetesLab implements AutoCloseable {
    private final Path folder;
    private final Path files;
    private final CallRelay relay;
    private final List<Program> programs = new CopyOnWriteArrayList<>();

    KubernetesLab(Path folder) {
        this.folder = folder;
        files = folder.resolve("lab");
        relay = new CallRelay(folder, command -> start("run", command));
        try {
            run("up");
        } catch (RuntimeException | AssertionError e) {
            run("down");
            throw e;
        }
    }

    private Program start(Object... arguments) {
        Program program = new Program(
                folder,
                Program.words(
                        "env", "LAB_DIR=" + files, Program.ROOT.resolve("lab/kubernetes"), Program.words(arguments)));
        programs.add(program);
        return program;
    }

    String run(Object... arguments) {
        Program program = start(arguments);
        programs.remove(program);
        return program.endsWith(0).out();
    }

    String kubectl(String arguments) {
        return run("kubectl", List.of(arguments.split(" ")));
    }

    /** It goes on printing until the lab is closed. */
    Program watch(String arguments) {
        return start(
                "run", "kubectl", "--kubeconfig", file("admin.conf"), "get", "--watch", List.of(arguments.split(" ")));
    }

    void apply(String yaml) throws IOException {
        run("kubectl", "apply", "-f", Files.writeString(folder.resolve("applied.yaml"), yaml));
    }

    /** The specs are extra YAML for the workload and for its pods. Each is empty, or ends in a comma. */
    void workload(String kind, String name, String cpu, String spec, String podSpec) throws IOException {
        apply("""
                kind: %s
                apiVersion: apps/v1
                metadata: {name: %s}
                spec: {%s selector: {matchLabels: {app: %2$s}}, template: {metadata: {labels: {app: %2$s}}, spec: %s}}
                """.formatted(kind, name, spec, podSpec(cpu, podSpec)));
    }

    void pod(String name, String cpu, String podSpec) throws IOException {
        apply("kind: Pod\napiVersion: v1\nmetadata: {name: %s}\nspec: %s".formatted(name, podSpec(cpu, podSpec)));
    }

    static String podSpec(String cpu, String more) {
        return "{%s hostNetwork: true, containers: [{name: idle, image: 'lab.invalid/idle:1', resources: {requests: {cpu: %s}}}]}"
                .formatted(more, cpu);
    }

    void budget(String name, int minAvailable, String apps) throws IOException {
        apply(
                "kind: PodDisruptionBudget\napiVersion: policy/v1\nmetadata: {name: %s}\nspec: {minAvailable: %d, selector: {matchExpressions: [{key: app, operator: In, values: [%s]}]}}"
                        .formatted(name, minAvailable, apps));
    }

    Path file(String name) {
        return files.resolve(name);
    }

    Program lowtide(Object... arguments) {
        return command(List.of(), arguments);
    }

    /** The wrapper is a command, such as unshare, that is given the command line of Lowtide to run. */
    Program command(List<String> wrapper, Object... arguments) {
        return start("run", wrapper, Jar.command(folder, arguments));
    }

    /** For a short command, and above all for one that is repeated. */
    Call call(Object... arguments) {
        return relay.call(arguments);
    }

    /** Has init write lowtide.yaml, and sets its trust and the lab's short times. */
    void init(String trust, String... settings) throws IOException {
        lowtide("init", "--kubernetes", file("lowtide.conf"), "--client-config", file("client.properties"))
                .endsWith(0);
        Path file = folder.resolve("lowtide.yaml");
        String quick =
                Files.readString(Program.ROOT.resolve("lab/settings.yaml")).replaceFirst("minAsleepSeconds.*\n", "");
        Files.writeString(
                file,
                Files.readString(file).replace("trust: advise", "trust: " + trust)
                        + (quick + String.join("\n", settings)).indent(2));
    }

    List<String> nodesOff() {
        return run("ls")
                .lines()
                .filter(line -> line.endsWith("off"))
                .map(line -> line.split(" ")[0])
                .toList();
    }

    /** By pod, its node. */
    Map<String, String> pods(String app) {
        return kubectl("get pods -l app=" + app + " --no-headers -o custom-columns=:metadata.name,:spec.nodeName")
                .lines()
                .collect(Collectors.toMap(line -> line.split(" +")[0], line -> line.split(" +")[1].strip()));
    }

    /** The cordons, the taints and the annotations that Lowtide may have set, as text. */
    String marks(String node) {
        return kubectl("get node " + node + " -o jsonpath={.spec}{.metadata.annotations}")
                .replaceAll("\"lowtide.io/bmc\"", "");
    }

    /** A failure shows what Lowtide has logged, and the pods. */
    void await(ThrowingRunnable condition) {
        try {
            org.awaitility.Awaitility.await()
                    .atMost(Program.PATIENCE)
                    .pollInterval(Duration.ofSeconds(1))
                    .untilAsserted(condition);
        } catch (org.awaitility.core.ConditionTimeoutException e) {
            throw new AssertionError(
                    e.getMessage()
                            + programs.stream()
                                    .map(program -> "\n" + program.err())
                                    .collect(Collectors.joining())
                            + kubectl("get pods,nodes -o wide"),
                    e);
        }
    }

    void awaitAllReady(int pods) {
        await(() -> assertThat(kubectl("get pods --no-headers").lines())
                .hasSize(pods)
                .allMatch(line -> line.matches("\\S+ +1/1 +Running .*")));
    }

    List<String> powerCommands() throws IOException {
        Path log = file("logs/power.log");
        return Files.exists(log)
                ? Files.readAllLines(log).stream()
                        .map(line -> line.substring(9))
                        .toList()
                : List.of();
    }

    @Override
    public void close() {
        programs.forEach(Program::kill);
        run("down");
    }
}
