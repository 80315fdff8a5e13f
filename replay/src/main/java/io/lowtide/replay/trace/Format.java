package io.lowtide.replay.trace;

import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Source;
import io.lowtide.config.text.Table;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The layouts of traces. */
public enum Format {
    PLANETLAB,
    GOOGLE,
    BITBRAINS,
    MATERNA,
    AZURE,
    SACCT,
    PROMETHEUS,
    CSV,
    JSONL,
    RECORDING,
    /** Saved JSON replies of Proxmox's API. */
    PROXMOX;

    private static final Pattern PREAMBLE = Pattern.compile("(#|//|```).*\\R\\s*");
    private static final Pattern NMON = Pattern.compile("AAA[,\t](progname|command)[,\t]");
    private static final Pattern SACCT_IN_COLUMNS = Pattern.compile("(?m)^ *JobID(Raw)? .*\\R-{5}");
    private static final Pattern TIME_AND_MORE = Pattern.compile("(?i)\"?(time|timestamp|ts|date)\"?,");
    private static final Pattern OBJECTS = Pattern.compile("(\\[\\s*)?\\{");

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }

    /** Judges by the start of a file. */
    static Optional<Format> of(Source source, TableHints hints) {
        String head = source.head(4096).strip();
        if (NMON.matcher(head).lookingAt()) {
            throw new InputException(
                    source.at(1),
                    "it is from nmon, which Lowtide does not read; save its section CPU_ALL with real times as a CSV file with the header time,app,cpu_percent");
        }
        if (SACCT_IN_COLUMNS.matcher(head).find()) {
            throw new InputException(
                    source.at(1),
                    "it is from sacct, which cuts long cells short in this layout; save the output of '"
                            + SacctReader.COMMAND + "'");
        }
        // The JSON parser says best what is wrong with a comment or a fence above a document.
        Matcher preamble = PREAMBLE.matcher(head);
        if (!source.isSheet()
                && OBJECTS.matcher(head.substring(preamble.lookingAt() ? preamble.end() : 0))
                        .lookingAt()) {
            return Optional.of(
                    Pattern.compile("\"resultType\"|\"metric\"\\s*:\\s*\\{|\"errorType\"")
                                    .matcher(head)
                                    .find()
                            ? PROMETHEUS
                            : JSONL);
        }
        // Under such a header, 60,12 is a time and a figure, and no figure with a decimal comma.
        int width = hints.columns().isEmpty() && !TIME_AND_MORE.matcher(head).lookingAt() ? ListReader.width(head) : 0;
        if (width == 1
                || (width == 2
                        && !head.lines()
                                .limit(3)
                                .anyMatch(line ->
                                        line.toLowerCase(Locale.ROOT).matches(".*\\b(time\\w*|ts|date\\w*)\\b.*")))) {
            return Optional.of(width == 1 ? PLANETLAB : GOOGLE);
        }
        try (Table table = new Table(source)) {
            return table.header(row ->
                            TableReader.starts(row, hints) || AzureReader.isRow(row) || SacctReader.isHeader(row))
                    .map(row -> SacctReader.isHeader(row) && !hints.columns().containsKey(Role.TIME)
                            ? SACCT
                            : !hints.columns().isEmpty() || Layout.of(row).isPresent()
                                    ? CSV
                                    : GwaReader.isHeader(row)
                                            ? GwaReader.format(row)
                                            : AzureReader.isRow(row) ? AZURE : CSV);
        }
    }
}
