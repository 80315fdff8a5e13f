package io.lowtide.config.text;

import static java.util.Objects.requireNonNull;

import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.CsvRecord;
import de.siegmar.fastcsv.reader.CsvRecordHandler;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The rows of a CSV file, whatever its separator. */
final class CsvRows implements Table.Rows {
    private static final Pattern QUOTED = Pattern.compile("\"[^\"]*+\"");
    private static final Pattern DECLARED = Pattern.compile("(?i)\\s*\"?sep=([,;|\t])");

    private final Source source;
    private final Dialect dialect;
    private final CsvReader<CsvRecord> reader;
    private final Iterator<CsvRecord> records;
    private long line;

    CsvRows(Source source) throws IOException {
        this.source = source;
        String head = source.head(Dialect.HEAD_CHARS);
        char separator = detect(head);
        dialect = Dialect.of(separator, head);
        reader = CsvReader.builder()
                .fieldSeparator(separator)
                .allowExtraFields(true)
                .allowMissingFields(true)
                .trimWhitespacesAroundQuotes(separator != '\t')
                .build(
                        CsvRecordHandler.builder()
                                .maxFields(Table.MOST_COLUMNS)
                                .maxFieldSize(65_536)
                                .build(),
                        source.text());
        records = reader.iterator();
    }

    /** A comma may be a decimal mark, so another separator wins if about as many lines have it. */
    private static char detect(String head) {
        Matcher declared = DECLARED.matcher(head);
        if (declared.lookingAt()) {
            return declared.group(1).charAt(0);
        }
        List<String> lines = head.lines()
                .filter(text -> !text.isBlank() && !text.startsWith("#"))
                .limit(50)
                .map(text ->
                        QUOTED.matcher(text).replaceAll("x").replace(",\t", ",").strip())
                .toList();
        char best = ',';
        long most = 0;
        for (char candidate : new char[] {';', '\t', '|', ','}) {
            long count =
                    lines.stream().filter(text -> text.indexOf(candidate) >= 0).count();
            if (2 * count > 3 * most) {
                best = candidate;
                most = count;
            }
        }
        return separatorOfHeaderWithout(best, lines).orElse(best);
    }

    /** The commonest separator may be mere text in some cells. The real one is then as frequent in the header as in each row. */
    private static Optional<Character> separatorOfHeaderWithout(char likeliest, List<String> lines) {
        long header =
                lines.stream().takeWhile(text -> text.indexOf(likeliest) < 0).count() - 1;
        return Stream.of('\t', '|', ',')
                .filter(other -> header >= 0 && likeliest != ',')
                .filter(other -> {
                    Set<Long> counts = lines.stream()
                            .skip(header)
                            .limit(10)
                            .map(text -> text.chars().filter(c -> c == other).count())
                            .collect(Collectors.toSet());
                    return counts.size() == 1 && !counts.contains(0L);
                })
                .findFirst();
    }

    @Override
    public Dialect dialect() {
        return dialect;
    }

    @Override
    public @Nullable Row next() {
        try {
            if (!records.hasNext()) {
                return null;
            }
            CsvRecord record = records.next();
            line = record.getStartingLineNumber();
            return new Row(source, line, record.getFields());
        } catch (UncheckedIOException e) {
            throw InputException.of(source.at(line + 1), requireNonNull(e.getCause()));
        } catch (CsvParseException e) {
            if (e.getCause() instanceof InputException cause) {
                throw cause;
            }
            throw new InputException(
                    source.at(line + 1),
                    "the row has an unclosed quote, or passes the limit of " + Table.MOST_COLUMNS
                            + " columns or 65536 characters a cell");
        }
    }

    @Override
    public void close() throws IOException {
        reader.close();
    }
}
