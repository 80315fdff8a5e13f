package io.lowtide.config.text;

import static java.util.Objects.requireNonNullElse;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.Writer;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.time.format.DateTimeFormatter;
import java.util.Arrays;
import java.util.Collections;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.dhatim.fastexcel.reader.Cell;
import org.dhatim.fastexcel.reader.ReadableWorkbook;
import org.dhatim.fastexcel.reader.ReadingOptions;
import org.dhatim.fastexcel.reader.Sheet;
import org.dhatim.fastexcel.reader.SheetVisibility;
import org.jspecify.annotations.Nullable;

/** Turns the sheets of an .xlsx file into CSV in temporary files, so that every reader of tables can read them. */
public final class Workbook {
    /** The text of a workbook's cells is held in memory. */
    private static final long MOST_TEXT_BYTES = 64L << 20;

    private static final int MOST_ROWS = 1 << 20;
    private static final Pattern LITERALS = Pattern.compile("\"[^\"]*\"|\\[[^]]*]|\\\\.|(?i:general)");
    private static final Set<Integer> BUILT_IN_DATES = Set.of(14, 15, 16, 17, 22);
    private static final Set<Integer> BUILT_IN_PERCENTS = Set.of(9, 10);

    private final Path file;
    private final long packedBytes;
    private long writtenChars;

    private Workbook(Path file) throws IOException {
        this.file = file;
        packedBytes = Files.size(file);
    }

    /** A workbook's visible sheets that hold anything, or any other file as it is. Throws {@link InputException}. */
    public static List<Source> tables(Path file) {
        try {
            return is(file) ? new Workbook(file).sheets() : List.of(Source.of(file));
        } catch (IOException e) {
            throw InputException.of(file.toString(), e);
        }
    }

    public static boolean is(Path file) {
        if (!Files.isRegularFile(file) || Sources.isArchive(file)) {
            return false;
        }
        try (InputStream in = Files.newInputStream(file)) {
            return Arrays.equals(in.readNBytes(4), new byte[] {'P', 'K', 3, 4});
        } catch (IOException e) {
            throw InputException.of(file.toString(), e);
        }
    }

    private List<Source> sheets() {
        Map<String, Path> written = new LinkedHashMap<>();
        try {
            checkSize();
            try (ReadableWorkbook book = new ReadableWorkbook(file.toFile(), new ReadingOptions(true, true))) {
                for (Sheet sheet : book.getSheets()
                        .filter(each -> each.getVisibility() == SheetVisibility.VISIBLE)
                        .toList()) {
                    write(sheet, book.isDate1904()).ifPresent(csv -> written.put(sheet.getName(), csv));
                }
            }
        } catch (InputException e) {
            throw e;
        } catch (IOException | RuntimeException | OutOfMemoryError e) {
            // A damaged cell reference can claim any amount of memory, which fails before it is used.
            throw new InputException(
                    file.toString(), "it is damaged, or not an .xlsx workbook; save it as .xlsx or CSV");
        }
        if (written.isEmpty()) {
            throw new InputException(file.toString(), "the workbook is empty");
        }
        String stem = String.valueOf(file.getFileName()).replaceFirst("(?<=.)\\.\\w+$", "");
        return written.entrySet().stream()
                .map(sheet -> new Source(
                        written.size() == 1 ? stem : sheet.getKey(),
                        file + ", sheet " + sheet.getKey(),
                        () -> new BufferedInputStream(Files.newInputStream(sheet.getValue()))))
                .toList();
    }

    /** An archive may understate its sizes, so it is unpacked once, to nowhere, before anything is kept. */
    private void checkSize() throws IOException {
        try (ZipFile zip = new ZipFile(file.toFile(), Charset.forName("IBM437"))) {
            long total = 0;
            byte[] buffer = new byte[1 << 16];
            for (ZipEntry entry : Collections.list(zip.entries())) {
                DecompressionLimit.check(total + entry.getSize(), packedBytes, file.toString());
                long start = total;
                try (InputStream in = zip.getInputStream(entry)) {
                    for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
                        total += count;
                        DecompressionLimit.check(total, packedBytes, file.toString());
                    }
                }
                if (total - start > MOST_TEXT_BYTES && !entry.getName().contains("worksheets/")) {
                    throw new InputException(
                            file.toString(), "its text takes over 64 MiB, which is the limit; save it as CSV");
                }
            }
        }
    }

    /** Each row goes on the line of its number, so that a message names the row that a person sees. */
    private Optional<Path> write(Sheet sheet, boolean from1904) throws IOException {
        Path csv = Files.createTempFile("lowtide-sheet", ".csv");
        csv.toFile().deleteOnExit();
        int line = 1;
        boolean any = false;
        try (Writer out = Files.newBufferedWriter(csv);
                Stream<org.dhatim.fastexcel.reader.Row> rows = sheet.openStream()) {
            for (Iterator<org.dhatim.fastexcel.reader.Row> all = rows.iterator(); all.hasNext(); ) {
                org.dhatim.fastexcel.reader.Row row = all.next();
                StringBuilder text =
                        new StringBuilder("\n".repeat(Math.max(0, Math.min(MOST_ROWS, row.getRowNum()) - line)));
                line = Math.max(line, row.getRowNum()) + 1;
                for (int column = 0; column < row.getCellCount(); column++) {
                    String cell = text(row.getCell(column), from1904);
                    any |= !cell.isEmpty();
                    text.append(column == 0 ? "" : ",").append(cell);
                }
                writtenChars += text.length() + 1;
                DecompressionLimit.check(writtenChars, packedBytes, file.toString());
                out.append(text).append('\n');
            }
        }
        return any ? Optional.of(csv) : Optional.empty();
    }

    private static String text(@Nullable Cell cell, boolean from1904) {
        Object value = cell == null ? null : cell.getValue();
        if (cell == null || value == null) {
            return "";
        }
        if (!(value instanceof BigDecimal exact)) {
            String plain = value.toString().replaceAll("\\R", " ");
            return plain.chars().anyMatch(c -> ",\";|\t".indexOf(c) >= 0)
                    ? '"' + plain.replace("\"", "\"\"") + '"'
                    : plain;
        }
        double number = exact.doubleValue();
        int formatId = requireNonNullElse(cell.getDataFormatId(), 0);
        String format = formatId == 0
                ? ""
                : LITERALS.matcher(requireNonNullElse(cell.getDataFormatString(), ""))
                        .replaceAll("")
                        .toLowerCase(Locale.ROOT);
        if ((BUILT_IN_DATES.contains(formatId) || format.contains("y") || format.contains("d"))
                && number >= 0
                && number < 1e6) {
            LocalDate origin = from1904 ? LocalDate.of(1904, 1, 1) : LocalDate.of(1899, 12, 30);
            return DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(
                    origin.atStartOfDay().plusSeconds(Math.round(number * 86_400)));
        }
        return BUILT_IN_PERCENTS.contains(formatId) || format.contains("%")
                ? number(100 * number) + "%"
                : number(number);
    }

    /** With the 15 digits that a spreadsheet shows, so that a sum's last bits make no figure of their own. */
    private static String number(double value) {
        return value != 0 && (Math.abs(value) < 1e-9 || Math.abs(value) > 1e20)
                ? Double.toString(value)
                : new BigDecimal(value)
                        .round(new MathContext(15))
                        .stripTrailingZeros()
                        .toPlainString();
    }
}
