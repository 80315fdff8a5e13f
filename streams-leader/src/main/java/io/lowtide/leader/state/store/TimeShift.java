package io.lowtide.leader.state.store;

import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.avro.Schema;
import org.apache.avro.generic.IndexedRecord;
import org.jspecify.annotations.Nullable;

/**
 * Takes the times in stored records back with the cluster's clock. It goes by the schema: a field whose name ends in
 * "Ms" is such a time unless it is listed here, so a new one cannot be missed.
 */
public record TimeShift(long byMs, long nowMs) {
    private static final Set<String> DURATIONS = Set.of("wakeMs", "copyMs", "durationMs", "settleMs", "timeoutMs");
    private static final Set<String> CLOCKS =
            Set.of("clockMs", "behindTickMs", "reportClockMs", "lateReportClockMs", "warningClockMs", "agentClockMs");
    /** People read these, and most are from before the clock went wrong. They change only if they lie ahead. */
    private static final Set<String> DATES = Set.of("sinceMs", "offeredMs");

    public static boolean isTime(Schema record, Schema.Field field) {
        String name = field.name();
        // An agent knows a decision again by its id and its time.
        return name.endsWith("Ms")
                && !DURATIONS.contains(name)
                && !CLOCKS.contains(name)
                && !(record.getName().equals("Decision") && name.equals("timeMs"));
    }

    /** Changes the record and all that it holds, and returns it. */
    public <T extends IndexedRecord> T apply(T record) {
        for (Schema.Field field : record.getSchema().getFields()) {
            Object value = record.get(field.pos());
            // A time of 0 or less stands for never.
            if (value instanceof Long timeMs && timeMs > 0 && isTime(record.getSchema(), field)) {
                record.put(
                        field.pos(),
                        DATES.contains(field.name()) ? Math.min(timeMs, nowMs) : Math.max(1, timeMs + byMs));
            } else {
                applyWithin(value);
            }
        }
        return record;
    }

    private void applyWithin(@Nullable Object value) {
        if (value instanceof IndexedRecord record) {
            apply(record);
        } else if (value instanceof List<?> list) {
            list.forEach(this::applyWithin);
        } else if (value instanceof Map<?, ?> map) {
            map.values().forEach(this::applyWithin);
        }
    }
}
