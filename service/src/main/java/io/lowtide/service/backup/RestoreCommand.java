package io.lowtide.service.backup;

import io.lowtide.agent.Journal;
import io.lowtide.avro.DailyTotals;
import io.lowtide.avro.HistoryEntry;
import io.lowtide.avro.state.BackupEntry;
import io.lowtide.client.Connection;
import io.lowtide.client.TopicReader;
import io.lowtide.client.TopicSetup;
import io.lowtide.client.Topics;
import io.lowtide.config.text.InputException;
import io.lowtide.event.Limits;
import io.lowtide.leader.state.RestoredState;
import io.lowtide.leader.state.store.Keys;
import io.lowtide.leader.topology.Changelog;
import io.lowtide.leader.topology.LeaderService;
import io.lowtide.leader.topology.StateCodec;
import io.lowtide.model.Units;
import io.lowtide.service.console.Subcommand;
import io.lowtide.service.options.StoreOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.apache.avro.Schema;
import org.apache.avro.SchemaNormalization;
import org.apache.avro.specific.SpecificRecord;
import org.apache.avro.specific.SpecificRecordBase;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.Serializer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "restore",
        description =
                "Brings a backup back, while the service is stopped. It overwrites no cluster that has servers. What was under way at the backup is left out.",
        footer = "%nExample: sudo -u lowtide lowtide restore /var/backups/lowtide/monday.zip")
public final class RestoreCommand extends Subcommand {
    @Parameters(paramLabel = "FILE", description = "A file that 'lowtide backup' wrote.")
    private Path file;

    @Mixin
    private StoreOptions store;

    @Override
    protected void run() throws IOException, InterruptedException {
        BackupFile backup = resources.add(new BackupFile(file));
        Map<String, Map<String, byte[]>> clusters = state(backup);
        Connection connection = store.openToWrite(terminal, resources);
        Optional<Journal> journal = store.agentFolder()
                .map(folder -> resources.add(InputException.using(folder, () -> new Journal(folder))));
        require(
                store.ownsKafka() || !Changelog.inUse(connection),
                "a leader is running on this Kafka; stop every leader first");
        int partitions = Changelog.ensure(
                connection, store.leader().partitions(), store.leader().replication());
        Map<String, Map<String, byte[]>> present = Changelog.read(connection);
        present.keySet().retainAll(clusters.keySet());
        present.forEach(
                (clusterId, entries) -> require(
                        entries.keySet().stream().noneMatch(key -> key.startsWith(Keys.SERVER)),
                        "cluster " + clusterId + " has servers there already, and nothing is overwritten. "
                                + (store.ownsKafka()
                                        ? "Move the data folder aside, and restore again"
                                        : "Stop its agent, run 'lowtide forget --whole-cluster', stop the leaders, and restore again")));
        Map<String, Object> transactional = Map.of(
                ProducerConfig.TRANSACTIONAL_ID_CONFIG,
                LeaderService.applicationId(connection.topics()) + "-restore",
                ProducerConfig.TRANSACTION_TIMEOUT_CONFIG,
                (int) Duration.ofMinutes(10).toMillis(),
                ProducerConfig.MAX_REQUEST_SIZE_CONFIG,
                Limits.STATE_BYTES,
                ProducerConfig.BATCH_SIZE_CONFIG,
                262_144);
        // One transaction, so that a restore which is interrupted leaves nothing, and can be run again.
        try (KafkaProducer<String, byte[]> producer = connection.producer(new ByteArraySerializer(), transactional)) {
            producer.initTransactions();
            producer.beginTransaction();
            try {
                Target target = new Target(connection, producer, partitions);
                present.forEach(
                        (clusterId, entries) -> entries.keySet().forEach(key -> target.store(clusterId, key, null)));
                clusters.forEach(
                        (clusterId, entries) -> entries.forEach((key, value) -> target.store(clusterId, key, value)));
                if (TopicSetup.keepsHistory(connection)) {
                    Topics topics = connection.topics();
                    target.append(backup, BackupFile.HISTORY, HistoryEntry.getClassSchema(), topics.history());
                    target.append(backup, BackupFile.TOTALS, DailyTotals.getClassSchema(), topics.totals());
                } else {
                    terminal.say("The history is left out, because this user may not create or see its topics.");
                }
                List<String> lines = backup.journal();
                journal.ifPresent(agent -> agent.restore(lines));
                if (journal.isEmpty() && !lines.isEmpty()) {
                    terminal.say("The agent's journal is left out, because no --state is given.");
                }
            } catch (IOException | RuntimeException e) {
                producer.abortTransaction();
                throw e;
            }
            producer.commitTransaction();
        }
        terminal.result("Restored cluster " + Units.names(List.copyOf(clusters.keySet())) + " as of "
                + Units.time(backup.timeMs(), ZoneId.systemDefault())
                + ", into " + store.place()
                + ". Start Lowtide there now. It uses a server once it has heard of it again.");
    }

    private Map<String, Map<String, byte[]>> state(BackupFile backup) throws IOException {
        long ageMs = System.currentTimeMillis() - backup.timeMs();
        StateCodec codec = new StateCodec();
        Map<String, Map<String, byte[]>> clusters = new TreeMap<>();
        try {
            backup.<BackupEntry>read(BackupFile.STATE, BackupEntry.getClassSchema(), entry -> {
                byte[] stored = new byte[entry.getValue().remaining()];
                entry.getValue().get(stored);
                Changelog.enter(
                        clusters,
                        entry.getKey(),
                        Optional.ofNullable(RestoredState.of(codec.decode(stored), ageMs))
                                .map(codec::encode)
                                .orElse(null));
            });
        } catch (IllegalStateException e) {
            throw new InputException(file.toString(), String.valueOf(e.getMessage()));
        }
        return clusters;
    }

    /** The Kafka that is restored into, with the producer of the open transaction. */
    @SuppressWarnings("FutureReturnValueIgnored") // The commit fails if any record has.
    private record Target(Connection connection, KafkaProducer<String, byte[]> producer, int partitions) {
        void store(String clusterId, String key, byte @Nullable [] value) {
            producer.send(new ProducerRecord<>(
                    Changelog.topic(connection),
                    Connection.partitionOf(clusterId, partitions),
                    Changelog.key(clusterId, key),
                    value));
        }

        /** Leaves out what the topic has already, and what is past its time. */
        void append(BackupFile backup, String part, Schema schema, String topic) throws IOException {
            long oldestMs = System.currentTimeMillis()
                    - Duration.ofDays(Limits.HISTORY_DAYS).toMillis();
            Set<Long> present = new HashSet<>();
            try (TopicReader reader = new TopicReader(connection, List.of(topic), null, Instant.EPOCH);
                    Serializer<SpecificRecord> serializer = connection.serializer()) {
                reader.readStored(value -> present.add(
                        SchemaNormalization.fingerprint64(serializer.serialize(topic, (SpecificRecord) value))));
                backup.<SpecificRecordBase>read(part, schema, value -> {
                    byte[] bytes = serializer.serialize(topic, value);
                    long timeMs = value instanceof DailyTotals day
                            ? day.getTotals().getSinceMs()
                            : ((HistoryEntry) value).getTimeMs();
                    if (timeMs >= oldestMs && !present.contains(SchemaNormalization.fingerprint64(bytes))) {
                        producer.send(new ProducerRecord<>(topic, String.valueOf(value.get("clusterId")), bytes));
                    }
                });
            }
        }
    }
}
