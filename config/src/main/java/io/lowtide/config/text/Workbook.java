package io.lowtide.config.text;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.dhatim.fastexcel.reader.ReadableWorkbook;
import org.dhatim.fastexcel.reader.ReadingOptions;
import org.dhatim.fastexcel.reader.SheetVisibility;

/** An .xlsx file. It is open only while a sheet is read, since a folder may hold more files than can be open at once. */
public record Workbook(Path file, long packedBytes) {
    /** The text of a workbook's cells is held in memory. */
    private static final long MOST_TEXT_BYTES = 64L << 20;

    public static boolean is(Path file) {
        return !Sources.isArchive(file) && Sources.startsWith(file, "PK\3\4");
    }

    /** The visible sheets that hold anything. */
    static List<Source> sheetsOf(Path file) throws IOException {
        Workbook workbook = new Workbook(file, Files.size(file));
        List<Worksheet> sheets = parse(file.toString(), workbook::visibleSheets).stream()
                .filter(Worksheet::holdsAnything)
                .toList();
        if (sheets.isEmpty()) {
            throw new InputException(file.toString(), "the workbook is empty");
        }
        String stem = String.valueOf(file.getFileName()).replaceFirst("(?<=.)\\.\\w+$", "");
        return sheets.stream()
                .map(sheet -> sheet.source(sheets.size() == 1 ? stem : null))
                .toList();
    }

    private List<Worksheet> visibleSheets() throws IOException {
        checkSize();
        try (ReadableWorkbook book = open()) {
            return book.getSheets()
                    .filter(sheet -> sheet.getVisibility() == SheetVisibility.VISIBLE)
                    .map(sheet -> new Worksheet(this, sheet.getName()))
                    .toList();
        }
    }

    ReadableWorkbook open() throws IOException {
        return new ReadableWorkbook(file.toFile(), new ReadingOptions(true, true));
    }

    /** Runs a step of the parser, which reports damage by exceptions of many kinds. */
    static <T> T parse(String place, Callable<T> step) {
        try {
            return step.call();
        } catch (InputException e) {
            throw e;
        } catch (Exception | OutOfMemoryError e) {
            // A damaged cell reference can claim any amount of memory, which fails before it is used.
            throw new InputException(place, "it is damaged, or not an .xlsx workbook; save it as .xlsx or CSV");
        }
    }

    /** An archive may understate its sizes, so it is first unpacked only to count its bytes. */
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
}
