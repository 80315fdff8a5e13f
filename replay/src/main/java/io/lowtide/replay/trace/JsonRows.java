package io.lowtide.replay.trace;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Json;
import io.lowtide.config.text.Row;
import io.lowtide.config.text.Source;
import io.lowtide.config.text.Table;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.regex.Pattern;

/**
 * Reads JSON as rows, each with its own header: objects one after another, an array of them, or such an array inside an
 * API's reply. Keys of nested objects are joined with a point. It is read as a stream, so a file may be of any size.
 */
final class JsonRows {
    /** Keys under which replies hold their rows. */
    private static final Pattern WRAPPER =
            Pattern.compile("(?i)data|datapoints|metricdataresults|results?|rows|records|items|samples|values");

    private static final String SKIPPED = "{…}";

    /** Ten times what CloudWatch puts in one reply. */
    private static final int MOST_LIST_ITEMS = 1_000_000;

    private final Source source;
    private final JsonParser parser;
    private final Function<Row, Consumer<Row>> onHeader;
    private final Map<List<String>, Consumer<Row>> byKeys = new HashMap<>();

    private JsonRows(Source source, JsonParser parser, Function<Row, Consumer<Row>> onHeader) {
        this.source = source;
        this.parser = parser;
        this.onHeader = onHeader;
    }

    static void read(Source source, Function<Row, Consumer<Row>> onHeader) {
        Json.read(source, parser -> {
            JsonRows rows = new JsonRows(source, parser, onHeader);
            for (JsonToken token = parser.nextToken(); token != null; token = parser.nextToken()) {
                if (token != JsonToken.START_ARRAY && token != JsonToken.END_ARRAY) {
                    rows.readObject(Map.of());
                }
            }
        });
    }

    /** The context is what the enclosing reply has said before its rows, such as CloudWatch's label. */
    private void readObject(Map<String, String> context) throws IOException {
        long line = parser.currentTokenLocation().getLineNr();
        if (!parser.hasToken(JsonToken.START_OBJECT)) {
            throw new InputException(source.at(line), "each line must be a JSON object");
        }
        Fields fields = new Fields(context);
        readFields("", fields, line);
        if (fields.wrapsRows) {
            return;
        }
        // Nested keys go last, so that a column of the row's own is found first.
        Map<String, String> cells = fields.own;
        fields.nested.forEach(cells::putIfAbsent);
        context.forEach(cells::putIfAbsent);
        List<String> times = fields.lists.get("Timestamps");
        List<String> values = fields.lists.get("Values");
        if (times == null || values == null) {
            emit(cells, line);
            return;
        }
        if (times.size() != values.size()) {
            throw new InputException(
                    source.at(line), "it has " + times.size() + " Timestamps and " + values.size() + " Values");
        }
        for (int index = 0; index < times.size(); index++) {
            cells.put("Timestamps", times.get(index));
            cells.put("Values", values.get(index));
            emit(cells, line);
        }
    }

    private static final class Fields {
        final Map<String, String> context;
        final Map<String, String> own = new LinkedHashMap<>();
        final Map<String, String> nested = new LinkedHashMap<>();

        /** CloudWatch's parallel arrays. */
        final Map<String, List<String>> lists = new HashMap<>();

        boolean wrapsRows;

        Fields(Map<String, String> context) {
            this.context = context;
        }
    }

    private void readFields(String prefix, Fields fields, long line) throws IOException {
        while (parser.nextToken() == JsonToken.FIELD_NAME) {
            String key = parser.currentName().strip();
            JsonToken token = parser.nextToken();
            if (token == JsonToken.START_OBJECT) {
                readFields(prefix + key + ".", fields, line);
            } else if (token == JsonToken.START_ARRAY) {
                readArray(key, fields, line);
            } else {
                (prefix.isEmpty() ? fields.own : fields.nested)
                        .put(
                                prefix + key,
                                parser.getText().replace('\u00a0', ' ').strip());
            }
            if (fields.own.size() + fields.nested.size() > Table.MOST_COLUMNS) {
                throw new InputException(
                        source.at(line), "the object has over " + Table.MOST_COLUMNS + " keys, which is the limit");
            }
        }
    }

    private void readArray(String key, Fields fields, long line) throws IOException {
        if (key.equals("Timestamps") || key.equals("Values")) {
            List<String> items = new ArrayList<>();
            while (parser.nextToken() != JsonToken.END_ARRAY) {
                if (items.size() == MOST_LIST_ITEMS) {
                    throw new InputException(
                            source.at(line), "it has over " + MOST_LIST_ITEMS + " " + key + ", which is the limit");
                }
                items.add(parser.currentToken().isStructStart() ? SKIPPED : parser.getText());
                parser.skipChildren();
            }
            fields.lists.put(key, items);
            return;
        }
        // An object with a time is a row itself, whatever it holds.
        boolean isRow = Role.TIME.in(new Row(source, line, List.copyOf(fields.own.keySet())).names()) >= 0;
        if (isRow || !WRAPPER.matcher(key).matches()) {
            parser.skipChildren();
            return;
        }
        fields.wrapsRows = true;
        Map<String, String> context = new LinkedHashMap<>(fields.context);
        context.putAll(fields.own);
        while (parser.nextToken() != JsonToken.END_ARRAY) {
            readObject(context);
        }
    }

    private void emit(Map<String, String> cells, long line) {
        if (byKeys.size() > 100) {
            byKeys.clear();
        }
        List<String> keys = List.copyOf(cells.keySet());
        byKeys.computeIfAbsent(keys, unused -> onHeader.apply(new Row(source, line, keys)))
                .accept(new Row(source, line, List.copyOf(cells.values())));
    }
}
