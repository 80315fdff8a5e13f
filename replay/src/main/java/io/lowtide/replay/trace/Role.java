package io.lowtide.replay.trace;

import io.lowtide.config.text.Row;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;

/** What a column of a table can mean, and the names by which it is recognised. */
public enum Role {
    TIME(
            "(time|timestamp|ts|t|date|datetime|epoch|unixtime|when)(s|sec|secs|seconds|ms|millis|utc|iso|epoch|unix)?",
            "pdh[ct]sv.*"),
    APP("(app|application|vm|guest|domain|pod|container|job|service|workload)(id|name)?", "name|id|series"),
    /** It is found by its {@link SeriesName}. */
    CPU,
    /** The memory that the application is promised. */
    MEMORY("(memory|mem|ram)(size)?(in)?([kmg]i?b|bytes)?"),
    /** The memory that it uses. Where nothing gives its size, the peak of this stands for it. */
    MEMORY_USED("(memory|mem|ram)((usage|used|inuse)(in)?([kmg]i?b|bytes|percent|pct)?|(in)?(percent|pct))"),
    SERVER("(server|host|node|hypervisor|machine)(id|name)?"),
    /** The application's demand at 100%, in MHz. */
    SIZE("(cpu)?size(mhz)?"),
    /** The application's demand at 100%, in cores. */
    CORES("v?cpus|vcpu|cores"),
    /** Which quantity a row is of, in a table that holds several. */
    METRIC("(metric|counter|item|measurement|key|field)(id|name)?"),
    /** A column that is not to tell rows apart. */
    IGNORE;

    @SuppressWarnings("ImmutableEnumChecker") // The list is unmodifiable.
    private final List<Pattern> patterns;

    /** The patterns are tried in order. */
    Role(String... patterns) {
        this.patterns = Arrays.stream(patterns).map(Pattern::compile).toList();
    }

    /** The first column whose name says that it has this role, or -1. The names are those of {@link Row#names}. */
    int in(List<String> names) {
        for (Pattern pattern : patterns) {
            for (int column = 0; column < names.size(); column++) {
                if (pattern.matcher(names.get(column)).matches()) {
                    return column;
                }
            }
        }
        return -1;
    }

    String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
