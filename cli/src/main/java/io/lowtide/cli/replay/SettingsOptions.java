package io.lowtide.cli.replay;

import io.lowtide.avro.Settings;
import io.lowtide.config.SettingsFile;
import io.lowtide.event.Policies;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A cluster's settings, from a file and from the command line. */
final class SettingsOptions {
    @Option(names = "--settings", paramLabel = "YAML", description = "The settings, as 'lowtide configure' takes them.")
    private @Nullable Path file;

    @Option(
            names = "--set",
            paramLabel = "KEY=VALUE",
            description = "One setting, as in overloadPercent=0.3. May be repeated.")
    private Map<String, String> values = new LinkedHashMap<>();

    @Option(
            names = "--policy",
            paramLabel = "NAME",
            description = "adaptive (the default), paper, none, or a plug-in from LOWTIDE_CLASSPATH.")
    private @Nullable String policy;

    boolean given() {
        return file != null || !values.isEmpty() || policy != null;
    }

    @Nullable
    List<String> policy() {
        return policy == null ? null : List.of(policy);
    }

    /** A settings file replaces the base settings entirely. */
    Settings over(Settings base) {
        return withFlags(file == null ? base : SettingsFile.read(file));
    }

    /** A settings file changes only the keys that it names. */
    Settings withDefaults(Settings defaults) {
        return withFlags(file == null ? defaults : SettingsFile.readOver(file, defaults));
    }

    private Settings withFlags(Settings base) {
        Settings settings = SettingsFile.with(base, values);
        // The leader of a replay would go on without a plug-in that it lacks, and save nothing.
        return SettingsFile.with(settings, "policy", policy == null ? Policies.nameIn(settings) : policy);
    }
}
