package io.lowtide.config;

import com.fasterxml.jackson.core.JsonParseException;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLFactory;
import com.fasterxml.jackson.dataformat.yaml.YAMLParser;
import io.lowtide.avro.Settings;
import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Json;
import io.lowtide.config.text.Source;
import io.lowtide.event.Defaults;
import io.lowtide.event.InvalidEventException;
import io.lowtide.event.JsonReader;
import io.lowtide.event.SettingsCheck;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Settings from a YAML file, and from {@code key=value} pairs. */
public final class SettingsFile {
    private static final int MOST_CHARS = 2 << 20;
    private static final ObjectMapper YAML = new ObjectMapper(YAMLFactory.builder()
            .streamReadConstraints(Json.LIMITS)
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            .build());

    private SettingsFile() {}

    public static Settings read(Path file) {
        return read(file, SettingsFile::of);
    }

    /** What the file does not set stays as it is in the base. */
    public static Settings readOver(Path file, Settings base) {
        return read(file, json -> apply(json, base));
    }

    /** Throws {@link InvalidEventException}. */
    public static Settings of(JsonNode json) {
        return apply(json, Defaults.settings());
    }

    /** Reads any YAML file. Each of the reader's error messages must start with a key, by which the line is found. */
    public static <T> T read(Path file, Function<JsonNode, T> reader) {
        return read(Source.of(file), reader);
    }

    public static <T> T read(Source source, Function<JsonNode, T> reader) {
        // YAML forbids tabs, but editors put them in.
        String text = Pattern.compile("(?m)^\\t+")
                .matcher(source.wholeText(MOST_CHARS).replace('\u00a0', ' '))
                .replaceAll(tabs -> "    ".repeat(tabs.group().length()));
        try {
            return reader.apply(yaml(text, source));
        } catch (InvalidEventException e) {
            throw new InputException(
                    placeOf(String.valueOf(e.getMessage()), text, source), String.valueOf(e.getMessage()));
        }
    }

    /** A flag's value that is YAML, as in {@code {a: b}}. Throws {@link InputException}. */
    public static JsonNode inline(String text) {
        try (YAMLParser parser = (YAMLParser) YAML.createParser(text)) {
            return parser.nextToken() == null ? YAML.nullNode() : tree(parser);
        } catch (IOException e) {
            throw new InputException(InputException.quote(text) + " is not YAML, as {a: b} is");
        }
    }

    /** A JSON string is a YAML string too. Quotes are left off where YAML could take the text for nothing else. */
    public static String quoted(String text) {
        return text.matches("(?i)(?!(true|false|yes|no|on|off|null|y|n)$)[a-z/][\\w+./-]*(://[\\w./:@-]*[\\w/])?")
                ? text
                : TextNode.valueOf(text).toString();
    }

    private static JsonNode yaml(String text, Source source) {
        try (YAMLParser parser = (YAMLParser) YAML.createParser(text)) {
            List<JsonNode> documents = new ArrayList<>();
            while (parser.nextToken() != null) {
                documents.add(tree(parser));
            }
            documents.removeIf(
                    node -> node.isNull() || (node.isTextual() && node.asText().isEmpty()));
            if (documents.size() > 1) {
                throw new InputException(source.place(), "it holds more than one YAML document");
            }
            // An empty file may come from a failed export, and must not reset every setting.
            if (documents.isEmpty()) {
                throw new InputException(source.at(1), "the file is empty; write {} if that is meant");
            }
            return documents.get(0);
        } catch (JsonProcessingException e) {
            String cause = e.getOriginalMessage()
                    .lines()
                    .filter(line -> !line.startsWith(" "))
                    .collect(Collectors.joining(": "));
            throw new InputException(
                    e.getLocation() == null
                            ? source.place()
                            : source.at(e.getLocation().getLineNr()),
                    cause.replaceAll(", from `.*", ")"));
        } catch (IOException e) {
            throw InputException.of(source.place(), e);
        }
    }

    /** YAML reads 010 as 8, and 007 as 7. They stay text here, since they may be a name or a command's argument. */
    private static JsonNode tree(YAMLParser parser) throws IOException {
        if (parser.isCurrentAlias()) {
            throw new JsonParseException(
                    parser, "YAML aliases are not supported; write the value out", parser.currentTokenLocation());
        }
        if (parser.hasToken(JsonToken.START_OBJECT)) {
            ObjectNode object = YAML.createObjectNode();
            while (parser.nextToken() == JsonToken.FIELD_NAME) {
                String key = parser.currentName();
                parser.nextToken();
                object.set(key, tree(parser));
            }
            return object;
        }
        if (parser.hasToken(JsonToken.START_ARRAY)) {
            ArrayNode array = YAML.createArrayNode();
            while (parser.nextToken() != JsonToken.END_ARRAY) {
                array.add(tree(parser));
            }
            return array;
        }
        return parser.hasToken(JsonToken.VALUE_NUMBER_INT) && !parser.getText().matches("0|-?[1-9]\\d*")
                ? TextNode.valueOf(parser.getText())
                : YAML.readTree(parser);
    }

    public static Settings with(Settings base, String key, String value) {
        try {
            return apply(YAML.createObjectNode().put(key, value), base);
        } catch (InvalidEventException e) {
            throw new InputException(key + "=" + value, String.valueOf(e.getMessage()));
        }
    }

    /** Changes one key after another, in the map's order. */
    public static Settings with(Settings base, Map<String, String> changes) {
        Settings settings = base;
        for (Map.Entry<String, String> change : changes.entrySet()) {
            settings = with(settings, change.getKey(), change.getValue());
        }
        return settings;
    }

    private static Settings apply(JsonNode json, Settings base) {
        Settings settings = JsonReader.settings(json, base);
        SettingsCheck.check(settings);
        return settings;
    }

    /** The line of the key that a message starts with, or else of the nearest key that encloses it. */
    private static String placeOf(String message, String text, Source source) {
        String key = message.startsWith("unknown key '")
                ? message.substring(13, Math.max(13, message.indexOf("';")))
                : message.split(" ", 2)[0];
        String wanted = "." + JsonReader.fold(key).replace("[", ".").replace("]", "") + ".";
        String place = source.place();
        int longest = 1;
        try (JsonParser parser = YAML.createParser(text)) {
            while (parser.nextToken() != null) {
                boolean entryOfList = parser.hasToken(JsonToken.START_OBJECT)
                        && parser.getParsingContext().getParent().inArray()
                        && parser.getParsingContext().getNestingDepth() > 2;
                if (parser.hasToken(JsonToken.FIELD_NAME) || entryOfList) {
                    String path = JsonReader.fold(parser.getParsingContext().pathAsPointer() + "/")
                            .replace('/', '.');
                    // A message about a section, such as lowtide.yaml's settings, leaves out the section's name.
                    String inSection = path.substring(path.indexOf('.', 1));
                    int matched = wanted.startsWith(path)
                            ? path.length() + 1
                            : wanted.startsWith(inSection) ? inSection.length() : 0;
                    if (matched > longest) {
                        longest = matched;
                        place = source.at(parser.currentTokenLocation().getLineNr());
                    }
                }
            }
        } catch (IOException e) {
            throw InputException.of(source.place(), e);
        }
        return place;
    }
}
