package io.lowtide.agent;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.Blame;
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
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * What an agent must not forget in a restart: the decisions that it has started, so that none runs twice, and the
 * frequencies and sizes of its servers. Each entry is a line of JSON, and a later one replaces an earlier of its key.
 */
public final class Journal implements AutoCloseable {
    static final String SIZE_OF = "size of ";
    private static final String FILE = "journal.jsonl";
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final long KEPT_MS = Duration.ofDays(1).toMillis();
    private static final int LINES_BETWEEN_COMPACTIONS = 10_000;

    private final @Nullable Path file;
    private final @Nullable FileChannel lock;
    private final Map<String, JsonNode> entries = new LinkedHashMap<>();
    private int lines;

    record Size(double cores, double memoryMib) {}

    private Journal() {
        file = null;
        lock = null;
    }

    /** Refuses a folder that another agent uses. */
    public Journal(Path folder) throws IOException {
        file = folder.resolve(FILE);
        lock = DurableFiles.lock(folder);
        try {
            entries.putAll(entriesIn(folder));
            compact(System.currentTimeMillis());
        } catch (IOException e) {
            lock.close();
            throw e;
        }
    }

    static Map<String, JsonNode> entriesIn(Path folder) throws IOException {
        Map<String, JsonNode> entries = new LinkedHashMap<>();
        for (String line : DurableFiles.lines(folder.resolve(FILE))) {
            JsonNode entry = JSON.readTree(line);
            entries.put(entry.path("key").asText(), entry);
        }
        return entries;
    }

    /** For an agent that only advises, or is simulated. */
    public static Journal inMemory() {
        return new Journal();
    }

    /** The time tells apart the decisions of a leader that was set up afresh. */
    private static String key(Decision decision) {
        return decision.getId() + "@" + decision.getTimeMs();
    }

    boolean wasStarted(Decision decision) {
        return entries.containsKey(key(decision));
    }

    /** Returns once the entry is on disk. */
    void recordStart(Decision decision) {
        ObjectNode entry = entry(key(decision)).put("expiresMs", decision.getExpiresMs());
        if (decision.getKind() == DecisionKind.SLEEP) {
            entry.put("shutsDown", decision.getServerId()).put("timeMs", decision.getTimeMs());
        }
        write(entry, decision.getTimeMs());
    }

    void recordOutcome(Decision decision, ActionOutcome outcome) {
        // A sleep names no frequency, which stands for full speed.
        if ((decision.getKind() == DecisionKind.SET_FREQUENCY || decision.getKind() == DecisionKind.SLEEP)
                && outcome.getKind() == OutcomeKind.DONE) {
            write(
                    entry("frequency of " + decision.getServerId())
                            .put("server", decision.getServerId())
                            .put("frequencyMhz", decision.getFrequencyMhz()),
                    0);
        }
        write(
                entry(key(decision))
                        .put("expiresMs", decision.getExpiresMs())
                        .put("outcome", outcome.getKind().name())
                        .put("detail", outcome.getDetail())
                        .put(
                                "blame",
                                outcome.getBlame() == null
                                        ? null
                                        : outcome.getBlame().name())
                        .put("mayStillRun", Boolean.TRUE.equals(outcome.getMayStillRun())),
                decision.getTimeMs());
    }

    /** Empty for a decision that has not been started, or not finished. */
    Optional<ActionOutcome> outcome(Decision decision) {
        return Optional.ofNullable(entries.get(key(decision)))
                .filter(entry -> entry.has("outcome"))
                .map(entry -> new ActionOutcome(
                        decision.getId(),
                        OutcomeKind.valueOf(entry.path("outcome").asText()),
                        entry.path("detail").asText(),
                        entry.hasNonNull("blame")
                                ? Blame.valueOf(entry.path("blame").asText())
                                : null,
                        entry.path("mayStillRun").asBoolean(),
                        null));
    }

    /** The step that a command last set, or 0 for full speed. */
    int frequencyMhz(String serverId) {
        return entries.getOrDefault("frequency of " + serverId, JSON.missingNode())
                .path("frequencyMhz")
                .asInt();
    }

    /** It stays the same over restarts, so that the agent need not wait for its own lease to run out. */
    String agentId() {
        if (!entries.containsKey("agent")) {
            write(entry("agent").put("id", UUID.randomUUID().toString()), 0);
        }
        return requireNonNull(entries.get("agent")).path("id").asText();
    }

    Optional<Size> size(String serverId) {
        return Optional.ofNullable(entries.get(SIZE_OF + serverId))
                .map(entry -> new Size(
                        entry.path("cores").asDouble(), entry.path("memoryMib").asDouble()));
    }

    void recordSize(String serverId, Size size) {
        write(entry(SIZE_OF + serverId).put("cores", size.cores()).put("memoryMib", size.memoryMib()), 0);
    }

    private static ObjectNode entry(String key) {
        return JSON.createObjectNode().put("key", key);
    }

    /** The time is the cluster's, or 0 if it is not at hand. */
    private void write(JsonNode entry, long timeMs) {
        try {
            if (file != null) {
                DurableFiles.append(file, entry.toString());
            }
            entries.put(entry.path("key").asText(), entry);
            if (++lines > LINES_BETWEEN_COMPACTIONS && timeMs > 0) {
                compact(timeMs);
            }
        } catch (IOException e) {
            throw new UncheckedIOException("cannot write " + file, e);
        }
    }

    private void compact(long nowMs) throws IOException {
        entries.values().removeIf(entry -> entry.path("expiresMs").asLong(Long.MAX_VALUE) < nowMs - KEPT_MS);
        if (file != null) {
            DurableFiles.replace(
                    file, entries.values().stream().map(JsonNode::toString).toList());
        }
        lines = 0;
    }

    @Override
    public void close() throws IOException {
        if (lock != null) {
            lock.close();
        }
    }
}
