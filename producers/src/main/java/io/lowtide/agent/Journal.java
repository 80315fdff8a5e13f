package io.lowtide.agent;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.config.text.InputException;
import io.lowtide.event.JsonReader;
import io.lowtide.event.JsonWriter;
import io.lowtide.platform.ThisMachine;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.UUID;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * What an agent must not forget in a restart: the decisions that it has started, so that none runs twice, and what it
 * knows of its servers. Each entry is a line of JSON, and a later one replaces an earlier of its key.
 */
public final class Journal implements AutoCloseable {

    private static final String FILE = "journal.jsonl";
    private static final ObjectMapper JSON = new ObjectMapper().enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);
    private static final long KEPT_MS = Duration.ofDays(1).toMillis();
    private static final int LINES_BETWEEN_COMPACTIONS = 10_000;

    private final @Nullable Path file;
    private final @Nullable FileChannel lock;
    private final NavigableMap<String, JsonNode> entries = new TreeMap<>();
    private int lines;

    /** Tells this journal from a copy in another folder or on another machine. */
    private final String place;

    private Journal() {
        file = null;
        lock = null;
        place = "";
    }

    /** Refuses a folder that another agent uses. */
    public Journal(Path folder) throws IOException {
        file = folder.resolve(FILE);
        lock = DurableFiles.lock(folder);
        try {
            place = ThisMachine.bootId() + " " + folder.toRealPath() + " "
                    + Files.readAttributes(folder, BasicFileAttributes.class).fileKey();
            load(folder);
            compact(System.currentTimeMillis());
        } catch (IOException e) {
            lock.close();
            throw e;
        }
    }

    private void load(Path folder) throws IOException {
        int number = 0;
        for (String line : DurableFiles.lines(folder.resolve(FILE))) {
            number++;
            // After a cut-off write, earlier releases appended the next entry to the same line. The cut-off part was
            // never acted on.
            JsonNode entry = parse(line)
                    .or(() -> parse(line.substring(Math.max(0, line.lastIndexOf("{\"key\":")))))
                    .orElse(null);
            if (entry == null) {
                LoggerFactory.getLogger(Journal.class)
                        .warn("Line {} of {} is damaged, and is left out", number, folder.resolve(FILE));
            } else {
                enter(entry);
            }
        }
    }

    private static Optional<JsonNode> parse(String line) {
        try {
            return Optional.of(JSON.readTree(line)).filter(entry -> entry.hasNonNull("key"));
        } catch (JsonProcessingException e) {
            return Optional.empty();
        }
    }

    /** For an agent that has no folder, or is simulated. */
    public static Journal inMemory() {
        return new Journal();
    }

    /** A copy in memory, made without disturbing an agent that runs. */
    public static Journal read(Path folder) throws IOException {
        Journal copy = new Journal();
        copy.load(folder);
        return copy;
    }

    /** Like {@link #read}, but empty if the journal cannot be read. */
    public static Journal snapshot(Path folder) {
        try {
            return read(folder);
        } catch (IOException e) {
            LoggerFactory.getLogger(Journal.class)
                    .warn(
                            "The agent's journal cannot be read: {}",
                            InputException.of(folder.toString(), e).getMessage());
            return new Journal();
        }
    }

    /** Every entry, for a backup. */
    public List<String> lines() {
        return entries.values().stream().map(JsonNode::toString).toList();
    }

    /** Takes in the lines of a backup. What this journal holds already is newer, and stays. */
    public void restore(List<String> backedUp) {
        backedUp.stream()
                .flatMap(line -> parse(line).stream())
                .filter(entry -> !entries.containsKey(entry.path("key").asText()))
                .forEach(entry -> write(entry, 0));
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
        ObjectNode fields = (ObjectNode) JsonWriter.tree(outcome);
        // Released journals have the kind under this name, and the id only in the key.
        fields.set("outcome", fields.remove("kind"));
        fields.remove("decisionId");
        write(entry(key(decision)).put("expiresMs", decision.getExpiresMs()).setAll(fields), decision.getTimeMs());
    }

    /** Empty for a decision that has not been started, or not finished. */
    Optional<ActionOutcome> outcome(Decision decision) {
        JsonNode entry = entries.get(key(decision));
        if (entry == null || !entry.has("outcome")) {
            return Optional.empty();
        }
        ObjectNode fields = entry.deepCopy();
        fields.retain(ActionOutcome.getClassSchema().getFields().stream()
                        .map(field -> field.name())
                        .toList())
                .put("type", ActionOutcome.getClassSchema().getName())
                .put("decisionId", decision.getId())
                .set("kind", entry.get("outcome"));
        return Optional.of((ActionOutcome)
                JsonReader.event(fields, decision.getClusterId(), 0).getBody());
    }

    /** The step that a command last set, or 0 for full speed. */
    int frequencyMhz(String serverId) {
        return entries.getOrDefault("frequency of " + serverId, JSON.missingNode())
                .path("frequencyMhz")
                .asInt();
    }

    /** By server, when a shutdown that has no outcome yet was decided. */
    public Map<String, Long> openShutdownsMs() {
        Map<String, Long> shutdowns = new TreeMap<>();
        entries.values().stream()
                .filter(entry -> entry.has("shutsDown"))
                .forEach(entry -> shutdowns.merge(
                        entry.path("shutsDown").asText(), entry.path("timeMs").asLong(), Math::max));
        return shutdowns;
    }

    /**
     * An id that survives a restart on this folder, whose lock proves that the earlier process has ended. A copy of the
     * folder or of the machine gets another id, so that the two agents take turns.
     */
    String agentId() {
        if (!entries.containsKey("agent")) {
            write(entry("agent").put("id", UUID.randomUUID().toString()), 0);
        }
        return UUID.nameUUIDFromBytes(
                        (requireNonNull(entries.get("agent")).path("id").asText() + place).getBytes(UTF_8))
                .toString();
    }

    Optional<JsonNode> get(String key) {
        return Optional.ofNullable(entries.get(key));
    }

    /** A copy of the entries whose keys have this prefix, by the rest of the key. */
    Map<String, JsonNode> withPrefix(String prefix) {
        Map<String, JsonNode> found = new TreeMap<>();
        entries.subMap(prefix, prefix + Character.MAX_VALUE)
                .forEach((key, entry) -> found.put(key.substring(prefix.length()), entry));
        return found;
    }

    /** Returns once the entry is on disk. One with {@code expiresMs} is dropped a day after that time. */
    void put(ObjectNode entry) {
        write(entry, 0);
    }

    /** With one write to disk for all. */
    void putAll(List<ObjectNode> many) {
        if (!many.isEmpty()) {
            writeAll(many, 0);
        }
    }

    void remove(String key) {
        if (entries.containsKey(key)) {
            write(entry(key).put("removed", true), 0);
        }
    }

    static boolean isObsolete(JsonNode entry, long nowMs) {
        return entry.path("expiresMs").asLong(Long.MAX_VALUE) < nowMs - KEPT_MS;
    }

    private void enter(JsonNode entry) {
        if (entry.has("removed")) {
            entries.remove(entry.path("key").asText());
        } else {
            entries.put(entry.path("key").asText(), entry);
        }
    }

    static ObjectNode entry(String key) {
        return JSON.createObjectNode().put("key", key);
    }

    /** The time is the cluster's, or 0 if it is not at hand. */
    private void write(JsonNode entry, long timeMs) {
        writeAll(List.of(entry), timeMs);
    }

    private void writeAll(List<? extends JsonNode> some, long timeMs) {
        try {
            if (file != null) {
                DurableFiles.append(file, some.stream().map(JsonNode::toString).collect(Collectors.joining("\n")));
            }
            some.forEach(this::enter);
            lines += some.size();
            if (lines > LINES_BETWEEN_COMPACTIONS && timeMs > 0) {
                compact(timeMs);
            }
        } catch (IOException e) {
            throw new UncheckedIOException("cannot write " + file, e);
        }
    }

    private void compact(long nowMs) throws IOException {
        entries.values().removeIf(entry -> isObsolete(entry, nowMs));
        if (file != null) {
            DurableFiles.replace(file, lines());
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
