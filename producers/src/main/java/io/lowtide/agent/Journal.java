package io.lowtide.agent;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.OutcomeKind;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/** The decisions that have been started, on disk before their command runs, so that none runs twice. Thread-safe. */
public final class Journal implements AutoCloseable {
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final long KEPT_MS = Duration.ofDays(1).toMillis();

    private final Path file;
    private final FileChannel lock;
    private final Map<String, JsonNode> entries = new LinkedHashMap<>();
    private int lines;

    /** Refuses a folder that another agent uses. */
    public Journal(Path folder) throws IOException {
        file = folder.resolve("journal.jsonl");
        lock = DurableFiles.lock(folder);
        try {
            for (String line : DurableFiles.lines(file)) {
                JsonNode entry = JSON.readTree(line);
                entries.put(entry.path("key").asText(), entry);
            }
            compact();
        } catch (IOException e) {
            lock.close();
            throw e;
        }
    }

    /** The time tells apart the decisions of a leader that was set up afresh. */
    private static String key(Decision decision) {
        return decision.getId() + "@" + decision.getTimeMs();
    }

    /** Returns false if it has been started before. */
    synchronized boolean start(Decision decision) {
        if (entries.containsKey(key(decision))) {
            return false;
        }
        write(JSON.createObjectNode().put("key", key(decision)).put("expiresMs", decision.getExpiresMs()));
        return true;
    }

    synchronized void finish(Decision decision, ActionOutcome outcome) {
        // A sleep names no frequency, which stands for full speed.
        if ((decision.getKind() == DecisionKind.SET_FREQUENCY || decision.getKind() == DecisionKind.SLEEP)
                && outcome.getKind() == OutcomeKind.DONE) {
            write(JSON.createObjectNode()
                    .put("key", "frequency of " + decision.getServerId())
                    .put("server", decision.getServerId())
                    .put("frequencyMhz", decision.getFrequencyMhz()));
        }
        write(JSON.createObjectNode()
                .put("key", key(decision))
                .put("expiresMs", decision.getExpiresMs())
                .put("outcome", outcome.getKind().name())
                .put("detail", outcome.getDetail()));
    }

    /** Empty while it runs, and for good if the agent stopped meanwhile. */
    synchronized Optional<ActionOutcome> outcome(Decision decision) {
        return Optional.ofNullable(entries.get(key(decision)))
                .filter(entry -> entry.has("outcome"))
                .map(entry -> new ActionOutcome(
                        decision.getId(),
                        OutcomeKind.valueOf(entry.path("outcome").asText()),
                        entry.path("detail").asText()));
    }

    synchronized Map<String, Integer> frequencies() {
        return entries.values().stream()
                .filter(entry -> entry.has("server"))
                .collect(Collectors.toMap(
                        entry -> entry.path("server").asText(),
                        entry -> entry.path("frequencyMhz").asInt()));
    }

    private void write(JsonNode entry) {
        try {
            DurableFiles.append(file, entry.toString());
            entries.put(entry.path("key").asText(), entry);
            lines++;
            if (lines > 10_000) {
                compact();
            }
        } catch (IOException e) {
            throw new UncheckedIOException("cannot write " + file, e);
        }
    }

    private void compact() throws IOException {
        long oldestMs = System.currentTimeMillis() - KEPT_MS;
        entries.values().removeIf(entry -> entry.path("expiresMs").asLong(Long.MAX_VALUE) < oldestMs);
        DurableFiles.replace(
                file, entries.values().stream().map(JsonNode::toString).toList());
        lines = 0;
    }

    @Override
    public void close() throws IOException {
        lock.close();
    }
}
