package io.lowtide.service.options;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.TextNode;
import io.lowtide.avro.Settings;
import io.lowtide.config.SettingsFile;
import io.lowtide.config.text.InputException;
import io.lowtide.event.InvalidEventException;
import io.lowtide.event.JsonReader;
import io.lowtide.event.Require;
import io.lowtide.service.console.FlagValues;
import io.lowtide.service.console.Terminal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.common.config.ConfigException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.OptionSpec;

/** lowtide.yaml. Each key but {@code client} and {@code settings} is a flag of the agent or the leader, in camel case. */
public final class ServiceFile {
    public static final String NAME = "lowtide.yaml";
    private static final Path SYSTEM_FOLDER = Path.of("/etc/lowtide");
    private static final Path SYSTEM_DATA = Path.of("/var/lib/lowtide");

    /** Released files may hold the other {@link SecretFiles#misplaced secrets} and must still start, so those get a warning. */
    private static final Pattern REFUSED_SECRET = Pattern.compile(".*(password|token|user\\.info|jaas\\.config)");

    private static final Set<String> NO_KEYS = Set.of("--config", "--health-only");

    @Mixin
    public AgentSetup agent;

    @Mixin
    public EmbeddedOptions embedded;

    @Mixin
    public LeaderRuntime leader;

    /** Null if the file leaves the cluster's settings as they are. */
    public @Nullable Settings settings;

    private final Path file;

    /** By their folded names. */
    private final NavigableMap<String, OptionSpec> options = new TreeMap<>();

    private ServiceFile(Path file) {
        this.file = file;
    }

    /** The given file, or else the one in the current folder, or else the service's. */
    public static Path locate(@Nullable Path given) {
        return Optional.ofNullable(given)
                .or(ServiceFile::find)
                .orElseThrow(() -> new InputException(
                        "there is no " + NAME + " here or in " + SYSTEM_FOLDER + "; 'lowtide init' writes one"));
    }

    /** The one in the current folder, or else the service's. */
    public static Optional<Path> find() {
        return Stream.of(Path.of(NAME), SYSTEM_FOLDER.resolve(NAME))
                .filter(Files::exists)
                .findFirst();
    }

    /** Throws {@link InputException}. Paths in it count from its own folder. */
    public static ServiceFile read(Path file) {
        return SettingsFile.read(file, json -> {
            ServiceFile service = new ServiceFile(file);
            service.apply(json);
            return service;
        });
    }

    /** Whether it is the file of the installed service. */
    public static boolean isTheServices(Path file) {
        return SYSTEM_FOLDER.equals(file.toAbsolutePath().normalize().getParent());
    }

    /** The key that stands for a flag. */
    public static String key(String flag) {
        return Pattern.compile("-(\\w)")
                .matcher(flag.substring(2))
                .replaceAll(letter -> letter.group(1).toUpperCase(Locale.ROOT));
    }

    /** Drivers and checks name a setting by its flag. This names it by its key, and leaves other programs' flags alone. */
    public String inItsTerms(String message) {
        String text = message.replace("in the file for --client-config", "under client");
        // In descending order, --libvirt-peer comes before --libvirt.
        for (OptionSpec option : options.descendingMap().values()) {
            text = text.replace(option.longestName(), key(option.longestName()));
        }
        return text;
    }

    /** Runs work that uses the file's values, and reports wrong input as a mistake in the file. */
    public <T> T blamed(Supplier<T> work) {
        try {
            return work.get();
        } catch (InputException | InvalidEventException | ConfigException e) {
            throw new InputException(file.toString(), inItsTerms(String.valueOf(e.getMessage())));
        }
    }

