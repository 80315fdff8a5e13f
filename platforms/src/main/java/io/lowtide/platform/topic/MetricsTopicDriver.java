package io.lowtide.platform.topic;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.client.Connection;
import io.lowtide.client.Topics;
import io.lowtide.config.SettingsFile;
import io.lowtide.config.text.InputException;
import io.lowtide.platform.ClusterHistory;
import io.lowtide.platform.Driver;
import io.lowtide.platform.DriverContext;
import io.lowtide.platform.Finding;
import io.lowtide.platform.GuestControl;
import io.lowtide.platform.Platform;
import io.lowtide.platform.PresetOption;
import io.lowtide.platform.Remedy;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A cluster as its collectors write it to a Kafka topic. Hooks and BMCs act on it. */
public final class MetricsTopicDriver extends Driver {
    private static final String OWN_SETTINGS = "metrics.";
    private static final String NO_GUESTS_HOOK =
            "--trust power with --metrics-topic needs the hook guests in --act, since samples cannot prove that a server is empty";
    private static final String REMEDY = "Add that hook, or give --trust move";

    @Option(
            names = "--metrics-topic",
            paramLabel = "NAME",
            description = "Reads a whole cluster from the topic that collectd, Telegraf or OpenTelemetry writes to.")
    private @Nullable String topic;

    @Option(
            names = "--metrics-kafka",
            paramLabel = "HOST:PORT",
            description = "The Kafka of that topic. Its client settings start with 'metrics.'. Default: Lowtide's.")
    private @Nullable String kafka;

    @Option(
            names = "--mapping",
            paramLabel = "YAML",
            description = "Says which of that topic's series is what, in place of a preset.")
    private @Nullable Path file;

    @Option(
            names = "--metrics-cluster",
            paramLabel = "NAME",
            description = "The one to read, of several vCenter clusters on that topic.")
    private @Nullable String cluster;

    @Option(
            names = "--max-age",
            paramLabel = "SPAN",
            description =
                    "How long a sample on that topic counts: about three of the collectors' intervals. Default: the mapping's.")
    private @Nullable Duration maxAge;

    private final PresetOption preset;
    private @Nullable TopicObserver observer;

    public MetricsTopicDriver(PresetOption preset) {
        super("--metrics-topic");
        this.preset = preset;
    }

    @Override
    public boolean given() {
        return topic != null;
    }

    /** Its topic, if that is on the Kafka which Lowtide itself uses. */
    public Optional<String> topicOnLowtidesKafka() {
        return Optional.ofNullable(topic).filter(unused -> kafka == null);
    }

    @Override
    public void validate() {
        InputException.require(
                given() || Stream.of(kafka, file, cluster, maxAge).allMatch(Objects::isNull),
                "--metrics-kafka, --mapping, --metrics-cluster and --max-age need --metrics-topic");
        InputException.require(
                !given() || preset.name().isPresent() != (file != null),
                "--metrics-topic needs either --mapping, or --preset with one of "
                        + String.join(", ", Mapping.PRESETS));
        InputException.require(maxAge == null || maxAge.toSeconds() >= 1, "--max-age must be a second or more");
        Optional.ofNullable(topic)
                .ifPresent(name -> InputException.require(
                        name.matches("[A-Za-z0-9._-]{1,249}"),
                        "--metrics-topic takes letters, digits, dots, dashes and underscores"));
    }

    private MetricsSource source(DriverContext context) {
        Mapping mapping =
                file == null ? Mapping.preset(preset.name().orElseThrow()) : SettingsFile.read(file, Mapping::of);
        InputException.require(
                cluster == null
                        || mapping.sections().stream()
                                .noneMatch(section -> section.clusterLabel().isEmpty()),
                "--metrics-cluster needs a mapping that names the label of the cluster");
        return new MetricsSource(
                new Connection(
                        kafka == null ? context.settings() : ownSettings(kafka, context.settings()), Topics.DEFAULT),
                requireNonNull(topic),
                new Mapping(mapping.sections(), requireNonNullElse(maxAge, mapping.maxAge())),
                cluster,
                context.inventory().get());
    }

    /** Another Kafka is never shown the credentials of Lowtide's. */
    private static Map<String, String> ownSettings(String address, Map<String, String> all) {
        Map<String, String> own = new HashMap<>();
        all.forEach((name, value) -> {
            if (name.startsWith(OWN_SETTINGS)) {
                own.put(name.substring(OWN_SETTINGS.length()), value);
            }
        });
        own.put("bootstrap.servers", address);
        return own;
    }

    @Override
    public Platform open(DriverContext context) {
        observer = new TopicObserver(source(context), context.notes());
        return new Platform(observer, GuestControl.none(), context.bmcs());
    }

    private static boolean lacksGuestsHook(DriverContext context) {
        return context.level() == DriverContext.Level.POWER && !context.hooksListGuests();
    }

    @Override
    public void requireRights(DriverContext context) {
        InputException.require(!lacksGuestsHook(context), NO_GUESTS_HOOK + ". " + REMEDY);
    }

    @Override
    public void check(DriverContext context, Consumer<Finding> findings) {
        if (lacksGuestsHook(context)) {
            findings.accept(new Finding(Finding.Severity.FAIL, NO_GUESTS_HOOK, new Remedy(REMEDY)));
        }
        requireNonNull(observer, "it must have been opened").check(findings);
    }

    @Override
    public Optional<ClusterHistory> history(DriverContext context) {
        return Optional.of(new TopicHistory(source(context), context.notes()));
    }
}
