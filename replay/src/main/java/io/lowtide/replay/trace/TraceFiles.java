package io.lowtide.replay.trace;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.config.InventoryExport;
import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Source;
import io.lowtide.config.text.Sources;
import io.lowtide.config.text.Times;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Reads the trace at a path, in whichever format it is. */
public final class TraceFiles {
    private static final Pattern ASIDE = Pattern.compile(
            "(?i)(servers|apps|inventory|settings)\\b.*|.*\\.(txt|log|ya?ml|sh|py|ini|cfg|xlsx?|ods|properties)");

    private static final Pattern INVENTORY = Pattern.compile("(?i).*(resources|cluster|rvtools|vinfo).*");

    private TraceFiles() {}

    /** The notes say what was assumed or passed over. Throws {@link InputException}. */
    public static Trace read(Path path, TraceOptions options, Consumer<String> notes) {
        return read(path, options, notes, Trace.RUN_LENGTH);
    }

    static Trace read(Path path, TraceOptions options, Consumer<String> notes, int runLength) {
        // Some things show only at the end of a trace, which is then read again. Only the last reading's notes count.
        Set<String> held = new LinkedHashSet<>();
        AtomicReference<Consumer<String>> sink = new AtomicReference<>(held::add);
        Consumer<String> relay = note -> requireNonNull(sink.get()).accept(note);
        try (Sources sources = Sources.at(path, place -> notes.accept(passedOver(place)))) {
            Map<Source, Format> formats = recognise(sources.list(), options, place -> notes.accept(passedOver(place)));
            if (formats.isEmpty()) {
                throw new InputException(path.toString(), "it holds no trace");
            }
            for (TraceOptions tried = options; ; held.clear()) {
                Samples samples = new Samples(tried, relay, new SortedSamples(runLength));
                try {
                    Optional<TableHints> better = readAll(formats, samples);
                    if (better.isEmpty()) {
                        held.forEach(notes);
                        sink.set(notes);
                        return new Trace(formats.values().iterator().next(), samples, path.toString());
                    }
                    tried = tried.with(better.get());
                    samples.sorted.close();
                } catch (RuntimeException e) {
                    samples.sorted.close();
                    throw e;
                }
            }
        }
    }

    private static String passedOver(String place) {
        return "Passed over " + place + ", which is no trace.";
    }

    /** Returns the hints to read it again with, if this reading has shown that it needs some. */
    private static Optional<TableHints> readAll(Map<Source, Format> formats, Samples samples) {
        TraceOptions options = samples.options;
        Times times = new Times(options.zone(), options.dateOrder(), List.copyOf(formats.keySet()));
        TableReader tables = new TableReader(samples, times);
        formats.forEach((source, format) -> {
            switch (format) {
                case PLANETLAB -> ListReader.read(source, 1, samples);
                case GOOGLE -> ListReader.read(source, 2, samples);
                case BITBRAINS, MATERNA -> GwaReader.read(source, samples, times);
                case AZURE -> AzureReader.read(source, samples, times);
                case SACCT -> SacctReader.read(source, samples, times);
                case PROMETHEUS -> RangeReader.read(source, samples, times);
                case CSV -> tables.readCsv(source);
                case RECORDING -> throw new InputException(source.place(), "it is not an Avro container file");
                case JSONL, PROXMOX -> tables.readJson(source);
            }
        });
        return tables.finish();
    }

    private static Map<Source, Format> recognise(
            List<Source> sources, TraceOptions options, Consumer<String> passedOver) {
        Format given = options.format();
        Predicate<Source> mayBeAside = source -> sources.size() > 1
                && (source.isSheet() || ASIDE.matcher(source.name()).matches());
        Map<Source, Format> formats = new LinkedHashMap<>();
        List<Source> unknown = new ArrayList<>();
        for (Source source : sources) {
            boolean aside = mayBeAside.test(source);
            if (sources.size() > 1 && INVENTORY.matcher(source.name()).matches() && InventoryExport.is(source)) {
                passedOver.accept(source.place() + ", an inventory for --inventory");
                continue;
            }
            Optional<Format> format =
                    given != null && !aside ? Optional.of(given) : formatOf(source, options.hints(), aside);
            format.ifPresentOrElse(
                    known -> formats.put(source, requireNonNullElse(given, known)), () -> unknown.add(source));
        }
        Source first = formats.keySet().stream().findFirst().orElse(null);
        for (Source source : unknown) {
            if (first == null) {
                throw unrecognised(source);
            }
            if (mayBeAside.test(source)
                    && !(source.name().endsWith(".txt") && first.name().endsWith(".txt"))) {
                passedOver.accept(source.place());
            } else {
                // The reader of the other files' format gives the best error for this file.
                formats.put(source, requireNonNull(formats.get(first)));
                if (source.head(4096).isBlank()) {
                    throw unrecognised(source);
                }
            }
        }
        Format usual = formats.values().stream()
                .collect(Collectors.groupingBy(format -> format, TreeMap::new, Collectors.counting()))
                .entrySet()
                .stream()
                .max(Map.Entry.comparingByValue())
                .map(Map.Entry::getKey)
                .orElse(Format.CSV);
        formats.forEach((source, format) -> {
            if (format != usual) {
                throw new InputException(
                        source.at(1),
                        "it is in the format " + format.label() + ", and the other files in " + usual.label()
                                + "; replay one format at a time");
            }
        });
        return formats;
    }

    private static Optional<Format> formatOf(Source source, TableHints hints, boolean mayBeAside) {
        try {
            return Format.of(source, hints);
        } catch (InputException e) {
            // A damaged sheet must not be taken for one that holds something else.
            if (mayBeAside && !source.isSheet()) {
                return Optional.empty();
            }
            throw e;
        }
    }

    private static InputException unrecognised(Source source) {
        return new InputException(
                source.at(1),
                source.head(4096).isBlank()
                        ? "the file is empty"
                        : "the format is not recognised; a CSV file needs a header such as time,app,cpu_percent; name other columns with --column time=NAME --column app=NAME --column cpu=NAME");
    }
}
