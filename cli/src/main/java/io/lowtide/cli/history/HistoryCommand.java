package io.lowtide.cli.history;

import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.DailyTotals;
import io.lowtide.avro.HistoryEntry;
import io.lowtide.cli.operator.ClusterCommand;
import io.lowtide.client.Connection;
import io.lowtide.client.HistorySearch;
import io.lowtide.client.TopicReader;
import io.lowtide.client.Topics;
import io.lowtide.console.view.PeriodTotals;
import io.lowtide.event.JsonWriter;
import io.lowtide.model.Units;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "history",
        description =
                "Prints how each action ended and who gave each command, oldest first, or the totals of each day or month. They are kept for 400 days.",
        footer = {
            "%nExamples:",
            "  lowtide history --server kvm3 --since 7d",
            "  lowtide history --guest db --json",
            "  lowtide history --totals month",
            "  lowtide history --totals --csv --since 2026-11 --until 2026-11"
        })
public final class HistoryCommand extends ClusterCommand {
    /** Kafka dates an entry when it is stored, and a cluster's clock may be this far ahead of Kafka's. */
    private static final Duration CLOCK_LEAD = Duration.ofMinutes(10);

    private enum Period {
        DAY,
        MONTH
    }

    @Option(
            names = {"--guest", "--app"},
            paramLabel = "NAME",
            description = "Only what concerns this guest.")
    private @Nullable String appId;

    @Option(
            names = "--server",
            paramLabel = "NAME",
            description = "Only what concerns this server, as a source or as a target.")
    private @Nullable String serverId;

    @Mixin
    private TimeRange range;

    @Option(
            names = "--totals",
            arity = "0..1",
            fallbackValue = "day",
            paramLabel = "day|month",
            description = "Prints the totals of energy, money, CO2, moves and overload. Default: by day.")
    private @Nullable Period period;

    @Option(names = "--csv", description = "Prints the totals as CSV.")
    private boolean csv;

    @Option(names = "--json", description = "Prints a JSON object on each line.")
    private boolean json;

    @Override
    protected void run() {
        boolean totals = period != null || csv;
        require(!(csv && json), "give --csv or --json, not both");
        require(
                !totals || (appId == null && serverId == null),
                "totals are kept for a whole cluster, so they take neither --guest nor --server");
        long printed = totals ? printTotals() : printEntries();
        if (printed == 0) {
            terminal.say("The history of cluster " + cluster.id() + " has nothing that matches.");
        }
    }

    private long printEntries() {
        long startMs = range.start().toEpochMilli();
        long endMs = range.end().toEpochMilli();
        Predicate<HistoryEntry> wanted = HistorySearch.about(serverId, appId)
                .and(entry -> entry.getTimeMs() >= startMs && entry.getTimeMs() < endMs);
        Connection connection = cluster.kafka.connect();
        long printed = 0;
        try (TopicReader reader = new TopicReader(
                connection,
                List.of(connection.topics().history()),
                cluster.id(),
                range.start().minus(CLOCK_LEAD))) {
            while (!reader.caughtUp() && !terminal.closed()) {
                for (Object value : reader.poll(Duration.ofMillis(200))) {
                    if (value instanceof HistoryEntry entry && wanted.test(entry)) {
                        terminal.result(json ? JsonWriter.line(entry) : text(entry));
                        printed++;
                    }
                }
            }
        }
        return printed;
    }

    private static String text(HistoryEntry entry) {
        String label = entry.getOutcome() != null
                ? entry.getOutcome().name()
                : entry.getKind().name().toLowerCase(Locale.ROOT);
        String line = String.format(
                        Locale.ROOT,
                        "%s  %-11s  %s",
                        Units.time(entry.getTimeMs(), ZoneId.systemDefault()),
                        label,
                        entry.getText())
                + (entry.getDurationMs() == null ? "" : " After " + Units.span(entry.getDurationMs()) + ".")
                + (entry.getOperator() == null ? "" : " By " + entry.getOperator() + ".")
                + (entry.getDetail() == null ? "" : " (" + entry.getDetail() + ")");
        return line.replaceAll("\\p{Cc}+", " ");
    }

    private long printTotals() {
        Predicate<LocalDate> wanted = range.days();
        Connection connection = cluster.kafka.connect();
        Topics topics = connection.topics();
        PeriodTotals totals = new PeriodTotals();
        Consumer<Object> count = value -> Optional.ofNullable(
                        value instanceof ClusterStatus status
                                ? status.getToday()
                                : value instanceof DailyTotals day ? day : null)
                .filter(day -> wanted.test(LocalDate.parse(day.getDay())))
                .ifPresent(totals::add);
        // Today's totals are only in the latest status. Reading the status first means that no day is missed at
        // midnight.
        AtomicBoolean seen = new AtomicBoolean();
        for (Duration span : List.of(Duration.ofMinutes(2), Duration.ofDays(7))) {
            if (!seen.get()) {
                try (TopicReader reader = new TopicReader(
                        connection,
                        List.of(topics.status()),
                        cluster.id(),
                        Instant.now().minus(span))) {
                    reader.readStored(count.andThen(unused -> seen.set(true)));
                }
            }
        }
        try (TopicReader reader = new TopicReader(connection, List.of(topics.totals()), cluster.id(), Instant.EPOCH)) {
            reader.readStored(count);
        }
        List<DailyTotals> periods = period == Period.MONTH ? totals.byMonth() : totals.byDay();
        String periodName = period == Period.MONTH ? "month" : "day";
        if (json) {
            periods.forEach(each -> terminal.result(JsonWriter.line(each)));
        } else if (csv) {
            terminal.result(TotalsTable.csv(periods, periodName));
        } else if (!periods.isEmpty()) {
            terminal.table(TotalsTable.forReading(periods, periodName));
        }
        return periods.size();
    }
}
