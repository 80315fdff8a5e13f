package io.lowtide.platform.hooks;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.event.InvalidEventException;
import io.lowtide.event.JsonReader;
import io.lowtide.event.Require;
import io.lowtide.platform.Subprocess;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The operator's commands. Each is a list of arguments that no shell reads, and a name fills only its own argument. */
public final class Hooks {
    private static final List<String> KEYS =
            Arrays.stream(Hook.values()).map(hook -> hook.key).sorted().toList();
    private static final Duration QUERY_LIMIT = Duration.ofSeconds(20);
    private static final Pattern PLACEHOLDER = Pattern.compile("(?<![$%])\\{(\\w+)}");
    /** Safe as an argument, and also where ssh hands it to a remote shell. */
    private static final Pattern SAFE = Pattern.compile("[\\p{L}\\p{N}_][\\p{L}\\p{N}_.:/~-]*");

    private final Map<Hook, List<String>> commands = new EnumMap<>(Hook.class);
    private Duration timeout = Duration.ofMinutes(10);
    private boolean quoteErrors = true;

    /** Throws {@link InvalidEventException}, with a message that starts with the key. */
    public Hooks(JsonNode file) {
        Require.that(file.isObject() && !file.isEmpty(), "it must hold commands under the keys " + KEYS);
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
            if (key.equals("quoteerrors")) {
                Require.that(value.isBoolean(), "quoteErrors must be true or false");
                quoteErrors = value.asBoolean();
                continue;
            }
            Hook hook = Arrays.stream(Hook.values())
                    .filter(known -> JsonReader.fold(known.key).equals(key))
                    .findFirst()
                    .orElseThrow(() -> new InvalidEventException("unknown key '" + entry.getKey()
                            + "'; the keys are timeoutSeconds, quoteErrors and " + KEYS));
            Require.that(
                    commands.put(hook, arguments(entry.getKey(), value, hook)) == null,
                    entry.getKey() + " is given twice");
        }
    }

    private static List<String> arguments(String key, JsonNode value, Hook hook) {
        Require.that(
                value.isArray() && !value.isEmpty(),
                key + " must be a list of arguments, as in [virsh, start, \"{app}\"], and not a shell line");
        List<String> known = hook.placeholders;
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

    public Duration timeout() {
        return timeout;
    }

    public boolean has(Hook hook) {
        return commands.containsKey(hook);
    }

    /** Runs a hook that only reads. The agent waits for these, so they get less time than a command. */
    CompletableFuture<Subprocess.Ended> query(Hook hook, String server) {
        try {
            return Subprocess.start(
                    command(hook, Map.of("server", server)), Map.of(), Collections.min(List.of(timeout, QUERY_LIMIT)));
        } catch (InvalidEventException e) {
            return CompletableFuture.completedFuture(new Subprocess.Ended(false, false, e.getMessage(), "", ""));
        }
    }

    /** Why a hook failed, in words that may go into events. */
    String describe(Subprocess.Ended ended) {
        Optional<String> said = quoteErrors ? ErrorLine.of(ended.errors(), System.getenv()) : Optional.empty();
        return ended.failure() + said.map(line -> ": " + line).orElse("");
    }

    static boolean isSafe(@Nullable String name) {
        return name != null && SAFE.matcher(name).matches() && !name.contains("..");
    }

    /** Throws {@link InvalidEventException} if there is no command, or a name is not safe in one. */
    List<String> command(Hook hook, Map<String, String> values) {
        List<String> template = commands.get(hook);
        if (template == null) {
            throw new InvalidEventException("the hooks file has no command for " + hook);
        }
        return template.stream()
                .map(argument -> PLACEHOLDER
                        .matcher(argument)
                        .replaceAll(found -> requireSafe(values.getOrDefault(found.group(1), ""))))
                .toList();
    }

    private static String requireSafe(String value) {
        Require.that(
                isSafe(value),
                "the name '" + value + "' is not safe in a command; it may hold letters, digits and _ . : / ~ -");
        return value;
    }
}
