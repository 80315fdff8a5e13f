package io.lowtide.cli.topics;

import io.lowtide.avro.Decision;
import io.lowtide.client.Connection;
import io.lowtide.client.TopicReader;
import io.lowtide.client.TopicSetup;
import io.lowtide.client.Topics;
import io.lowtide.event.JsonWriter;
import io.lowtide.service.console.Subcommand;
import io.lowtide.service.options.KafkaOptions;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "tail",
        description = "Prints decisions and dead letters as JSON Lines, each with its type, and follows them.",
        footer = {"%nExamples:", "  lowtide tail", "  lowtide tail --topic status --since 0s --count 1"})
public final class TailCommand extends Subcommand {
    @Option(
            names = "--topic",
            split = ",",
            paramLabel = "NAME",
            description =
                    "events, admissions, migrations, power, escalations, app-classes, demand, status, servers, history, totals, dead-letters, handovers or federation.")
    private List<String> names = new ArrayList<>();

    @Option(names = "--cluster", paramLabel = "ID", description = "Only this cluster. Default: all.")
    private @Nullable String clusterId;

    @Option(names = "--since", paramLabel = "SPAN", description = "How far back to start. Default: 10m.")
    private Duration since = Duration.ofMinutes(10);

    @Option(names = "--count", paramLabel = "COUNT", description = "Ends after this many records.")
    private long count = Long.MAX_VALUE;

    @Option(names = "--no-follow", description = "Ends at the last record that is stored now.")
    private boolean noFollow;

    @Mixin
    private KafkaOptions kafka;

    @Override
    protected void run() {
        List<String> known = new Topics("x")
                .withDemand().stream().map(topic -> topic.substring(2)).toList();
        names.forEach(name -> require(known.contains(name), "--topic takes " + String.join(", ", known)));
        Connection connection = kafka.connect();
        Topics topics = connection.topics();
        List<String> chosen = names.isEmpty()
                ? Stream.concat(TopicSetup.decisionTopics(connection).stream(), Stream.of(topics.deadLetters()))
                        .toList()
                : names.stream()
                        .distinct()
                        .map(name -> topics.prefix() + "." + name)
                        .toList();
        try (TopicReader reader =
                new TopicReader(connection, chosen, clusterId, Instant.now().minus(since))) {
            long printed = 0;
            while (printed < count && !(noFollow && reader.caughtUp()) && !terminal.closed()) {
                // Kafka gives no order across topics, so the decisions of one poll are sorted by their sequence
                // numbers.
                List<Object> values = reader.poll(Duration.ofMillis(200)).stream()
                        .sorted(Comparator.comparingLong(
                                value -> value instanceof Decision decision ? decision.getSequence() : 0))
                        .limit(count - printed)
                        .toList();
                values.forEach(value -> terminal.result(JsonWriter.typedLine(value)));
                printed += values.size();
            }
        }
    }
}
