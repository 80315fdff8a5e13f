package io.lowtide.replay.trace;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Source;
import io.lowtide.config.text.Sources;
import io.lowtide.config.text.Times;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Reads the trace at a path, in whichever format it is. */
public final class TraceFiles {
    private static final Pattern ASIDE = Pattern.compile(
            "(?i)(servers|apps|inventory|settings)\\b.*|.*\\.(txt|log|ya?ml|sh|py|ini|cfg|xlsx?|ods|properties)");

    private TraceFiles() {}

    /** The notes say what was assumed or passed over. Throws {@link InputException}. */
    public static Trace read(Path path, TraceOptions options, Consumer<String> notes) {
        return read(path, options, notes, Trace.RUN_LENGTH);
    }

    static Trace read(Path path, TraceOptions options, Consumer<String> notes, int runLength) {
        Consumer<String> passedOver = place -> notes.accept("Passed over " + place + ", which is no trace.");
        SortedSamples sorted = new SortedSamples(runLength);
        try (Sources sources = new Sources(path, passedOver)) {
            Map<Source, Format> formats = recognise(sources.list(), options.format(), passedOver);
            if (formats.isEmpty()) {
                throw new InputException(path.toString(), "it holds no trace");
            }
            Samples samples = new Samples(options, notes, sorted);
            Times times = new Times(options.zone(), options.dateOrder(), List.copyOf(formats.keySet()));
            formats.forEach((source, format) -> {
                switch (format) {
                    case PLANETLAB -> ListReader.read(source, 1, samples);
                    case GOOGLE -> ListReader.read(source, 2, samples);
                    case BITBRAINS, MATERNA -> GwaReader.read(source, samples, times);
                    case AZURE -> AzureReader.read(source, samples, times);
                    case PROMETHEUS -> RangeReader.read(source, samples, times);
                    case CSV -> Columns.readCsv(source, samples, times);
                    case RECORDING -> throw new InputException(source.place(), "it is not an Avro container file");
                    case JSONL -> Columns.readJsonLines(source, samples, times);
                }
            });
            return new Trace(formats.values().iterator().next(), samples, path.toString());
        } catch (RuntimeException e) {
            sorted.close();
            throw e;
        }
    }

    private static Map<Source, Format> recognise(
            List<Source> sources, @Nullable Format given, Consumer<String> passedOver) {
        Map<Source, Format> formats = new LinkedHashMap<>();
        List<Source> unknown = new ArrayList<>();
        for (Source source : sources) {
            boolean aside = sources.size() > 1 && ASIDE.matcher(source.name()).matches();
            Optional<Format> format = given != null && !aside ? Optional.of(given) : formatOf(source, aside);
            format.ifPresentOrElse(
                    known -> formats.put(source, requireNonNullElse(given, known)), () -> unknown.add(source));
        }
        Source first = formats.keySet().stream().findFirst().orElse(null);
        for (Source source : unknown) {
            if (first == null) {
                throw unrecognised(source);
            }
            if (ASIDE.matcher(source.name()).matches()
                    && !(source.name().endsWith(".txt") && first.name().endsWith(".txt"))) {
                passedOver.accept(source.place());
            } else {
                // Its neighbours' reader says best what is wrong with it.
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

    private static Optional<Format> formatOf(Source source, boolean mayBeAside) {
        try {
            return Format.of(source);
        } catch (InputException e) {
            if (mayBeAside) {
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
                        : "the format is not recognised; a CSV file needs a header such as time,app,cpu_percent, and --format names any other");
    }
}
