package io.lowtide.platform;

import io.lowtide.event.Require;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Judges the fields, values and versions of a platform that its driver does not know. Each may stand for a rule, so it
 * keeps guests in place and servers on, unless the operator has accepted it.
 * Thread-safe.
 */
public final class Unknowns {
    public static final Unknowns NONE_ACCEPTED = new Unknowns(Set.of());

    private static final Pattern VERSION = Pattern.compile("(\\d{1,4})\\.(\\d{1,4})");

    private final Set<String> accepted;
    private final Set<String> met = ConcurrentHashMap.newKeySet();

    /** The names are as the messages give them, such as {@code weight}, {@code type=drbd} or {@code pve-manager=9.3}. */
    public Unknowns(Set<String> accepted) {
        this.accepted = Set.copyOf(accepted);
    }

    public boolean accepts(String name) {
        if (accepted.contains(name)) {
            met.add(name);
        }
        return met.contains(name);
    }

    /** The accepted names that no driver has asked about so far. */
    public List<String> unmet() {
        return accepted.stream().filter(name -> !met.contains(name)).sorted().toList();
    }

    /** Names those that have not been accepted. The place is a noun phrase. */
    public Optional<Problem> in(String place, Collection<String> names) {
        if (names.isEmpty()) {
            return Optional.empty();
        }
        List<String> open = names.stream()
                .filter(name -> !accepts(name))
                .distinct()
                .sorted()
                .toList();
        return open.isEmpty()
                ? Optional.empty()
                : Optional.of(new Problem(
                        Require.oneLine("Lowtide does not know " + String.join(", ", open) + " in " + place),
                        new Remedy(
                                Require.oneLine("Upgrade Lowtide, or list " + String.join(", ", open)
                                        + " under --accept-unknown"),
                                "Lowtide then ignores it, and may break a rule that it stands for")));
    }

    /** The name of a field's value, unless that is one of the known ones, or is not set. */
    public static Stream<String> value(String field, @Nullable String value, Collection<String> known) {
        return value == null || value.isEmpty() || known.contains(value)
                ? Stream.empty()
                : Stream.of(field + "=" + value);
    }

    /** The name of the first version in a text, if that is newer than the known one. A patch release is never new. */
    public static Stream<String> version(String product, String text, int knownMajor, int knownMinor) {
        Matcher found = VERSION.matcher(text);
        if (!found.find()) {
            return value(product, text, List.of());
        }
        int major = Integer.parseInt(found.group(1));
        boolean newer = major > knownMajor || (major == knownMajor && Integer.parseInt(found.group(2)) > knownMinor);
        return newer ? Stream.of(product + "=" + found.group()) : Stream.empty();
    }
}
