package io.lowtide.replay.trace;

import java.util.Comparator;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What a series measures, as far as the {@link SeriesWord}s of its name say. It is CPU use only if every word from the
 * one for CPU on is known, and fits. The words before that may be anyone's prefix, as in pve_cpu_usage_ratio.
 *
 * @param words those that are known
 * @param allKnown it has no others
 * @param scale null if it names no unit, or several
 */
record SeriesName(
        Kind kind,
        Set<SeriesWord> words,
        boolean allKnown,
        @Nullable Scale scale) {
    /** For figures that are CPU use by their format, and have no unit. */
    static final SeriesName BARE = new SeriesName(Kind.USE, Set.of(), true, null);

    private static final Map<SeriesWord, Scale> SCALES = new EnumMap<>(Map.of(
            SeriesWord.PERCENT, new Scale(CpuUnit.PERCENT, 1),
            SeriesWord.FRACTION, new Scale(CpuUnit.FRACTION, 1),
            SeriesWord.CORES, new Scale(CpuUnit.CORES, 1),
            SeriesWord.MILLICORES, new Scale(CpuUnit.MILLICORES, 1),
            SeriesWord.NANOCORES, new Scale(CpuUnit.MILLICORES, 1e-6),
            SeriesWord.MHZ, new Scale(CpuUnit.MHZ, 1),
            SeriesWord.GHZ, new Scale(CpuUnit.MHZ, 1e3),
            SeriesWord.KHZ, new Scale(CpuUnit.MHZ, 1e-3),
            SeriesWord.HZ, new Scale(CpuUnit.MHZ, 1e-6)));

    private static final Set<SeriesWord> PLAIN = EnumSet.of(
            SeriesWord.CPU,
            SeriesWord.USE,
            SeriesWord.VALUE,
            SeriesWord.MEAN,
            SeriesWord.PERCENT,
            SeriesWord.FRACTION,
            SeriesWord.CORES,
            SeriesWord.MILLICORES,
            SeriesWord.MHZ);

    /** Puts first the name that is best read where a table has several: use before idle time, a mean before a peak, and MHz before a share. */
    static final Comparator<SeriesName> BEST_FIRST = Comparator.comparing(SeriesName::kind)
            .thenComparing(name -> name.words.contains(SeriesWord.PEAK))
            .thenComparingInt(name -> name.scale == null ? 2 : name.scale.unit().isShare() ? 1 : 0);

    enum Kind {
        USE,
        /** The share of the CPU that is not in use. */
        IDLE,
        UNKNOWN,
        /** Known to be something else, such as memory or CPU ready time. */
        OTHER
    }

    /** A figure times the factor is in the unit. */
    record Scale(CpuUnit unit, double factor) {}

    static SeriesName of(String name) {
        List<Optional<SeriesWord>> all = SeriesWord.in(name);
        Set<SeriesWord> words = EnumSet.noneOf(SeriesWord.class);
        all.forEach(word -> word.ifPresent(words::add));
        return new SeriesName(
                kindOf(all, words),
                words,
                !words.isEmpty() && all.stream().allMatch(Optional::isPresent),
                scaleOf(words));
    }

    private static Kind kindOf(List<Optional<SeriesWord>> all, Set<SeriesWord> words) {
        int cpu = Math.max(
                all.lastIndexOf(Optional.of(SeriesWord.CPU)), all.lastIndexOf(Optional.of(SeriesWord.PROCESSOR)));
        int start = cpu >= 0 ? cpu : Math.max(0, all.indexOf(Optional.of(SeriesWord.USE)));
        List<Optional<SeriesWord>> tail = all.subList(start, all.size());
        boolean share = words.contains(SeriesWord.PERCENT) || words.contains(SeriesWord.FRACTION);
        long units = words.stream().filter(SCALES::containsKey).count();
        boolean idle = words.contains(SeriesWord.IDLE);
        if (words.contains(SeriesWord.OTHER)
                || words.contains(SeriesWord.OTHER_RESOURCE)
                || (tail.contains(Optional.of(SeriesWord.OWNER)) && (cpu >= 0 || words.contains(SeriesWord.USE)))
                || (idle && units > 0 && !share)) {
            return Kind.OTHER;
        }
        // Without a rate, a total or a time is a counter that only grows.
        boolean counter = !words.contains(SeriesWord.RATE)
                && units == 0
                && (words.contains(SeriesWord.SECONDS)
                        || tail.contains(Optional.of(SeriesWord.TOTAL))
                        || (words.contains(SeriesWord.TIME) && !idle));
        boolean named = words.contains(SeriesWord.CPU)
                || words.contains(SeriesWord.USE)
                || words.equals(Set.of(SeriesWord.VALUE))
                || words.equals(Set.of(SeriesWord.PERCENT))
                || (idle && words.size() > 1)
                || (cpu >= 0 && (units > 0 || words.contains(SeriesWord.BUSY)));
        boolean known = (cpu >= 0 ? tail : all).stream().allMatch(Optional::isPresent);
        return !named || !known || counter || units > 1 ? Kind.UNKNOWN : idle ? Kind.IDLE : Kind.USE;
    }

    /** Whether CPU use follows from it. */
    boolean givesUse() {
        return kind == Kind.USE || kind == Kind.IDLE;
    }

    boolean namesCpu() {
        return words.contains(SeriesWord.CPU) || words.contains(SeriesWord.PROCESSOR);
    }

    /** Whether it is a name that a table's own column of CPU use commonly has, such as cpu_percent or usage. */
    boolean isPlain() {
        return kind == Kind.USE && allKnown && PLAIN.containsAll(words);
    }

    private static @Nullable Scale scaleOf(Set<SeriesWord> words) {
        List<Scale> named =
                words.stream().filter(SCALES::containsKey).map(SCALES::get).toList();
        if (named.isEmpty() && words.containsAll(Set.of(SeriesWord.SECONDS, SeriesWord.RATE))) {
            return new Scale(CpuUnit.CORES, 1);
        }
        return named.size() == 1 ? named.get(0) : null;
    }

    /** Gives it the unit of another, unless it names one. */
    SeriesName orInUnitOf(SeriesName other) {
        return scale == null ? new SeriesName(kind, words, allKnown, other.scale) : this;
    }
}
