package io.lowtide.cli.topics;

import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.HistoryEntry;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.Settings;
import io.lowtide.cli.operator.ClusterCommand;
import io.lowtide.client.Connection;
import io.lowtide.client.HistorySearch;
import io.lowtide.client.TopicSetup;
import io.lowtide.config.text.InputException;
import io.lowtide.leader.topology.EventLog;
import io.lowtide.replay.trace.Recording;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.avro.file.DataFileWriter;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "record",
        description =
                "Saves a cluster's events, from the oldest that Kafka keeps, to an Avro container file for 'lowtide replay'.",
        footer = "%nExample: lowtide record --out cluster.avro")
public final class RecordCommand extends ClusterCommand {
    @Option(names = "--out", required = true, paramLabel = "FILE", description = "The file, which must be new.")
    private Path out;

    @Option(names = "--follow", description = "Goes on recording until it is stopped.")
    private boolean follow;

    private final AtomicBoolean stopped = new AtomicBoolean();

    @Override
    protected void run() throws IOException {
        require(!Files.exists(out), out + ": the file exists already");
        Connection connection = cluster.kafka.connect();
        CompletableFuture<Boolean> written = new CompletableFuture<>();
        // A stop waits for the file to be whole.
        resources.add(() -> {
            stopped.set(true);
            written.get(10, TimeUnit.SECONDS);
        });
        try (EventLog log = new EventLog(connection, cluster.id());
                DataFileWriter<ClusterEvent> writer = Recording.writer(
                        InputException.using(out, () -> Files.newOutputStream(out, StandardOpenOption.CREATE_NEW)))) {
            long events = 0;
            while (!stopped.get() && (follow || !log.caughtUp())) {
                for (ClusterEvent event : log.poll()) {
                    if (events == 0 && !log.whole()) {
                        Optional<Settings> settings = settingsAt(connection, event.getTimeMs());
                        if (settings.isPresent()) {
                            writer.append(new ClusterEvent(
                                    cluster.id(),
                                    event.getTimeMs(),
                                    new OperatorCommand(CommandKind.CONFIGURE, null, settings.get())));
                        }
                    }
                    writer.append(event);
                    events++;
                }
                writer.flush();
            }
            terminal.result("Recorded " + events + " events of cluster " + cluster.id() + " in " + out + ".");
            if (!log.whole()) {
                terminal.say(
                        "Kafka has deleted the oldest events of this partition, so a leader that is run over the file may decide otherwise.");
            }
        } finally {
            written.complete(true);
        }
    }

    /** The settings in force at a time. They come from the history, since Kafka may have deleted the command that set them. */
    private Optional<Settings> settingsAt(Connection connection, long timeMs) {
        List<HistoryEntry> stated = List.of();
        if (TopicSetup.keepsHistory(connection)) {
            try (HistorySearch search = new HistorySearch(connection, cluster.id())) {
                Duration patience = Duration.ofHours(1);
                stated = search.newest(
                                entry -> entry.getSettings() != null && entry.getTimeMs() <= timeMs,
                                Long.MAX_VALUE,
                                1,
                                patience)
                        .entries();
                if (!stated.isEmpty()) {
                    return Optional.ofNullable(stated.get(0).getSettings());
                }
                stated = search.newest(
                                entry -> entry.getSettings() != null, Long.MAX_VALUE, Integer.MAX_VALUE, patience)
                        .entries();
            }
        }
        terminal.say("The history does not reach back to the first event, so the recording begins with "
                + (stated.isEmpty() ? "the default settings." : "the oldest settings that it has."));
        return stated.stream().reduce((newer, older) -> older).map(HistoryEntry::getSettings);
    }
}
