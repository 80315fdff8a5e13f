package io.lowtide.platform.topic;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.MissingNode;
import io.lowtide.config.SettingsFile;
import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Source;
import io.lowtide.event.ClasspathFiles;
import io.lowtide.event.InvalidEventException;
import io.lowtide.event.JsonReader;
import io.lowtide.event.Require;
import java.io.ByteArrayInputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Which of a topic's series is what. docs/collectors.md describes its YAML.
 *
 * @param sections a record is read by the first whose format it has
 * @param maxAge how long a sample counts
 */
record Mapping(List<Section> sections, Duration maxAge) {
    static final List<String> PRESETS = List.of("collectd", "telegraf", "vsphere");

    private static final String MAX_AGE = "maxAgeSeconds";
    private static final int USUAL_MAX_AGE_SECONDS = 180;

    /**
     * The series of one format.
     *
     * @param clusterLabel empty if the collector knows of no clusters
     * @param advice what to check in the collector if its samples cannot be used, or empty
     */
    record Section(
            Format format,
            String serverLabel,
            String appLabel,
            String clusterLabel,
            String advice,
            Map<String, List<SeriesRule>> rulesByName) {}

    static Mapping preset(String name) {
        String own = name.toLowerCase(Locale.ROOT);
        InputException.require(
                PRESETS.contains(own), "--preset for --metrics-topic must be one of " + String.join(", ", PRESETS));
        byte[] text = ClasspathFiles.text("/io/lowtide/platform/topic/" + own + ".yaml")
                .getBytes(UTF_8);
        return SettingsFile.read(
                new Source("", "the preset " + own, () -> new ByteArrayInputStream(text)), Mapping::of);
    }

    /** Throws {@link InvalidEventException}, with a message that starts with the key. */
    static Mapping of(JsonNode json) {
        List<String> formats = Arrays.stream(Format.values()).map(Format::key).toList();
        Map<String, JsonNode> keys = keys(
                json, "", Stream.concat(formats.stream(), Stream.of(MAX_AGE)).toList());
        List<Section> sections = new ArrayList<>();
        int[] nextId = {0};
        for (Format format : Format.values()) {
            Optional.ofNullable(keys.get(format.key()))
                    .ifPresent(section -> sections.add(section(format, section, nextId)));
        }
        Require.that(!sections.isEmpty(), "it needs a section for a format: " + String.join(", ", formats));
        JsonNode age = keys.get(MAX_AGE);
        Require.that(age == null || age.asText().strip().matches("\\d{1,9}"), MAX_AGE + " must be a whole number");
        int seconds = age == null ? USUAL_MAX_AGE_SECONDS : age.asInt();
        Require.range(MAX_AGE, seconds, 1, 86_400);
        return new Mapping(sections, Duration.ofSeconds(seconds));
    }

    private static Section section(Format format, JsonNode json, int[] nextId) {
        String path = format.key() + ".";
        Map<String, JsonNode> keys = keys(json, path, List.of("server", "app", "cluster", "advice", "series"));
        JsonNode series = keys.getOrDefault("series", MissingNode.getInstance());
        Require.that(series.isArray(), path + "series must be a list");
        Map<String, List<SeriesRule>> rules = new HashMap<>();
        for (int index = 0; index < series.size(); index++) {
            addRules(series.get(index), path + "series[" + index + "].", nextId, rules);
        }
        Require.that(
                rules.values().stream().flatMap(List::stream).anyMatch(rule -> rule.quantity() == Quantity.APP_CPU),
                path + "series needs an entry that is appCpu");
        return new Section(
                format,
                required(keys, path, "server"),
                required(keys, path, "app"),
                text(keys, path, "cluster"),
                text(keys, path, "advice"),
                rules);
    }

