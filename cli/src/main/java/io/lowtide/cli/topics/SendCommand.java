package io.lowtide.cli.topics;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.cli.operator.ClusterCommand;
import io.lowtide.client.TelemetryProducer;
import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Json;
import io.lowtide.config.text.LineReader;
import io.lowtide.config.text.Source;
import io.lowtide.event.EventCheck;
import io.lowtide.event.InvalidEventException;
import io.lowtide.event.JsonReader;
import io.lowtide.event.JsonWriter;
import io.lowtide.event.Limits;
import io.lowtide.model.Units;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "send",
        description = "Sends events, one JSON object a line. A file is sent only if all of it is valid.",
        footer =
                "%nExample: echo '{\"type\":\"AdmissionRequest\",\"requestId\":\"r1\",\"appId\":\"web\",\"sizeMhz\":2000}' | lowtide send")
public final class SendCommand extends ClusterCommand {
    /** JSON repeats the name of each field, so it is longer than the event on its topic. */
    private static final int MOST_EVENT_CHARS = 4 * Limits.EVENT_BYTES;

    @Parameters(paramLabel = "FILE", arity = "0..1", description = "The events. Default: standard input.")
    private @Nullable Path file;

    @Option(names = "--dry-run", description = "Prints the events with their defaults filled in, and sends nothing.")
    private boolean dryRun;

    private final Map<String, Long> stampsMs = new HashMap<>();
    private int sent;

    @Override
    protected void run() throws IOException {
        Source source = file == null || file.toString().equals("-") ? null : Source.of(file);
        if (source != null) {
            read(source, event -> {});
            stampsMs.clear();
        }
        TelemetryProducer producer = dryRun ? null : resources.add(new TelemetryProducer(cluster.kafka.connect()));
        Consumer<ClusterEvent> sender = event -> {
            if (producer == null) {
                terminal.result(JsonWriter.line(event));
            } else {
                producer.send(event);
            }
            sent++;
        };
        int refused = 0;
        if (source == null) {
            refused = readTyped(sender);
        } else {
            read(source, sender);
        }
        if (producer != null) {
            producer.flush();
            terminal.say(
                    "Sent " + Units.count(sent, "event") + (refused == 0 ? "." : ", and refused " + refused + "."));
        }
        exitStatus = refused == 0 ? ExitCode.OK : ExitCode.USAGE;
    }

    /** Each line goes as it is typed, and a wrong one does not end the session. */
    private int readTyped(Consumer<ClusterEvent> sender) throws IOException {
        LineReader lines = new LineReader(System.in, "standard input", MOST_EVENT_CHARS);
        int refused = 0;
        while (true) {
            try {
                String line = lines.next();
                if (line == null) {
                    return refused;
                }
                read(new Source("", "standard input", () -> new ByteArrayInputStream(line.getBytes(UTF_8))), sender);
            } catch (InputException e) {
                terminal.say("lowtide: "
                        + String.valueOf(e.getMessage()).replaceFirst("line \\d+", "line " + lines.number()));
                refused++;
            }
        }
    }

    private void read(Source source, Consumer<ClusterEvent> handler) {
        Json.read(source, parser -> {
            while (parser.nextToken() != null) {
                String place = source.at(parser.currentTokenLocation().getLineNr());
                try {
                    JsonNode json = Json.tree(parser, MOST_EVENT_CHARS);
                    // Equal stamps would make a server's next warning look like a repeat.
                    long stampMs = stampsMs.merge(
                            json.path("type").asText() + " "
                                    + json.path("serverId").asText(),
                            System.currentTimeMillis(),
                            (last, now) -> json.has("serverId") ? Math.max(last + 1, now) : now);
                    ClusterEvent event = JsonReader.event(json, cluster.id(), stampMs);
                    EventCheck.check(event);
                    handler.accept(event);
                } catch (InvalidEventException e) {
                    throw new InputException(place, String.valueOf(e.getMessage()));
                }
            }
        });
    }
}
