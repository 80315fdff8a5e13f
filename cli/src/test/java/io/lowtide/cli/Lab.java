package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.lowtide.event.JsonWriter;
import io.lowtide.testing.Ports;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A lab of real libvirt hosts, with Lowtide running inside it. */
final class Lab implements AutoCloseable {

    /** The lock of the tests that keep guests busy. Each takes a whole CPU, so they run one at a time. */
    static final String BUSY_GUESTS = "busy guests";

    /** A look at the hosts starts a dozen processes. */
    private static final Duration POLL = Duration.ofSeconds(1);

    private final Path folder;
    private final Path files;
    private final CallRelay relay;
    private final List<Program> programs = new CopyOnWriteArrayList<>();

    private final Set<String> guests = new TreeSet<>();

    Lab(Path folder) {
        this.folder = folder;
        files = folder.resolve("lab");
        relay = new CallRelay(folder, command -> startKept("run", command));
        try {
            run("up");
        } catch (RuntimeException | AssertionError e) {
            run("down");
            throw e;
        }
    }

    private Program start(Object... arguments) {
        return new Program(
                folder,
                Program.words(
                        "env",
                        "LAB_DIR=" + files,
                        "XDG_STATE_HOME=" + folder.resolve("state"),
                        Program.ROOT.resolve("lab/lab"),
                        Program.words(arguments)));
    }

    String run(Object... arguments) {
        return start(arguments).endsWith(0).out();
    }

    void guest(String host, String name, String kind) {
        run("guest", host, name, kind);
        guests.add(name);
    }

    Program lowtide(Object... arguments) {
        return lowtide(List.of("run"), arguments);
    }

    private Program lowtide(List<String> place, Object... arguments) {
        return startKept(place, Jar.command(folder, arguments));
    }

    /** It is killed when the lab is closed. */
    private Program startKept(Object... arguments) {
        Program program = start(arguments);
        programs.add(program);
        return program;
    }

    /** For a short command, and above all for one that is repeated. */
    Call call(Object... arguments) {
        return relay.call(arguments);
    }

    /** One of the lab's own files, such as servers.csv. */
    Path file(String name) {
        return files.resolve(name);
    }

    void awaitStatus(String... texts) {

        await().atMost(Program.PATIENCE)
                .pollInterval(POLL)
                .untilAsserted(
                        () -> assertThat(call("status").endsWith(0).out()).contains(texts));
    }

    /** Makes a port on the lab's loopback reachable on this machine's, and returns its URL. */
    String forward(int port) throws IOException {
        int outside = Ports.free();
        startKept("forward", outside, port).awaitText("listening");
        return "http://127.0.0.1:" + outside + "/";
    }

    /** Has init write lowtide.yaml, and raises it to the level of power. */
    void init(Path data, int spareServers, String... settings) throws IOException {
        lowtide("init", libvirt("kvm1", "kvm2", "kvm3"), inventory()).endsWith(0);
        Path file = folder.resolve("lowtide.yaml");
        Files.writeString(
                file,
                Files.readString(file)
                                .replace("trust: advise", "trust: power\ndata: " + data)
                                .replace("spareServers: 1", "spareServers: " + spareServers)
                        + (Files.readString(file("settings.yaml")) + String.join("\n", settings)).indent(2));
    }

    /** Runs doctor at the level of power, on these hosts and the lab's inventory. It runs on the named host, or else beside them. */
    Program doctor(String place, Map<String, String> uris) throws IOException {
        Files.writeString(
                folder.resolve("lowtide.yaml"),
                JsonWriter.pretty(Map.of(
                        "trust",
                        "power",
                        "libvirt",
                        new TreeMap<>(uris),
                        "servers",
                        file("servers.csv").toString(),
                        "clientConfig",
                        file("client.properties").toString(),
                        "data",
                        folder.resolve("doctor").toString())));
        return lowtide(
                place.isEmpty() ? List.of("run") : List.of("on", place),
                "doctor",
                "--config",
                folder.resolve("lowtide.yaml"));
    }

    Program leader() {
        return lowtide("up").awaitText("Lowtide is ready");
    }

    /** The lab's own settings, with some more lines. */
    void configure(String more, Object... arguments) throws IOException {
        call(
                        "configure",
                        Files.writeString(
                                folder.resolve("settings.yaml"),
                                Files.readString(files.resolve("settings.yaml")) + more),
                        Program.words(arguments))
                .endsWith(0);
    }

    /** The flags that name each host. */
    static List<String> libvirt(String... hosts) {
        return Stream.of(hosts)
                .map(host -> "--libvirt=" + host + "=qemu+ssh://" + host + "/system")
                .toList();
    }

    static List<String> prometheus(Path hooks) {
        return Program.words(
                "--prometheus", "http://127.0.0.1:9090", "--preset", "libvirt", "--rate-window", "8s", "--act", hooks);
    }

    /** The flags for the hosts' watts and BMCs. */
    List<String> inventory() {
        return Program.words(
                "--servers", files.resolve("servers.csv"), "--client-config", files.resolve("client.properties"));
    }

    Program libvirtAgent(Object... arguments) {
        return lowtide("agent", libvirt("kvm1", "kvm2", "kvm3"), inventory(), Program.words(arguments))
                .awaitText("Watching");
    }

    /** By host: "off", or its guests in the order of their names. */
    Map<String, String> hosts() {
        Map<String, String> hosts = new TreeMap<>();
        run("ls")
                .lines()
                .forEach(line -> hosts.put(
                        line.substring(0, 4), line.substring(4).strip().replaceFirst("^on\\s*", "")));
        return hosts;
    }

    void awaitHosts(String kvm1, String kvm2, String kvm3) {
        awaitHosts(hosts -> assertThat(hosts.values()).containsExactly(kvm1, kvm2, kvm3));
    }

    /** Also makes sure that no guest has been lost: nothing in the lab starts one again by itself. */
    void awaitHosts(Consumer<Map<String, String>> condition) {
        await().atMost(Program.PATIENCE).pollInterval(POLL).untilAsserted(() -> {
            try {
                Map<String, String> hosts = hosts();
                condition.accept(hosts);
                assertThat(String.join(" ", hosts.values())).contains(guests);
            } catch (AssertionError e) {
                throw new AssertionError(
                        e.getMessage()
                                + programs.stream()
                                        .map(program -> "\n" + program.err())
                                        .collect(Collectors.joining()),
                        e);
            }
        });
    }

    /** The power commands that the hosts and their BMCs have been sent, such as "kvm1 set shutdown 1". */
    List<String> powerCommands() throws IOException {
        Path log = files.resolve("logs/power.log");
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