    private static void addRules(JsonNode json, String path, int[] nextId, Map<String, List<SeriesRule>> rules) {
        Map<String, JsonNode> keys =
                keys(json, path, List.of("name", "is", "unit", "counter", "where", "each", "atPercent"));
        Quantity quantity = oneOf(List.of(Quantity.values()), Quantity::key, path + "is", required(keys, path, "is"));
        Require.that(
                !quantity.units.isEmpty() || !keys.containsKey("unit"),
                path + "unit is given, but " + quantity.key() + " has none");
        Unit unit = quantity.units.isEmpty()
                ? Unit.CORES
                : oneOf(quantity.units, Unit::key, path + "unit", text(keys, path, "unit"));
        boolean counter = keys.containsKey("counter")
                && Set.of("true", "yes")
                        .contains(oneOf(
                                List.of("true", "false", "yes", "no"),
                                word -> word,
                                path + "counter",
                                text(keys, path, "counter")));
        JsonNode labels = keys.getOrDefault("each", JsonNodeFactory.instance.arrayNode());
        List<String> each = labels.isArray()
                ? labels.valueStream().map(JsonNode::asText).toList()
                : List.of(required(keys, path, "each"));
        Require.that(
                unit != Unit.COUNT || !each.isEmpty(), path + "unit is count, which needs the label to count in each");
        Map<String, Pattern> where = where(keys.get("where"), path + "where");
        String percentName = text(keys, path, "atPercent");
        OptionalInt partner = OptionalInt.empty();
        if (!percentName.isEmpty()) {
            Require.that(each.isEmpty() && !counter, path + "atPercent goes with neither each nor counter");
            partner = OptionalInt.of(nextId[0]++);
            rules.computeIfAbsent(percentName, unused -> new ArrayList<>())
                    .add(new SeriesRule(
                            partner.getAsInt(), quantity, unit, false, where, each, OptionalInt.empty(), true));
        }
        rules.computeIfAbsent(required(keys, path, "name"), unused -> new ArrayList<>())
                .add(new SeriesRule(nextId[0]++, quantity, unit, counter, where, each, partner, false));
    }

    private static Map<String, Pattern> where(@Nullable JsonNode json, String path) {
        Map<String, Pattern> where = new HashMap<>();
        if (json != null) {
            Require.that(json.isObject(), path + " must hold labels, each with a regular expression");
            for (Map.Entry<String, JsonNode> filter : json.properties()) {
                Require.that(
                        filter.getValue().isValueNode(),
                        path + "." + filter.getKey() + " must be one regular expression, such as user|system");
                try {
                    where.put(filter.getKey(), Pattern.compile(filter.getValue().asText()));
                } catch (PatternSyntaxException e) {
                    throw new InvalidEventException(
                            path + "." + filter.getKey() + " is no regular expression: " + e.getDescription());
                }
            }
        }
        return where;
    }

    /** The values by their proper keys, whatever letter case and separators the file has. */
    private static Map<String, JsonNode> keys(JsonNode json, String path, List<String> known) {
        Require.that(
                json.isObject(),
                (path.isEmpty() ? "it" : path.substring(0, path.length() - 1)) + " must hold keys and values");
        Map<String, JsonNode> values = new HashMap<>();
        for (Map.Entry<String, JsonNode> entry : json.properties()) {
            String key = known.stream()
                    .filter(each -> JsonReader.fold(each).equals(JsonReader.fold(entry.getKey())))
                    .findFirst()
                    .orElseThrow(() -> new InvalidEventException("unknown key '" + path + entry.getKey()
                            + "'; the keys here are " + String.join(", ", known)));
            Require.that(values.put(key, entry.getValue()) == null, path + key + " is given twice");
        }
        return values;
    }

    private static <T> T oneOf(List<T> choices, Function<T, String> key, String path, String given) {
        return choices.stream()
                .filter(choice -> JsonReader.fold(key.apply(choice)).equals(JsonReader.fold(given)))
                .findFirst()
                .orElseThrow(() -> new InvalidEventException(path
                        + (given.isEmpty() ? " is missing" : " is " + InputException.quote(given))
                        + "; it must be one of " + choices.stream().map(key).collect(Collectors.joining(", "))));
    }

    private static String text(Map<String, JsonNode> keys, String path, String key) {
        JsonNode value = keys.get(key);
        Require.that(value == null || (value.isValueNode() && !value.isNull()), path + key + " must be text");
        return value == null ? "" : value.asText().strip();
    }

    private static String required(Map<String, JsonNode> keys, String path, String key) {
        String text = text(keys, path, key);
        Require.that(!text.isEmpty(), path + key + " is missing");
        return text;
    }
}
