package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static org.awaitility.Awaitility.await;

import io.lowtide.agent.Journal;
import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.AdmissionRequest;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.Tick;
import io.lowtide.client.TelemetryProducer;
import io.lowtide.client.TopicReader;
import io.lowtide.client.Topics;
import io.lowtide.console.signin.Sessions;
import io.lowtide.console.signin.UsersFile;
import io.lowtide.console.view.ClusterView;
import io.lowtide.testing.Program;
import io.lowtide.testing.Releases;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListTopicsOptions;
import org.apache.kafka.common.config.ConfigResource;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each release's data folder and backup open in today's {@code lowtide up}. */
@Order(5)
class ReleasedFormatsIT {

    /** The folder holds the cluster of the recording, in which the admission of "pending" to kvm1 awaits its outcome. */
    @ParameterizedTest
    @MethodSource(Releases.FOLDERS)
    void itsDataFolderOpensWithItsStateWhole(Path release, @TempDir Path folder) throws Exception {
        unpack(release.resolve("data.zip"), folder);
        assertThat(Stream.of("lowtide-agent", "lowtide-data/agent")
                        .map(folder::resolve)
                        .filter(Files::exists))
                .singleElement()
                .satisfies(journal -> new Journal(journal).close());
        try (Up up = new Up(folder);
                TelemetryProducer producer = new TelemetryProducer(up.connection());
                TopicReader reader = TopicReader.fromEnd(
                        up.connection(), List.of(Topics.DEFAULT.status(), Topics.DEFAULT.servers()), "replay-old")) {
            Stream.of(
                            new ActionOutcome("replay-old-2", OutcomeKind.DONE, ""),
                            new AdmissionRequest("r1", "repeat", 1.0, 0.0, null),
                            new OperatorCommand(CommandKind.PAUSE, null, null),
                            new Tick(true))
                    .forEach(body -> producer.send(new ClusterEvent("replay-old", 2000L, body)));
            ClusterView view = new ClusterView();
            await().pollInSameThread().atMost(Program.PATIENCE).until(() -> {
                reader.poll(Duration.ofMillis(100)).forEach(view::update);
                return view.status().isPresent() && !view.servers().isEmpty();
            });
            assertThat(view.status().orElseThrow())
                    .extracting("policy", "ticks", "lastSequence", "pendingActions")
                    .containsExactly(PolicyName.PAPER, 3L, 2L, 0);
            assertThat(view.servers())
                    .extracting("serverId", "apps", "demandMhz")
                    .containsExactlyInAnyOrder(
                            tuple("kvm1", 2, 4000.0), tuple("kvm2", 1, 5000.0), tuple("kvm3", 0, 0.0));
            assertEveryAppendIsFlushed(up);
        }
    }

    private static void unpack(Path archive, Path folder) throws IOException {
        try (ZipFile zip = new ZipFile(archive.toFile())) {
            for (ZipEntry entry :
                    zip.stream().filter(entry -> !entry.isDirectory()).toList()) {
                Path file = folder.resolve(entry.getName());
                Files.createDirectories(file.getParent());
                Files.copy(zip.getInputStream(entry), file);
            }
        }
    }

    /** The release's own agent put pve5 to sleep. Only a leader that knows that it sleeps decides to wake it. */
    @ParameterizedTest
    @ValueSource(strings = {"0.3.0/asleep.zip", "0.4.0/data.zip"})
    void aServerThatItLeftAsleepCanBeWoken(String archive, @TempDir Path folder) throws IOException {
        unpack(Releases.ROOT.resolve(archive), folder);
        try (Up up = new Up(folder)) {
            up.call("wake", "pve5").endsWith(0);
            await().atMost(Program.PATIENCE)
                    .untilAsserted(() -> assertThat(up.call("tail", "--topic", "power", "--no-follow")
                                    .endsWith(0)
                                    .out()
                                    .lines())
                            .anySatisfy(line -> assertThat(line).contains("\"WAKE\"", "pve5")));
        }
    }

    static Stream<Path> releasesWithBackups() throws IOException {
        return Releases.folders().filter(release -> Files.exists(release.resolve("backup.zip")));
    }

    /** In the backup's cluster, db is pinned. Its history is not looked at, since a restore drops that after 400 days. */
    @ParameterizedTest
    @MethodSource("releasesWithBackups")
    void itsBackupRestoresAndItsUsersSignIn(Path release, @TempDir Path folder) {
        Jar.lowtide(folder, "restore", release.resolve("backup.zip")).endsWith(0);
        try (Up up = new Up(folder)) {
            assertThat(up.call("pin", "db", "--undo", "--cluster", "north")
                            .endsWith(0)
                            .out())
                    .contains("Unpinned db");
        }
        assertThat(new Sessions(new UsersFile(release.resolve("users")), System::nanoTime)
                        .signIn("kim", "a long password", ""))
                .isInstanceOf(Sessions.Outcome.SignedIn.class);
    }

    private static void assertEveryAppendIsFlushed(Up up) throws Exception {
        try (Admin admin = up.connection().admin()) {
            List<ConfigResource> topics =
                    admin.listTopics(new ListTopicsOptions().listInternal(true)).names().get().stream()
                            .map(name -> new ConfigResource(ConfigResource.Type.TOPIC, name))
                            .toList();
            assertThat(topics)
                    .extracting(ConfigResource::name)
                    .contains("__consumer_offsets", "__transaction_state", "lowtide-leader-state-changelog");
            assertThat(admin.describeConfigs(topics).all().get().values())
                    .extracting(config -> config.get("flush.messages").value())
                    .containsOnly("1");
        }
    }
}
