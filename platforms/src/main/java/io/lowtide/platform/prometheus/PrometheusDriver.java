package io.lowtide.platform.prometheus;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.config.SettingsFile;
import io.lowtide.config.text.InputException;
import io.lowtide.event.InvalidEventException;
import io.lowtide.event.JsonReader;
import io.lowtide.event.Require;
import io.lowtide.platform.ClusterHistory;
import io.lowtide.platform.Driver;
import io.lowtide.platform.DriverContext;
import io.lowtide.platform.Finding;
import io.lowtide.platform.GuestControl;
import io.lowtide.platform.Platform;
import io.lowtide.platform.PresetOption;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** A cluster as its exporters show it to Prometheus. Hooks and BMCs act on it. */
public final class PrometheusDriver extends Driver {
    @Option(
            names = "--prometheus",
            paramLabel = "URL",
            description =
                    "Reads a whole cluster from Prometheus. Beside another source, it answers only the queries for watts, price, carbon and pods' use.")
    private @Nullable String url;

    @Mixin
    public final PresetOption presetOption = new PresetOption();

    @Option(
            names = "--queries",
            paramLabel = "YAML",
            description = "Your own PromQL, alone or in place of some of a preset's.")
    private @Nullable Path file;

    @Option(
            names = "--rate-window",
            paramLabel = "SPAN",
            description = "The span of a rate: at least two scrapes. Default: 150s.")
    private Duration window = Duration.ofSeconds(150);

    public PrometheusDriver() {
        super("--prometheus", Trait.AUXILIARY);
    }

    @Override
    public boolean given() {
        return url != null;
    }

    /** Sets the URL for a command that takes it as an argument and not as a flag. */
    public void setUrl(String url) {
        this.url = url;
    }

    /** A client for the given option, which the error names if no Prometheus is set. */
    public Prometheus client(String option, Map<String, String> settings) {
        InputException.require(url != null, option + " needs --prometheus");
        return new Prometheus(requireNonNull(url), settings);
    }

    /** For a driver that takes only its guests' use from Prometheus, by a preset of its own choice. */
    public PrometheusHistory usage(Preset usual, Map<String, String> settings) {

        Prometheus prometheus = client("the use of guests", settings);
        return new PrometheusHistory(prometheus, queries(prometheus, named().orElse(usual), unused -> {}), window);
    }

    @Override
    public Platform open(DriverContext context) {
        Prometheus prometheus = client("the agent", context.settings());
        return new Platform(
                new PrometheusObserver(prometheus, queries(prometheus, context.notes()), window),
                GuestControl.none(),
                context.bmcs());
    }

    @Override
    public void check(DriverContext context, Consumer<Finding> findings) {
        findings.accept(Finding.ofClock(
                "Prometheus", client("doctor", context.settings()).nowMs()));
    }

    @Override
    public Optional<ClusterHistory> history(DriverContext context) {
        Prometheus prometheus = client("a what-if", context.settings());
        return Optional.of(new PrometheusHistory(prometheus, queries(prometheus, context.notes()), window));
    }

    private Optional<Preset> named() {
        return presetOption
                .name()
                .map(name -> Arrays.stream(Preset.values())
                        .filter(known -> known.name().equalsIgnoreCase(name))
                        .findFirst()
                        .orElseThrow(() -> new InputException(
                                "--preset for Prometheus must be one of libvirt, proxmox, cadvisor")));
    }

    Map<Query, String> queries(Prometheus prometheus, Consumer<String> notes) {
        return queries(prometheus, named().orElse(null), notes);
    }

    private Map<Query, String> queries(Prometheus prometheus, @Nullable Preset preset, Consumer<String> notes) {
        InputException.require(!window.isZero(), "--rate-window must be above 0");
        Map<Query, String> queries = new EnumMap<>(Query.class);
        if (preset != null) {
            queries.putAll(preset.queries());
        } else if (file == null) {
            Preset found = Preset.detect(prometheus)
                    .orElseThrow(
                            () -> new InputException(
                                    prometheus.url(),
                                    "it has no metrics of a libvirt, Proxmox or cAdvisor exporter; give your own PromQL with --queries"));
            notes.accept("Found the metrics of the " + found.name().toLowerCase(Locale.ROOT) + " preset (--preset).");
            queries.putAll(found.queries());
        }
        if (file != null) {
            readInto(queries, file);
        }
        return queries;
    }

    private static void readInto(Map<Query, String> queries, Path file) {
        SettingsFile.read(file, json -> {
            Require.that(json.isObject(), "it must hold PromQL under keys such as appCpu");
            Set<Query> given = EnumSet.noneOf(Query.class);
            for (Map.Entry<String, JsonNode> entry : json.properties()) {
                Query query = Arrays.stream(Query.values())
                        .filter(known -> JsonReader.fold(known.key()).equals(JsonReader.fold(entry.getKey())))
                        .findFirst()
                        .orElseThrow(() -> new InvalidEventException("unknown key '" + entry.getKey()
                                + "'; the keys are "
                                + Arrays.stream(Query.values()).map(Query::key).toList()));
                Require.that(entry.getValue().isTextual(), query.key() + " must be PromQL, as text");
                Require.that(given.add(query), entry.getKey() + " is given twice");
                queries.put(query, entry.getValue().asText());
            }
            if (given.contains(Query.SERVER_UP)) {
                // The user's query may filter or rename servers, so these queries of the preset could return other
                // clusters' servers.
                Stream.of(Query.SERVER_DOWN, Query.SERVER_IDENTITY)
                        .filter(query -> !given.contains(query))
                        .forEach(queries::remove);
            }
            Stream.of(Query.APP_CPU, Query.SERVER_UP)
                    .forEach(needed ->
                            Require.that(!queries.getOrDefault(needed, "").isBlank(), needed.key() + " is missing"));
            return queries;
        });
    }
}
