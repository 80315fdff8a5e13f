package io.lowtide.agent;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.event.InvalidEventException;
import io.lowtide.event.JsonReader;
import io.lowtide.event.Require;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;

/** The operator's commands. Each is a list of arguments that no shell reads, and a name fills only its own argument. */
public final class Hooks {
    private static final Map<String, DecisionKind> KEYS = new TreeMap<>(Map.of(
            "admit",
            DecisionKind.ADMIT,
            "migrate",
            DecisionKind.MIGRATE,
            "scaleOut",
            DecisionKind.SCALE_OUT,
            "scaleIn",
            DecisionKind.SCALE_IN,
            "sleep",
            DecisionKind.SLEEP,
            "wake",
            DecisionKind.WAKE,
            "frequency",
            DecisionKind.SET_FREQUENCY));
    private static final Pattern PLACEHOLDER = Pattern.compile("(?<![$%])\\{(\\w+)}");
    /** Safe as an argument, and also where ssh hands it to a remote shell. */
    private static final Pattern SAFE = Pattern.compile("[\\p{L}\\p{N}_][\\p{L}\\p{N}_.:/~-]*");

    private final Map<DecisionKind, List<String>> commands = new EnumMap<>(DecisionKind.class);
    private Duration timeout = Duration.ofMinutes(10);

    /** Throws {@link InvalidEventException}, with a message that starts with the key. */
    public Hooks(JsonNode file) {
        Require.that(file.isObject() && !file.isEmpty(), "it must hold commands under the keys " + KEYS.keySet());
        for (Map.Entry<String, JsonNode> entry : file.properties()) {
            String key = JsonReader.fold(entry.getKey());
            JsonNode value = entry.getValue();
            if (key.equals("timeoutseconds")) {
                Require.that(
                        value.asText().matches("\\d{1,5}") && value.asInt() >= 1,
                        "timeoutSeconds must be a whole number from 1 to 99999");
                timeout = Duration.ofSeconds(value.asInt());
                continue;
            }
            DecisionKind kind = KEYS.entrySet().stream()
                    .filter(known -> JsonReader.fold(known.getKey()).equals(key))
                    .map(Map.Entry::getValue)
                    .findFirst()
                    .orElseThrow(() -> new InvalidEventException(
                            "unknown key '" + entry.getKey() + "'; the keys are timeoutSeconds and " + KEYS.keySet()));
            Require.that(
                    commands.put(kind, arguments(entry.getKey(), value, kind)) == null,
                    entry.getKey() + " is given twice");
        }
    }

    private static List<String> arguments(String key, JsonNode value, DecisionKind kind) {
        Require.that(
                value.isArray() && !value.isEmpty(),
                key + " must be a list of arguments, as in [virsh, start, \"{app}\"], and not a shell line");
        Set<String> known = new TreeSet<>(List.of("server", "decision"));
        known.addAll(
                switch (kind) {
                    case ADMIT -> List.of("app");
                    case MIGRATE -> List.of("app", "source");
                    case SCALE_OUT, SCALE_IN -> List.of("app", "source", "replica");
                    case SET_FREQUENCY -> List.of("frequencyMhz");
                    default -> List.<String>of();
                });
        List<String> arguments = new ArrayList<>();
        for (JsonNode argument : value) {
            Require.that(
                    argument.isTextual() || argument.isIntegralNumber(),
                    key + " has an argument that is not text; put it in quotes, as in \"{app}\"");
            PLACEHOLDER.matcher(argument.asText()).results().forEach(found -> {
                Require.that(
                        known.contains(found.group(1)),
                        key + " has the placeholder " + found.group() + "; it may have " + known);
                Require.that(!arguments.isEmpty(), key + " has a placeholder in the name of its program");
            });
            arguments.add(argument.asText());
        }
        return List.copyOf(arguments);
    }

    Duration timeout() {
        return timeout;
    }

    /** Throws {@link InvalidEventException} if there is no command, or a name is not safe in one. */
    List<String> command(Decision decision) {
        List<String> template = commands.get(decision.getKind());
        if (template == null) {
            throw new InvalidEventException("the hooks file has no command for " + decision.getKind());
        }
        return template.stream()
                .map(argument -> PLACEHOLDER.matcher(argument).replaceAll(found -> value(found.group(1), decision)))
                .toList();
    }

    private static String value(String placeholder, Decision decision) {
        String value = Objects.toString(
                switch (placeholder) {
                    case "app" -> decision.getAppId();
                    case "source" -> decision.getSourceServerId();
                    case "replica" -> decision.getReplicaId();
                    case "frequencyMhz" -> decision.getFrequencyMhz();
                    case "decision" -> decision.getId();
                    default -> decision.getServerId();
                },
                "");
        Require.that(
                SAFE.matcher(value).matches() && !value.contains(".."),
                "the name '" + value + "' is not safe in a command; it may hold letters, digits and _ . : / ~ -");
        return value;
    }

    /** Returns why the command failed, if it did. Its output may hold secrets, so it goes only to the file. */
    Optional<String> run(List<String> command, Path output) throws InterruptedException {
        Process process;
        try {
            process = new ProcessBuilder(command)
                    .redirectErrorStream(true)
                    .redirectOutput(output.toFile())
                    .start();
            process.getOutputStream().close();
        } catch (IOException e) {
            return Optional.of(command.get(0) + " could not be started");
        }
        if (process.waitFor(timeout.toMillis(), TimeUnit.MILLISECONDS)) {
            return process.exitValue() == 0
                    ? Optional.empty()
                    : Optional.of(command.get(0) + " ended with status " + process.exitValue());
        }
        List<ProcessHandle> children = process.descendants().toList();
        process.destroyForcibly();
        children.forEach(ProcessHandle::destroyForcibly);
        return Optional.of(command.get(0) + " was stopped after " + timeout.toSeconds() + " s");
    }
}
