package io.lowtide.service.options;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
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
import java.util.List;
import java.util.Locale;
import java.util.Map;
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
    private static final Pattern SECRET = Pattern.compile(".*(password|token|user\\.info|jaas\\.config)");
    private static final Pattern FLAG = Pattern.compile("--[a-z][a-z-]*");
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

    /** A message with the file's keys in place of flags. */
    public static String inItsTerms(String message) {
        return FLAG.matcher(message.replace("in the file for --client-config", "under client"))
                .replaceAll(flag -> key(flag.group()));
    }

    /** Runs something that goes by the file, and blames the file for wrong input that has no other place. */
    public <T> T blamed(Supplier<T> work) {
        try {
            return work.get();
        } catch (InputException | InvalidEventException | ConfigException e) {
            throw new InputException(file.toString(), inItsTerms(String.valueOf(e.getMessage())));
        }
    }

    private void apply(JsonNode json) {
        Require.that(json.isObject(), "it must hold keys and values, as 'lowtide init' writes them");
        CommandLine line = FlagValues.withConverters(new CommandLine(this));
        Map<String, OptionSpec> options = new TreeMap<>();
        line.getCommandSpec().options().stream()
                .filter(option -> !NO_KEYS.contains(option.longestName()))
                .forEach(option -> options.put(JsonReader.fold(option.longestName()), option));
        List<String> arguments = new ArrayList<>();
        Map<String, String> client = new HashMap<>();
        for (Map.Entry<String, JsonNode> entry : json.properties()) {
            String key = JsonReader.fold(entry.getKey());
            OptionSpec option = options.get(key);
            if (key.equals("settings")) {
                settings = entry.getValue().isNull() ? null : SettingsFile.of(entry.getValue());
            } else if (key.equals("client")) {
                readClient(entry.getValue(), client);
            } else if (option == null) {
                throw new InvalidEventException("unknown key '" + entry.getKey() + "'; the keys are client, settings, "
                        + options.values().stream()
                                .map(known -> key(known.longestName()))
                                .collect(Collectors.joining(", ")));
            } else {
                arguments.addAll(arguments(option, entry.getKey(), entry.getValue()));
                parse(line, arguments, entry.getKey());
            }
        }
        parse(line, arguments, "");
        completeDefaults(client);
    }

    private static void parse(CommandLine line, List<String> arguments, String key) {
        try {
            line.parseArgs(arguments.toArray(String[]::new));
        } catch (CommandLine.ParameterException e) {
            throw new InvalidEventException(key + " is wrong: "
                    + inItsTerms(Terminal.withoutSecrets(String.valueOf(e.getMessage())))
                            .replaceFirst("Invalid value for option '\\w+'( \\(\\S+\\))?: ", ""));
        }
    }

    private List<String> arguments(OptionSpec option, String key, JsonNode value) {
        String flag = option.longestName();
        if (value.isNull() || (value.isBoolean() && option.arity().min() == 0)) {
            return value.asBoolean() ? List.of(flag) : List.of();
        }
        Require.that(
                value.isObject() == option.typeInfo().isMap(),
                key
                        + (value.isObject()
                                ? " takes no keys below it"
                                : " must hold a name and a value on each line below it"));
        if (value.isObject()) {
            return value.properties().stream()
                    .map(entry -> flag + "=" + entry.getKey() + "=" + text(key, entry.getValue()))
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
            Require.that(
                    !SECRET.matcher(name).matches(),
                    "client." + name + " is a secret; put it in a file or a variable, and name that as " + name
                            + ".file or " + name + ".env");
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
