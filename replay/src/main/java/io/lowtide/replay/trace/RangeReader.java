package io.lowtide.replay.trace;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.core.JsonStreamContext;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Json;
import io.lowtide.config.text.Row;
import io.lowtide.config.text.Source;
import io.lowtide.config.text.Times;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The saved answer to a Prometheus range query. Each series is an application. */
final class RangeReader {
    private static final List<String> APP_LABELS =
            List.of("domain", "vm", "pod", "app", "application", "name", "id", "container");

    private RangeReader() {}

    static void read(Source source, Samples samples, Times times) {
        Json.read(source, parser -> {
            for (JsonToken token = parser.nextToken(); token != null; token = parser.nextToken()) {
                Row row = new Row(source, parser.currentTokenLocation().getLineNr(), List.of());
                String key = token == JsonToken.FIELD_NAME ? "" : requireNonNullElse(parser.currentName(), "");
                if (key.equals("error") && token == JsonToken.VALUE_STRING) {
                    throw row.error("it holds an error from Prometheus: " + InputException.quote(parser.getText()));
                }
                if (key.equals("resultType") && !parser.getText().equals("matrix")) {
                    throw row.error("it answers an instant query; save the answer of /api/v1/query_range");
                }
                JsonStreamContext outer = parser.getParsingContext().getParent();
                if (token == JsonToken.START_OBJECT && outer != null && outer.inArray()) {
                    series(Json.tree(parser), row, samples, times);
                }
            }
        });
    }

    private static void series(JsonNode series, Row row, Samples samples, Times times) {
        Map<String, String> labels = new TreeMap<>();
        series.path("metric").forEachEntry((label, value) -> labels.put(label, value.asText()));
        String metric = labels.getOrDefault("__name__", "");
        if (!series.path("values").isArray()) {
            throw row.error("a series has no values");
        }
        String wanted = samples.options.hints().metric();
        if (wanted != null && !metric.isEmpty() && !metric.equalsIgnoreCase(wanted)) {
            samples.notes.accept("Left out the metric " + InputException.quote(metric) + " (--metric).");
            return;
        }
        if (metric.endsWith("_total")) {
            throw row.error(InputException.quote(metric)
                    + " is a counter; query its rate(), and read that with --cpu-unit cores");
        }
        if (labels.containsKey("mode")) {
            throw row.error(
                    "the series has the label mode, and so is one CPU mode and no application; query a sum without (mode, cpu) of the modes other than idle");
        }
        SeriesName name = metric.isEmpty() ? SeriesName.BARE : SeriesName.of(metric);
        if (!name.givesUse() && wanted == null && !samples.isVouchedFor(name)) {
            throw row.error(InputException.quote(metric)
                    + " is not known to be CPU use; name the metric that is with --metric");
        }
        samples.variant = samples.variants.of(labels, Variants.Kind.LABELS, row);
        Optional<LabelledSeries> placed =
                LabelledSeries.first(labels, APP_LABELS).isPresent() ? Optional.empty() : samples.placed(labels);
        Series app = samples.series(placed.map(LabelledSeries::name).orElseGet(() -> name(labels, row.source())), row);
        String server = LabelledSeries.serverIn(labels).orElse("");

        for (JsonNode point : series.path("values")) {
            if (!point.isArray() || point.size() != 2) {
                throw row.error("a value is not a pair of a time and a number");
            }
            String text = point.path(1).asText("?");
            // Prometheus writes an infinity where it divided by zero.
            samples.addFigure(
                    app,
                    times.millis(point.path(0).asText(), false, row),
                    text.endsWith("Inf") ? "" : text,
                    name,
                    samples.options.numbers(),
                    server,
                    row);
        }
    }

    private static String name(Map<String, String> labels, Source source) {
        if (labels.containsKey("pod")) {
            return Stream.of("namespace", "pod", "container")
                    .filter(labels::containsKey)
                    .map(labels::get)
                    .collect(Collectors.joining("/"));
        }
        String all = labels.keySet().stream()
                .filter(label -> !List.of("__name__", "job").contains(label))
                .map(labels::get)
                .collect(Collectors.joining("/"));
        return LabelledSeries.first(labels, APP_LABELS).orElse(all.isEmpty() ? Samples.nameOf(source.name()) : all);
    }
}
