package io.lowtide.console.routes;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.Decision;
import io.lowtide.avro.HistoryEntry;
import io.lowtide.avro.ServerStatusPage;
import io.lowtide.event.ClasspathFiles;
import java.io.UncheckedIOException;
import java.util.stream.Stream;
import org.apache.avro.Schema;

/** The OpenAPI document of the routes. Its paths are in openapi.json, and the schemas of Avro records are worked out from those. */
final class OpenApi {
    private static final String COMPONENTS = "#/components/schemas/";

    private final ObjectNode schemas;

    private OpenApi(ObjectNode schemas) {
        this.schemas = schemas;
    }

    static JsonNode document() {
        JsonNode document;
        try {
            document = new ObjectMapper().readTree(ClasspathFiles.text("/io/lowtide/console/routes/openapi.json"));
        } catch (JsonProcessingException e) {
            throw new UncheckedIOException(e);
        }
        OpenApi api = new OpenApi(document.withObject("/components/schemas"));
        Stream.of(
                        ClusterStatus.getClassSchema(),
                        ServerStatusPage.getClassSchema(),
                        Decision.getClassSchema(),
                        HistoryEntry.getClassSchema())
                .forEach(api::of);
        return document;
    }

    /** The JSON Schema of what {@link JsonWriter} makes of a value. A record becomes a component. */
    private ObjectNode of(Schema schema) {
        ObjectNode json = schemas.objectNode();
        return switch (schema.getType()) {
            case RECORD -> {
                if (!schemas.has(schema.getName())) {
                    describe(schema, schemas.putObject(schema.getName()));
                }
                yield json.put("$ref", COMPONENTS + schema.getName());
            }
            case UNION -> {
                ArrayNode choices = json.putArray("anyOf");
                schema.getTypes().forEach(type -> choices.add(of(type)));
                yield json;
            }
            case ENUM -> {
                // Later releases may add symbols, so they are examples and no closed list.
                ArrayNode symbols = json.put("type", "string").putArray("examples");
                schema.getEnumSymbols().stream()
                        .filter(symbol -> !symbol.equals("UNKNOWN"))
                        .forEach(symbols::add);
                yield json;
            }
            case ARRAY -> json.put("type", "array").set("items", of(schema.getElementType()));
            case MAP -> json.put("type", "object").set("additionalProperties", of(schema.getValueType()));
            case INT, LONG ->
                json.put("type", "integer").put("format", schema.getType() == Schema.Type.INT ? "int32" : "int64");
            case FLOAT, DOUBLE -> json.put("type", "number");
            case BOOLEAN, NULL -> json.put("type", schema.getType().getName());
            case STRING, BYTES, FIXED -> json.put("type", "string");
        };
    }

    private void describe(Schema record, ObjectNode json) {
        json.put("type", "object").put("description", record.getDoc());
        ArrayNode required = json.putArray("required");
        ObjectNode properties = json.putObject("properties");
        for (Schema.Field field : record.getFields()) {
            required.add(field.name());
            properties.set(field.name(), of(field.schema()).put("description", field.doc()));
        }
    }
}