    private void apply(JsonNode json) {
        Require.that(json.isObject(), "it must hold keys and values, as 'lowtide init' writes them");
        CommandLine line = FlagValues.withConverters(new CommandLine(this)).setAllowOptionsAsOptionParameters(true);
        line.getCommandSpec().options().stream()
                .filter(option -> !NO_KEYS.contains(option.longestName()))
                .forEach(option -> options.put(JsonReader.fold(option.longestName()), option));
        List<String> arguments = new ArrayList<>();
        Map<String, String> client = new HashMap<>();
        Set<String> given = new HashSet<>();
        for (Map.Entry<String, JsonNode> entry : json.properties()) {
            String key = JsonReader.fold(entry.getKey());
            OptionSpec option = options.get(key);
            // A section is empty once its lines have been commented out.
            boolean empty =
                    entry.getValue().isNull() || "".equals(entry.getValue().textValue());
            if (key.equals("settings")) {
                settings = empty ? null : SettingsFile.of(entry.getValue());
            } else if (key.equals("client")) {
                readClient(empty ? NullNode.getInstance() : entry.getValue(), client);
            } else if (option == null) {
                throw new InvalidEventException("unknown key '" + entry.getKey() + "'; the keys are client, settings, "
                        + options.values().stream()
                                .map(known -> key(known.longestName()))
                                .collect(Collectors.joining(", ")));
            } else {
                List<String> own = arguments(option, entry.getKey(), entry.getValue());
                Require.that(
                        option.isMultiValue() || own.isEmpty() || (own.size() == 1 && given.add(key)),
                        entry.getKey() + " takes one value, and is given several");
                arguments.addAll(own);
            }
        }
        try {
            line.parseArgs(arguments.toArray(String[]::new));
        } catch (CommandLine.ParameterException e) {
            // A value that cannot be converted has the converter's own exception as its cause.
            String cause = requireNonNullElse(e.getCause(), e).getMessage();
            throw new InvalidEventException(
                    (e.getArgSpec() instanceof OptionSpec option ? key(option.longestName()) : "a key") + " is wrong: "
                            + cause);
        }
        completeDefaults(client);
    }

    private List<String> arguments(OptionSpec option, String key, JsonNode value) {
        String flag = option.longestName();
        if (value.isNull() || (value.isBoolean() && option.arity().min() == 0)) {
            return value.asBoolean() ? List.of(flag) : List.of();
        }
        if (option.auxiliaryTypes()[0] == JsonNode.class) {
            return (value.isArray() ? value.valueStream() : Stream.of(value))
                    .filter(entry -> !"".equals(entry.textValue()))
                    .map(entry -> flag + "=" + entry)
                    .toList();
        }
        Require.that(
                value.isObject() == option.typeInfo().isMap(),
                key
                        + (value.isObject()
                                ? " takes no keys below it"
                                : " must hold a name and a value on each line below it"));
        if (value.isObject()) {
            return value.properties().stream()
                    .map(entry -> flag + "=" + text(key, TextNode.valueOf(entry.getKey())) + "="
                            + text(key, entry.getValue()))
                    .toList();
        }
        return (value.isArray() ? value.valueStream() : Stream.of(value))
                .map(item -> flag + "=" + (option.type() == Path.class ? beside(text(key, item)) : text(key, item)))
                .toList();
    }

    private static String text(String key, JsonNode value) {
        Require.that(value.isValueNode() && !value.isNull(), key + " has an entry that is empty, or is not text");
        Require.that(
                value.asText().equals(Terminal.withoutSecrets(value.asText())),
                key + " has credentials in a URL; name a file or a variable for them under client");
        return value.asText();
    }

    private Path beside(String path) {
        return file.resolveSibling(FlagValues.path(path));
    }

    private void readClient(JsonNode json, Map<String, String> client) {
        Require.that(json.isObject() || json.isNull(), "client must hold keys and values");
        for (Map.Entry<String, JsonNode> entry : json.properties()) {
            String name = entry.getKey();
            Require.that(!REFUSED_SECRET.matcher(name).matches(), SecretFiles.complaint(name));
            String value = text("client." + name, entry.getValue());
            client.put(
                    name,
                    name.endsWith(".file") || name.endsWith(".location")
                            ? beside(value).toString()
                            : value);
        }
    }

    private void completeDefaults(Map<String, String> client) {
        boolean system = isTheServices(file);
        embedded.data = embedded.data != null ? embedded.data : system ? SYSTEM_DATA : beside("lowtide-data");
        agent.state = requireNonNullElse(agent.state, embedded.data.resolve("agent"));
        leader.page.keepUsersIn(embedded.data);
        agent.cluster.kafka.fromServiceFile(client, embedded.kafkaPort, embedded.registryPort);
    }

    /** Left by wake-all when it could not reach Kafka, for the service to pause the cluster with. */
    public Path pauseRequest() {
        return embedded.folder().resolve("pause-requested");
    }
}
