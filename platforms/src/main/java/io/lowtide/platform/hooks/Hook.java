package io.lowtide.platform.hooks;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** The commands that a hooks file may hold. */
public enum Hook {
    ADMIT("admit", "decision", "app"),
    MIGRATE("migrate", "decision", "app", "source"),
    HANDOVER("handover", "decision", "app", "source", "cluster"),
    SCALE_OUT("scaleOut", "decision", "app", "source", "replica"),
    SCALE_IN("scaleIn", "decision", "app", "source", "replica"),
    SLEEP("sleep", "decision"),
    WAKE("wake", "decision"),
    SET_FREQUENCY("frequency", "decision", "frequencyMhz"),
    /** Prints a server's guests, one on each line. A tab and a state may follow the name. */
    GUESTS("guests"),
    /** Prints text that ends in on or off. */
    POWER_STATE("powerState");

    final String key;

    @SuppressWarnings("ImmutableEnumChecker") // The list is unmodifiable.
    final List<String> placeholders;

    Hook(String key, String... besidesServer) {
        this.key = key;
        placeholders = Stream.concat(Stream.of("server"), Arrays.stream(besidesServer))
                .sorted()
                .toList();
    }
}
