package io.lowtide.replay.trace;

import io.lowtide.config.text.Numbers;
import io.lowtide.config.text.Times;
import java.time.ZoneId;
import java.time.ZoneOffset;
import org.jspecify.annotations.Nullable;

/** What a user may say of a trace. Null leaves a matter to be worked out. */
public record TraceOptions(
        @Nullable Format format,
        @Nullable CpuUnit cpuUnit,
        Times.@Nullable Order dateOrder,
        ZoneId zone,
        Numbers numbers,
        @Nullable Integer intervalSeconds,
        double coreMhz,
        TableHints hints) {
    public static final TraceOptions DEFAULT =
            new TraceOptions(null, null, null, ZoneOffset.UTC, Numbers.EITHER, null, 2500, TableHints.NONE);

    public TraceOptions with(TableHints other) {
        return new TraceOptions(format, cpuUnit, dateOrder, zone, numbers, intervalSeconds, coreMhz, other);
    }
}
