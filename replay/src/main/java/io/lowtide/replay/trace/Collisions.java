package io.lowtide.replay.trace;

import static java.util.Objects.requireNonNull;

import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Row;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Finds samples of one name that a column tells apart. They are of different things, and must not be averaged. */
final class Collisions {
    /** A guest that moves shows in two places for a while, but not for longer than this. */
    private static final long LONGEST_MOVE_MS = Duration.ofMinutes(30).toMillis();

    private final Samples samples;
    private final String serverColumn;
    private final List<String> serverNames;
    private final Map<Integer, Track> tracks = new HashMap<>();

    private static final class Track {
        SortedSamples.Sample latest;
        long collisions;
        long changes;
        long overlapSinceMs = -1;
        long collidedMs = -1;

        Track(SortedSamples.Sample first) {
            latest = first;
        }
    }

    /** The column in which two samples differ, and its two values. */
    private record Difference(String column, String one, String other, Variants.Kind kind, boolean place, Row row) {}

    private Collisions(Samples samples, String serverColumn) {
        this.samples = samples;
        this.serverColumn = serverColumn;
        serverNames = List.copyOf(samples.servers.keySet());
    }

    static boolean collide(SortedSamples.Sample one, SortedSamples.Sample other) {
        return one.timeMs() == other.timeMs() && differ(one, other);
    }

    private static boolean differ(SortedSamples.Sample one, SortedSamples.Sample other) {
        return one.variant() != other.variant()
                || (one.server() != other.server() && one.server() >= 0 && other.server() >= 0);
    }

    /** Throws {@link InputException}, or returns the hints under which another reading tells the things apart. */
    static Optional<TableHints> check(Samples samples, String serverColumn, boolean namedByFile) {
        return samples.variants.count() == 0 && samples.servers.size() < 2
                ? Optional.empty()
                : new Collisions(samples, serverColumn).find(namedByFile);
    }

    private Optional<TableHints> find(boolean namedByFile) {
        Set<String> onSeveralServers = new HashSet<>();
        Map<Integer, Series> byNumber =
                samples.series.values().stream().collect(Collectors.toMap(series -> series.number, series -> series));
        for (Iterator<SortedSamples.Sample> all = samples.sorted.read(); all.hasNext(); ) {
            SortedSamples.Sample sample = all.next();
            Track track = tracks.computeIfAbsent(sample.series(), unused -> new Track(sample));
            SortedSamples.Sample before = track.latest;
            track.latest = sample;
            if (!differ(before, sample)) {
                continue;
            }
            Series series = requireNonNull(byNumber.get(sample.series()));
            Difference difference = difference(before, sample);
            if (isTwoThings(track, before, difference, series, namedByFile)) {
                if (samples.namedWithoutServer.contains(series.name)) {
                    onSeveralServers.add(series.name);
                    continue;
                }
                if (namedByFile
                        && difference.kind() == Variants.Kind.COLUMNS
                        && !isMetric(difference)
                        && !Row.headerName(difference.column()).matches("mode|v?cpu|core")) {
                    return Optional.of(samples.options.hints().withApp(difference.column()));
                }
                throw refusal(series, difference);
            }
        }
        return samples.options.hints().namedWithServer().containsAll(onSeveralServers)
                ? Optional.empty()
                : Optional.of(samples.options.hints().namingWithServer(onSeveralServers));
    }

    private static boolean isTwoThings(
            Track track, SortedSamples.Sample before, Difference difference, Series series, boolean namedByFile) {
        long timeMs = before.timeMs();
        if (timeMs != track.latest.timeMs()) {
            // Machines that are sampled a few seconds apart never collide, but take turns all the time.
            boolean identifies = difference.place()
                    || Header.IDENTIFIER
                            .matcher(Row.headerName(difference.column()))
                            .matches();
            return identifies
                    && (namedByFile || !difference.place() || series.samples > 12)
                    && ++track.changes >= 3
                    && 4 * track.changes >= 3 * series.samples;
        }
        if (track.collidedMs < 0 || timeMs - track.collidedMs > LONGEST_MOVE_MS) {
            track.overlapSinceMs = timeMs;
        }
        track.collidedMs = timeMs;
        boolean mayBeMove = difference.place() || difference.kind() != Variants.Kind.COLUMNS;
        return !mayBeMove || 3 * ++track.collisions > series.samples || timeMs - track.overlapSinceMs > LONGEST_MOVE_MS;
    }

    private Difference difference(SortedSamples.Sample one, SortedSamples.Sample other) {
        Optional<Variants.Variant> later = samples.variants.get(other.variant());
        Optional<Variants.Variant> any = later.or(() -> samples.variants.get(one.variant()));
        if (one.variant() == other.variant()
                || any.isEmpty()
                || (one.server() != other.server() && any.get().kind() == Variants.Kind.COLUMNS)) {

            return new Difference(
                    serverColumn,
                    one.server() < 0 ? "" : serverNames.get(one.server()),
                    other.server() < 0 ? "" : serverNames.get(other.server()),
                    Variants.Kind.COLUMNS,
                    true,
                    requireNonNull(samples.firstRow));
        }
        Map<String, String> first =
                samples.variants.get(one.variant()).map(Variants.Variant::cells).orElse(Map.of());
        Map<String, String> second = later.map(Variants.Variant::cells).orElse(Map.of());
        String column = Stream.concat(second.keySet().stream(), first.keySet().stream())
                .filter(name -> !Objects.equals(first.get(name), second.get(name)))
                .findFirst()
                .orElseThrow();
        return new Difference(
                column,
                first.getOrDefault(column, ""),
                second.getOrDefault(column, ""),
                any.get().kind(),
                false,
                any.get().row());
    }

    private static boolean isMetric(Difference difference) {
        return Role.METRIC.in(List.of(Row.headerName(difference.column()))) >= 0;
    }

    private static InputException refusal(Series series, Difference difference) {
        String name = InputException.quote(series.name);
        String values = InputException.quote(difference.column()) + " (" + InputException.quote(difference.one()) + ", "
                + InputException.quote(difference.other()) + ")";
        return difference
                .row()
                .error(
                        switch (difference.kind()) {
                            case LEGEND ->
                                "the columns " + difference.one() + " and " + difference.other() + " are both named "
                                        + name
                                        + " and have values at the same times, so their applications cannot be told apart";
                            case LABELS ->
                                "several series of " + name + " run side by side, and differ in the label " + values
                                        + "; sum over it in the query, or give each a name of its own";
                            case COLUMNS ->
                                "rows of " + name + " are for the same time, and differ in the column " + values + "; "
                                        + (isMetric(difference)
                                                ? "choose one with --metric"
                                                : "keep one kind of row, or make it a part of the name with --column app=NAME+"
                                                        + difference.column()
                                                        + ", or have them averaged with --column ignore="
                                                        + difference.column());
                        });
    }
}
