package io.lowtide.replay.trace;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.config.text.Measure;
import io.lowtide.config.text.Names;
import io.lowtide.config.text.Numbers;
import io.lowtide.config.text.Row;
import io.lowtide.event.Limits;
import io.lowtide.model.Units;
import java.math.BigDecimal;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Collects what the readers find. */
final class Samples {
    private static final int MOST_APPS = 3_000_000;
    private static final Pattern EXTENSION =
            Pattern.compile("(?i)(?<=.)(\\.(csv|tsv|txt|jsonl|ndjson|json))?(\\.gz)?$");
    private static final double MOST_PERCENT = 100_000;
    /** Above this, a figure without a unit is as likely to be MHz as percent. */
    private static final double PLAUSIBLE_PERCENT = 150;

    final TraceOptions options;
    final Consumer<String> notes;
    final SortedSamples sorted;

    /** By the normal form of their names. */
    final Map<String, Series> series = new HashMap<>();

    final Map<String, Integer> servers = new LinkedHashMap<>();
    final Set<String> namedWithoutServer = new HashSet<>();
    final Variants variants = new Variants();
    final MemorySizes memory = new MemorySizes(this);

    /** The layout that was recognised within a table or JSON, if any. */
    @Nullable
    String layout;

    /** The variant of the samples that are added next. */
    int variant;

    /** By length, how many steps led to a sample that is marked invalid. Such a sample still shows the interval. */
    final Map<Long, Long> stepsToInvalidMs = new HashMap<>();

    /** They are the true steps only if the samples came in order. */
    final StepCounts stepsAsRead = new StepCounts();

    long invalid;
    long count;
    long missing;
    long unsorted;
    long firstMs = Long.MAX_VALUE;
    long lastMs = -1;

    @Nullable
    Row firstRow;

    @Nullable
    Row lastRow;

    private float usedMib = Float.NaN;
    private float usedPercent = Float.NaN;
    private long at101;
    private long elseAbove100;
    private boolean notedCoreMhz;
    private boolean notedOtherUnit;
    private boolean sawPercentSign;
    private double largestBare;
    private @Nullable Row largestBareRow;

    Samples(TraceOptions options, Consumer<String> notes, SortedSamples sorted) {
        this.options = options;
        this.notes = notes;
        this.sorted = sorted;
    }

    Series series(String name, Row row) {
        Series known = series.get(name);
        known = known == null ? series.get(Names.normal(name)) : known;
        if (known == null) {
            known = new Series(row.checkedName(name, "the application's name"), series.size());
            series.put(Names.normal(name), known);
            if (series.size() > MOST_APPS) {
                throw row.error("the trace has over " + MOST_APPS + " applications, which is the limit");
            }
        }
        return known;
    }

    /** Whether the user, by giving a unit, has said that a series of an unknown name is CPU use. */
    boolean isVouchedFor(SeriesName name) {
        return name.kind() == SeriesName.Kind.UNKNOWN && options.cpuUnit() != null;
    }

    /** Adds a figure in the unit that its % sign, the user or its series' name gives, in that order. */
    void addFigure(Series app, long timeMs, String text, SeriesName name, Numbers numbers, String server, Row row) {
        OptionalDouble mhz = Measure.MEGAHERTZ.withUnit(text, numbers, "the CPU figure", row);
        OptionalDouble cores = Measure.CORES.withUnit(text, numbers, "the CPU figure", row);
        if (mhz.isPresent() || cores.isPresent()) {
            add(app, timeMs, Double.NaN, mhz.orElseGet(() -> cores.getAsDouble() * options.coreMhz()), server, row);
            return;
        }
        if (isMarkedInvalid(text)) {
            invalid++;
            if (app.previousMs >= 0 && timeMs > app.previousMs) {
                stepsToInvalidMs.merge(timeMs - app.previousMs, 1L, Long::sum);
            }
            app.previousMs = timeMs;
            return;
        }
        CpuUnit given = text.endsWith("%") ? CpuUnit.PERCENT : options.cpuUnit();
        SeriesName.Scale scale = given == null ? name.scale() : new SeriesName.Scale(given, 1);
        CpuUnit unit = scale == null ? null : scale.unit();
        if (!notedOtherUnit
                && options.cpuUnit() != null
                && name.scale() != null
                && !name.scale().equals(scale)) {
            notedOtherUnit = true;
            notes.accept("The trace names another unit for its CPU figures than --cpu-unit, which comes first.");
        }
        // A figure in the thousands may group them. Any other may have three decimals.
        boolean large = scale != null && scale.factor() <= 1 && (unit == CpuUnit.MHZ || unit == CpuUnit.MILLICORES);
        double value = (large ? numbers : options.numbers()).optional(text, "the CPU figure", row)
                * (scale == null ? 1 : scale.factor());
        sawPercentSign |= text.endsWith("%");
        at101 += value == 101 ? 1 : 0;
        elseAbove100 += value > 100 && value != 101 ? 1 : 0;
        if (unit == null && value > largestBare) {
            largestBare = value;
            largestBareRow = row;
        }
        if (name.kind() == SeriesName.Kind.IDLE) {
            value = useFromIdle(value, requireNonNullElse(unit, CpuUnit.PERCENT), row);
        }
        switch (requireNonNullElse(unit, CpuUnit.PERCENT)) {
            case PERCENT -> add(app, timeMs, value, Double.NaN, server, row);
            case FRACTION -> add(app, timeMs, 100 * value, Double.NaN, server, row);
            case CORES, MILLICORES -> {
                noteCoreMhz();
                add(
                        app,
                        timeMs,
                        Double.NaN,
                        value * options.coreMhz() / (unit == CpuUnit.CORES ? 1 : 1000),
                        server,
                        row);
            }
            case MHZ -> add(app, timeMs, Double.NaN, value, server, row);
        }
    }

