package io.lowtide.config.text;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDateTime;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.dhatim.fastexcel.Worksheet;

/** Writes workbooks for tests. A Double is formatted as a percentage. */
public final class TestWorkbooks {
    private TestWorkbooks() {}

    public static Path write(Path folder, Map<String, List<List<Object>>> sheets) throws IOException {
        Path file = folder.resolve("book.xlsx");
        try (OutputStream out = Files.newOutputStream(file);
                org.dhatim.fastexcel.Workbook book = new org.dhatim.fastexcel.Workbook(out, "test", "1.0")) {
            new TreeMap<>(sheets).forEach((name, rows) -> {
                Worksheet sheet = book.newWorksheet(name);
                IntStream.range(0, rows.size())
                        .forEach(row -> IntStream.range(0, rows.get(row).size())
                                .forEach(column ->
                                        put(sheet, row, column, rows.get(row).get(column))));
            });
        }
        return file;
    }

    private static void put(Worksheet sheet, int row, int column, Object value) {
        if (value instanceof LocalDateTime time) {
            sheet.value(row, column, time);
            sheet.style(row, column).format("dd/mm/yyyy hh:mm").set();
        } else if (value instanceof Number number) {
            sheet.value(row, column, number);
            sheet.style(row, column)
                    .format(value instanceof Double ? "0.0%" : "#,##0")
                    .set();
        } else {
            sheet.value(row, column, value.toString());
        }
    }

    /** Replaces text in the XML of a sheet, which is counted from 1. */
    public static void damage(Path file, int sheet, String intact, String damaged) throws IOException {
        try (FileSystem zip = FileSystems.newFileSystem(file)) {
            Path xml = zip.getPath("xl/worksheets/sheet" + sheet + ".xml");
            Files.writeString(xml, Files.readString(xml).replace(intact, damaged));
        }
    }
}
