package io.lowtide.platform.topic;

import java.util.EnumMap;
import java.util.HashMap;
import java.util.Map;

/** The series of one server, or of one guest on one server. */
final class Subject {
    /** Samples that are nearer than this belong to one round of their collector. */
    static final long LEAST_ROUND_MS = 900;

    /** A size that is added up or divided out varies a little, and each change of a size is news to the leader. */
    private static final double SIZE_TOLERANCE = 0.02;

    private record Key(int rule, String instance) {}

    private final Map<Key, Series> series = new HashMap<>(8);
    private final Map<Quantity, Double> sizes = new EnumMap<>(Quantity.class);

    long firstMs = Long.MAX_VALUE;
    long lastMs = Long.MIN_VALUE;

    /** The time between its last two rounds. */
    long periodMs = Long.MAX_VALUE / 4;

    Series series(SeriesRule rule, Map<String, String> labels) {
        return series.computeIfAbsent(new Key(rule.id(), rule.instance(labels)), key -> new Series(rule));
    }

    void noteSeen(long timeMs) {
        if (lastMs != Long.MIN_VALUE && timeMs - lastMs >= LEAST_ROUND_MS) {
            periodMs = timeMs - lastMs;
        }
        firstMs = Math.min(firstMs, timeMs);
        lastMs = Math.max(lastMs, timeMs);
    }

    /** Returns whether nothing is left. */
    boolean forgetBefore(long horizonMs) {
        series.values().removeIf(each -> each.timeMs < horizonMs);
        return series.isEmpty();
    }

    void endInterval() {
        series.values().forEach(Series::endInterval);
    }

    /** The sum of its series, in cores or MiB. NaN if it has none, or one of them is not known. */
    double value(Quantity quantity, double coreMhz) {
        double sum = 0;
        boolean any = false;
        for (Series each : series.values()) {
            if (each.rule.quantity() == quantity && !each.rule.percentage()) {
                any = true;
                sum += each.rule.unit().inCoresOrMib(each.value(), coreMhz) * share(each);
            }
        }
        return any && Double.isFinite(sum) ? sum : Double.NaN;
    }

    /** What turns a use into the size of which it is a percentage. Both must be of one moment. */
    private double share(Series use) {
        if (use.rule.partner().isEmpty()) {
            return 1;
        }
        Series percent = series.get(new Key(use.rule.partner().getAsInt(), ""));
        return percent != null && percent.sentMs == use.sentMs ? 100 / percent.value() : Double.NaN;
    }

    /** The last that was known, or 0. */
    double size(Quantity quantity, double coreMhz) {
        double known = sizes.getOrDefault(quantity, 0.0);
        double now = value(quantity, coreMhz);
        if (now > 0 && Math.abs(now - known) > SIZE_TOLERANCE * known) {
            sizes.put(quantity, now);
            return now;
        }
        return known;
    }
}
