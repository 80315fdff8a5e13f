package io.lowtide.platform.topic;

import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;

/** What a series can be. The keys are those of Prometheus' queries, where there is one. */
enum Quantity {
    APP_CPU(Unit.OF_CPU),
    APP_WAIT(Unit.OF_CPU),
    APP_CORES(Unit.OF_CPU),
    APP_MEMORY(Unit.OF_MEMORY),
    APP_MEMORY_USED(Unit.OF_MEMORY),
    /** In libvirt's numbers. */
    APP_STATE(List.of()),
    /** Its sender is a hypervisor, and is up while this is above 0. */
    SERVER_UP(List.of()),
    SERVER_CPU(Unit.OF_CPU),
    SERVER_CORES(Unit.OF_CPU),
    SERVER_MEMORY(Unit.OF_MEMORY),
    SERVER_MEMORY_FREE(Unit.OF_MEMORY);

    @SuppressWarnings("ImmutableEnumChecker") // It comes from List.of.
    final List<Unit> units;

    Quantity(List<Unit> units) {
        this.units = units;
    }

    boolean ofApp() {
        return compareTo(SERVER_UP) < 0;
    }

    /** Whether it counts as its mean over an interval, and not as its latest value. */
    boolean averaged() {
        return this == APP_CPU || this == APP_WAIT || this == SERVER_CPU;
    }

    String key() {
        return Pattern.compile("_(\\w)")
                .matcher(name().toLowerCase(Locale.ROOT))
                .replaceAll(letter -> letter.group(1).toUpperCase(Locale.ROOT));
    }
}
