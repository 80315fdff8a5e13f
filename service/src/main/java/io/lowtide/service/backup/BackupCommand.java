package io.lowtide.service.backup;

import static java.util.Objects.requireNonNull;

import io.lowtide.agent.Journal;
import io.lowtide.avro.DailyTotals;
import io.lowtide.avro.HistoryEntry;
import io.lowtide.avro.state.BackupEntry;
import io.lowtide.client.Connection;
import io.lowtide.client.TopicReader;
import io.lowtide.client.TopicSetup;
import io.lowtide.client.Topics;
import io.lowtide.config.text.InputException;
import io.lowtide.leader.topology.Changelog;
import io.lowtide.model.Units;
import io.lowtide.service.console.Subcommand;
import io.lowtide.service.options.StoreOptions;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.apache.avro.specific.SpecificRecord;
import org.apache.avro.specific.SpecificRecordBase;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "backup",
        description =
                "Saves all that a service has learned to one file: the leaders' state, the history, the totals and the agent's journal. The service may run or not.",
        footer = "%nExample: sudo -u lowtide lowtide backup /var/backups/lowtide/monday.zip")
public final class BackupCommand extends Subcommand {
    @Parameters(paramLabel = "FILE", description = "The file, which must be new.")
    private Path file;

    @Mixin
    private StoreOptions store;

    @Override
    protected void run() throws IOException {
        require(!Files.exists(file, LinkOption.NOFOLLOW_LINKS), file + ": the file exists already");
        // Only its owner may read it. A backup that fails leaves nothing under the name that was asked for.
        Path parent = requireNonNull(file.toAbsolutePath().getParent());
        Path partial = InputException.using(file, () -> Files.createTempFile(parent, ".lowtide-backup", ".partial"));
        resources.add(() -> Files.deleteIfExists(partial));
        Connection connection = store.openToRead(terminal, resources);
        Map<String, Map<String, byte[]>> clusters = Changelog.read(connection);
        clusters.keySet().removeIf(Topics::isReplay);
        require(!clusters.isEmpty(), "no leader has stored a cluster there, so there is nothing to save");
        List<String> journal = store.agentFolder()
                .map(folder ->
                        InputException.using(folder, () -> Journal.read(folder).lines()))
                .orElse(List.of());
        int entries;
        try (BackupFile.Writer out = new BackupFile.Writer(
                new BufferedOutputStream(Files.newOutputStream(partial)), System.currentTimeMillis(), journal)) {
            out.write(
                    BackupFile.STATE,
                    BackupEntry.getClassSchema(),
                    sink -> clusters.forEach((clusterId, stored) -> stored.forEach((key, value) ->
                            sink.accept(new BackupEntry(Changelog.key(clusterId, key), ByteBuffer.wrap(value))))));
            entries = out.write(
                    BackupFile.HISTORY,
                    HistoryEntry.getClassSchema(),
                    sink -> copy(connection, connection.topics().history(), clusters.keySet(), sink));
            out.write(
                    BackupFile.TOTALS,
                    DailyTotals.getClassSchema(),
                    sink -> copy(connection, connection.topics().totals(), clusters.keySet(), sink));
        }
        try (FileChannel written = FileChannel.open(partial, StandardOpenOption.WRITE)) {
            written.force(true);
        }
        Files.move(partial, file);
        terminal.result("Saved cluster "
                + Units.names(clusters.entrySet().stream()
                        .sorted(Comparator.comparingInt(
                                cluster -> -cluster.getValue().size()))
                        .map(Map.Entry::getKey)
                        .toList())
                + " in " + file
                + ", with a history of " + Units.count(entries, "record")
                + (journal.isEmpty() ? ". No agent's journal was found (--state)." : ", and the agent's journal."));
    }

    private static void copy(
            Connection connection, String topic, Set<String> clusterIds, Consumer<SpecificRecord> sink) {
        List<String> topics = TopicSetup.keepsHistory(connection) ? List.of(topic) : List.of();
        try (TopicReader reader = new TopicReader(connection, topics, null, Instant.EPOCH)) {
            reader.readStored(value -> {
                if (value instanceof SpecificRecordBase fields
                        && clusterIds.contains(String.valueOf(fields.get("clusterId")))) {
                    sink.accept(fields);
                }
            });
        }
    }
}
