package io.lowtide.event;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.Settings;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.avro.Schema;
import org.apache.avro.generic.IndexedRecord;
import org.apache.avro.specific.SpecificData;
import org.jspecify.annotations.Nullable;

/** Reads what {@link JsonWriter} writes, and what people type. Throws {@link InvalidEventException}. */
public final class JsonReader {
    private static final Pattern NUMBER = Pattern.compile("[-+]?\\d+([.,]\\d+)?([eE][-+]?\\d+)?\\s*%?");

    private JsonReader() {}

    /** The cluster and time apply where the object gives none. */
    public static ClusterEvent event(JsonNode json, String clusterId, long timeMs) {
        Require.that(json.isObject(), "an event must be a JSON object");
        ObjectNode fields = json.deepCopy();
        List<Schema> types =
                ClusterEvent.getClassSchema().getField("body").schema().getTypes();
        String name = fields.path("type").asText();
        Schema type = types.stream()
                .filter(schema -> fold(schema.getName()).equals(fold(name)))
                .findFirst()
                .orElseThrow(() -> new InvalidEventException("type must be one of "
                        + types.stream().map(Schema::getName).toList()));
        String cluster = fields.has("clusterId") ? text(fields.path("clusterId"), "clusterId") : clusterId;
        long time = fields.has("timeMs") ? whole(fields.path("timeMs"), "timeMs", Long.MAX_VALUE) : timeMs;
        fields.remove(List.of("type", "clusterId", "timeMs"));
        return new ClusterEvent(cluster, time, overlay(fields, type, null, ""));
    }

    /** A copy of the base, with the fields that the object names replaced. */
    public static Settings settings(JsonNode json, Settings base) {
        return (Settings) overlay(json, base.getSchema(), base, "");
    }

    /** Makes names comparable whatever their letter case and separators. */
    public static String fold(String name) {
        return name.toLowerCase(Locale.ROOT).replaceAll("[\\s\\u00a0_-]", "");
    }

    private static Object overlay(JsonNode json, Schema schema, @Nullable IndexedRecord base, String path) {
        Require.that(json.isObject(), (path.isEmpty() ? "the top level" : path) + " must hold keys and values");
        String prefix = path.isEmpty() ? "" : path + ".";
        Map<String, JsonNode> given = new HashMap<>();
        for (Map.Entry<String, JsonNode> entry : json.properties()) {
            Schema.Field field = schema.getFields().stream()
                    .filter(known -> fold(known.name()).equals(fold(entry.getKey())))
                    .findFirst()
                    .orElseThrow(() -> new InvalidEventException(
                            "unknown key '" + prefix + entry.getKey() + "'; the keys here are "
                                    + schema.getFields().stream()
                                            .map(Schema.Field::name)
                                            .collect(Collectors.joining(", "))));
            Require.that(given.put(field.name(), entry.getValue()) == null, prefix + field.name() + " is given twice");
        }
        SpecificData model = AvroModel.get();
        IndexedRecord result = (IndexedRecord) model.newRecord(null, schema);
        for (Schema.Field field : schema.getFields()) {
            JsonNode value = given.get(field.name());
            // The key policy takes a plug-in's name too, and is set below.
            if (value != null && !(result instanceof Settings && field.name().equals("policy"))) {
                result.put(field.pos(), value(value, field.schema(), prefix + field.name()));
            } else {
                Require.that(field.hasDefaultValue(), prefix + field.name() + " is missing");
                result.put(
                        field.pos(),
                        model.deepCopy(
                                field.schema(), base == null ? model.getDefaultValue(field) : base.get(field.pos())));
            }
        }
        if (result instanceof Settings settings && given.containsKey("policy")) {
            String custom = settings.getCustomPolicy();
            Policies.choose(settings, requireNonNull(given.get("policy")).asText());
            if (given.containsKey("customPolicy") && custom != null) {
                settings.setCustomPolicy(custom);
            }
        }
        return result;
    }

    private static @Nullable Object value(JsonNode json, Schema schema, String path) {
        return switch (schema.getType()) {
            case RECORD -> overlay(json, schema, null, path);
            case UNION -> json.isNull() ? null : value(json, schema.getTypes().get(1), path);
            case ARRAY -> list(json, schema.getElementType(), path);
            case MAP -> map(json, schema.getValueType(), path);
            case ENUM -> symbol(json, schema, path);
            case BOOLEAN -> flag(json, path);
            case INT -> Integer.valueOf((int) whole(json, path, Integer.MAX_VALUE));
            case LONG -> Long.valueOf(whole(json, path, Long.MAX_VALUE));
            case DOUBLE -> Double.valueOf(number(json, path));
            default -> text(json, path);
        };
    }

    private static List<@Nullable Object> list(JsonNode json, Schema element, String path) {
        List<@Nullable Object> items = new ArrayList<>();
        for (JsonNode item : json.isArray() || json.isNull() ? json : List.of(json)) {
            items.add(value(item, element, path + "[" + items.size() + "]"));
        }
        return items;
    }

    private static Map<String, @Nullable Object> map(JsonNode json, Schema element, String path) {
        Require.that(json.isObject() || json.isNull(), path + " must hold keys and values");
        Map<String, @Nullable Object> items = new TreeMap<>();
        json.properties()
                .forEach(entry ->
                        items.put(entry.getKey(), value(entry.getValue(), element, path + "." + entry.getKey())));
        return items;
    }

    private static Object symbol(JsonNode json, Schema schema, String path) {
        List<String> symbols = schema.getEnumSymbols().stream()
                .filter(symbol -> !symbol.equals("UNKNOWN"))
                .toList();
        return symbols.stream()
                .filter(symbol -> fold(symbol).equals(fold(json.asText())))
                .findFirst()
                .map(symbol -> AvroModel.get().createEnum(symbol, schema))
                .orElseThrow(() -> new InvalidEventException(path + " is " + json + "; it must be one of " + symbols));
    }

    private static boolean flag(JsonNode json, String path) {
        String text = fold(json.asText());
        Require.that(
                Set.of("true", "false", "yes", "no").contains(text),
                path + " is " + json + "; it must be true or false");
        return text.equals("true") || text.equals("yes");
    }

    private static String text(JsonNode json, String path) {
        Require.that(json.isTextual() || json.isIntegralNumber(), path + " is " + json + "; it must be text");
        return json.asText();
    }

    private static double number(JsonNode json, String path) {
        if (json.isNumber()) {
            return json.doubleValue();
        }
        String text = json.asText().strip();
        Require.that(NUMBER.matcher(text).matches(), path + " is " + json + "; it must be a number");
        Require.that(
                !text.matches("[1-9]\\d{0,2},\\d{3}"),
                path + " is " + json + ", which can be read two ways; write it without a comma");
        Require.that(
                !text.endsWith("%") || path.endsWith("Percent"), path + " is " + json + ", but it is no percentage");
        return Double.parseDouble(text.replace(',', '.').replace("%", ""));
    }

    private static long whole(JsonNode json, String path, long most) {
        double value = number(json, path);
        Require.that(
                value == Math.rint(value) && Math.abs(value) <= (double) most,
                path + " is " + json + "; it must be a whole number up to " + most);
        return (long) value;
    }
}
