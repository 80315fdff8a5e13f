package io.lowtide.service.embedded;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.lowtide.agent.DurableFiles;
import io.lowtide.event.JsonWriter;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.apache.avro.AvroRuntimeException;
import org.apache.avro.Schema;
import org.apache.avro.SchemaCompatibility;
import org.apache.avro.SchemaNormalization;

/** Subjects, their versions and the ids of schemas. A version is on disk before its id is given out. Thread-safe. */
final class SchemaStore {
    private static final ObjectMapper JSON = new ObjectMapper();

    private final Path file;
    private final List<Schema> byId = new ArrayList<>();
    private final Map<String, List<Version>> subjects = new TreeMap<>();

    record Version(String subject, int version, int id, Schema schema) {
        Map<String, Object> json() {
            return Map.of("subject", subject, "version", version, "id", id, "schema", schema.toString());
        }
    }

    SchemaStore(Path file) throws IOException {
        this.file = file;
        List<String> lines = DurableFiles.lines(file);
        for (String line : lines) {
            try {
                JsonNode entry = JSON.readTree(line);
                enter(new Version(
                        entry.path("subject").asText(),
                        entry.path("version").asInt(),
                        entry.path("id").asInt(),
                        new Schema.Parser().parse(entry.path("schema").asText())));
            } catch (JsonProcessingException | AvroRuntimeException e) {
                throw new IOException(
                        "line " + (lines.indexOf(line) + 1) + " of " + file.getFileName() + " is damaged", e);
            }
        }
        DurableFiles.replace(file, lines);
    }

    private void enter(Version version) {
        if (version.id() > byId.size()) {
            byId.add(version.schema());
        }
        subjects.computeIfAbsent(version.subject(), unused -> new ArrayList<>()).add(version);
    }

    synchronized List<String> subjects() {
        return List.copyOf(subjects.keySet());
    }

    synchronized List<Version> versions(String subject) {
        return List.copyOf(subjects.getOrDefault(subject, List.of()));
    }

    /** By subject, and then by version. */
    synchronized List<Version> all() {
        return subjects.values().stream().flatMap(List::stream).toList();
    }

    /** Clients write the same schema in different ways, so their canonical forms are compared. */
    synchronized Optional<Version> find(String subject, Schema schema) {
        return versions(subject).stream()
                .filter(version -> SchemaNormalization.toParsingForm(version.schema())
                        .equals(SchemaNormalization.toParsingForm(schema)))
                .findFirst();
    }

    /** Empty if the schema cannot read what the subject's latest version wrote. */
    synchronized Optional<Version> register(String subject, Schema schema) throws IOException {
        Optional<Version> known = find(subject, schema);
        List<Version> earlier = versions(subject);
        if (known.isPresent()
                || (!earlier.isEmpty()
                        && !incompatibilities(
                                        schema, earlier.get(earlier.size() - 1).schema())
                                .isEmpty())) {
            return known;
        }
        Version version = new Version(
                subject,
                earlier.size() + 1,
                byId.contains(schema) ? byId.indexOf(schema) + 1 : byId.size() + 1,
                schema);
        DurableFiles.append(file, JsonWriter.line(version.json()));
        enter(version);
        return Optional.of(version);
    }

    /** What keeps one schema from reading what another wrote. */
    static List<String> incompatibilities(Schema reader, Schema writer) {
        return SchemaCompatibility.checkReaderWriterCompatibility(reader, writer)
                .getResult()
                .getIncompatibilities()
                .stream()
                .map(fault -> fault.getType() + " at " + fault.getLocation() + ": " + fault.getMessage())
                .toList();
    }
}
