package io.lowtide.replay.report;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.Settings;
import io.lowtide.config.SettingsFile;
import io.lowtide.replay.sim.Rounding;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;

/** Careful and bold variants of some settings. {@code lowtide init} writes the careful ones. */
public final class Presets {
    public static final Map<String, String> CAREFUL = Map.of(
            "overloadPercent", "0.1", "spareServers", "1", "memoryReservePercent", "10", "maxMigrationsPerServer", "2");
    public static final Map<String, String> BOLD =
            Map.of("overloadPercent", "3", "moveWhPerGib", "0.25", "powerCycleWh", "50");

    private Presets() {}

    /** A setting of the user's that is more careful already is kept. */
    static Settings careful(Settings base) {
        Settings settings = SettingsFile.with(base, CAREFUL);
        settings.setOverloadPercent(Math.min(settings.getOverloadPercent(), base.getOverloadPercent()));
        settings.setSpareServers(Math.max(settings.getSpareServers(), base.getSpareServers()));
        settings.setMemoryReservePercent(Math.max(
                requireNonNull(settings.getMemoryReservePercent()),
                requireNonNullElse(base.getMemoryReservePercent(), 0.0)));
        settings.setMaxMigrationsPerServer(
                Math.min(settings.getMaxMigrationsPerServer(), base.getMaxMigrationsPerServer()));
        return settings;
    }

    /** It keeps every constraint, and only takes more risk of overload and makes more moves. */
    static Settings bold(Settings base) {
        Settings settings = SettingsFile.with(base, BOLD);
        settings.setOverloadPercent(Math.max(settings.getOverloadPercent(), base.getOverloadPercent()));
        return settings;
    }

    /** As the settings that differ, such as "overloadPercent=3". */
    static String describe(Settings settings, Settings base) {
        return settings.getSchema().getFields().stream()
                .filter(field -> !Objects.equals(settings.get(field.pos()), base.get(field.pos()))
                        && settings.get(field.pos()) instanceof Number)
                .map(field -> field.name() + "=" + Rounding.text(((Number) settings.get(field.pos())).doubleValue(), 3))
                .collect(Collectors.joining(" "));
    }
}
