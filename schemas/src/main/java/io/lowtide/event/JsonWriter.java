package io.lowtide.event;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamWriteFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.ObjectWriter;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.FederationEvent;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.Map;
import java.util.TreeMap;
import org.apache.avro.generic.IndexedRecord;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.common.utils.Utils;
import org.jspecify.annotations.Nullable;

/** Writes records as plain JSON, without Avro's union wrappers. An event is one flat object with a {@code type}. */
public final class JsonWriter {
    private static final JsonNodeFactory NODES = JsonNodeFactory.instance;

    /** Jackson's own way of writing doubles, because the JDK's differs between versions. */
    private static final ObjectMapper MAPPER = com.fasterxml.jackson.databind.json.JsonMapper.builder()
            .enable(StreamWriteFeature.USE_FAST_DOUBLE_WRITER)
            .build();

    private JsonWriter() {}

    public static String line(Object value) {
        return text(MAPPER.writer(), value);
    }

    /** A record of a topic, with the name of its schema in front as {@code type}. An event has that of its body. */
    public static String typedLine(Object value) {
        return line(value instanceof SpecificRecord fields && !(value instanceof ClusterEvent) ? typed(fields) : value);
    }

    private static ObjectNode typed(SpecificRecord value) {
        ObjectNode json =
                NODES.objectNode().put("type", value.getSchema().getName()).setAll((ObjectNode) tree(value));
        return value instanceof FederationEvent event
                ? json.set("body", typed((SpecificRecord) event.getBody()))
                : json;
    }

    public static String pretty(Object value) {
        return text(MAPPER.writerWithDefaultPrettyPrinter(), value);
    }

    private static String text(ObjectWriter writer, Object value) {
        try {
            return writer.writeValueAsString(tree(value));
        } catch (JsonProcessingException e) {
            throw new UncheckedIOException(e);
        }
    }

    public static JsonNode tree(@Nullable Object value) {
        if (value instanceof JsonNode node) {
            return node;
        }
        if (value instanceof ClusterEvent event) {
            SpecificRecord body = (SpecificRecord) event.getBody();
            return NODES.objectNode()
                    .put("type", body.getSchema().getName())
                    .put("clusterId", event.getClusterId())
                    .put("timeMs", event.getTimeMs())
                    .setAll((ObjectNode) tree(body));
        }
        if (value instanceof IndexedRecord fields) {
            ObjectNode object = NODES.objectNode();
            fields.getSchema().getFields().forEach(field -> object.set(field.name(), tree(fields.get(field.pos()))));
            return object;
        }
        if (value instanceof Map<?, ?> map) {
            Map<String, JsonNode> sorted = new TreeMap<>();
            map.forEach((key, item) -> sorted.put(String.valueOf(key), tree(item)));
            return NODES.objectNode().setAll(sorted);
        }
        if (value instanceof Collection<?> items) {
            ArrayNode array = NODES.arrayNode();
            items.forEach(item -> array.add(tree(item)));
            return array;
        }
        return scalar(value);
    }

    private static JsonNode scalar(@Nullable Object value) {
        if (value instanceof ByteBuffer buffer) {
            return NODES.binaryNode(Utils.toArray(buffer));
        }
        if (value instanceof Double number) {
            return NODES.numberNode(number);
        }
        if (value instanceof Number number) {
            return NODES.numberNode(number.longValue());
        }
        if (value instanceof Boolean flag) {
            return NODES.booleanNode(flag);
        }
        return value == null ? NODES.nullNode() : NODES.textNode(value.toString());
    }
}