    private double useFromIdle(double idle, CpuUnit unit, Row row) {
        if (!unit.isShare()) {
            throw row.error("the figure is idle time, which gives the use only as a percentage or a fraction");
        }
        notes.accept("The figures are idle time, so took the rest for CPU use.");
        return Math.max(0, (unit == CpuUnit.PERCENT ? 100 : 1) - idle);
    }

    /** Collectors write -1 for a sample that they could not take. Alibaba's also write 101. */
    private boolean isMarkedInvalid(String text) {
        return (text.startsWith("-1") && Numbers.EITHER.parse(text) == -1)
                || (options.hints().marks101() && text.startsWith("101") && Numbers.EITHER.parse(text) == 101);
    }

    /** Whether 101 was read as a sample but marks an invalid one: other samples are marked, and no other figure passes 100. */
    boolean took101ForSample() {
        return at101 > 0 && elseAbove100 == 0 && (invalid > 0 || "alibaba".equals(layout));
    }

    void noteCoreMhz() {
        if (!notedCoreMhz) {
            notedCoreMhz = true;
            notes.accept("Took a core for " + Units.mhz(options.coreMhz())
                    + ", where no inventory says otherwise (--core-mhz).");
        }
    }

    /** A series' name without its server, unless an earlier reading has shown that name to run on several at once. */
    Optional<LabelledSeries> placed(Map<String, String> labels) {
        Optional<LabelledSeries> series = LabelledSeries.of(labels)
                .filter(found -> !options.hints().namedWithServer().contains(found.name()));
        series.ifPresent(found -> namedWithoutServer.add(found.name()));
        return series;
    }

    /** The index of a server. */
    int server(String name, Row row) {
        Integer known = servers.get(name);
        known = known == null ? servers.get(Names.normal(name)) : known;
        if (known != null) {
            return known;
        }
        servers.put(Names.normal(row.checkedName(name, "the server's name")), servers.size());
        if (servers.size() > Limits.SERVERS_PER_CLUSTER) {
            throw row.error("the trace names over " + Limits.SERVERS_PER_CLUSTER + " servers, which is the limit");
        }
        return servers.size() - 1;
    }

    /** Gives the memory in use of the samples that are added next, in MiB or in percent of its size. NaN is no figure. */
    void useMemory(double mib, double percent) {
        usedMib = (float) mib;
        usedPercent = (float) percent;
    }

    /** With neither figure, the sample counts as missing. The server may be empty. */
    void add(Series app, long timeMs, double percent, double mhz, String server, Row row) {
        if (Double.isNaN(percent) && Double.isNaN(mhz)) {
            missing++;
            return;
        }
        if (percent > MOST_PERCENT || mhz > Limits.QUANTITY / MOST_PERCENT) {
            throw row.error("the CPU figure is too large; if it is not a percentage, give its unit with --cpu-unit");
        }
        count++;
        app.samples++;
        unsorted += timeMs < app.previousMs ? 1 : 0;
        if (app.previousMs >= 0 && timeMs > app.previousMs) {
            stepsAsRead.add(timeMs - app.previousMs, 1);
        }
        app.previousMs = timeMs;
        app.firstMs = Math.min(app.firstMs, timeMs);
        app.lastMs = Math.max(app.lastMs, timeMs);
        app.relative |= Double.isNaN(mhz);
        app.sumMhz += Double.isNaN(mhz) ? 0 : mhz;
        app.sumPercent += Double.isNaN(mhz) ? percent : 0;
        app.peakMhz = mhz > app.peakMhz ? mhz : app.peakMhz;
        span(timeMs, row);
        sorted.add(new SortedSamples.Sample(
                timeMs,
                app.number,
                server.isEmpty() ? -1 : server(server, row),
                variant,
                percent,
                mhz,
                usedMib,
                usedPercent));
    }

    void span(long timeMs, Row row) {
        if (timeMs < firstMs) {
            firstMs = timeMs;
            firstRow = row;
        }
        if (timeMs > lastMs) {
            lastMs = timeMs;
            lastRow = row;
        }
    }

    /** Figures without a unit are taken for percent, unless they could as well be something else. */
    void settleUnit() {
        if (largestBareRow == null || sawPercentSign) {
            return;
        }
        String largest = "the CPU figures have no unit, and the largest is "
                + BigDecimal.valueOf(largestBare).stripTrailingZeros().toPlainString();
        if (largestBare <= 1) {
            throw largestBareRow.error(
                    largest
                            + ", so they may be fractions, percent or cores; say which with --cpu-unit fraction, percent or cores");
        }
        if (largestBare > PLAUSIBLE_PERCENT) {
            throw largestBareRow.error(
                    largest
                            + ", so they may be MHz, millicores or percent; say which with --cpu-unit mhz, millicores or percent");
        }
        notes.accept("Assumed that the CPU figures are percent of each application's size (--cpu-unit).");
    }

    /** An application's name from its file's. */
    static String nameOf(String fileName) {
        return EXTENSION.matcher(fileName).replaceFirst("");
    }
}
