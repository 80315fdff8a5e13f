package io.lowtide.cli;

import java.util.List;
import org.dhatim.fastexcel.Workbook;
import org.dhatim.fastexcel.Worksheet;

final class Sheets {
    private Sheets() {}

    /** The rows are cells with commas between them. */
    static void add(Workbook book, String name, List<String> rows) {
        Worksheet sheet = book.newWorksheet(name);
        for (int row = 0; row < rows.size(); row++) {
            String[] cells = rows.get(row).split(",");
            for (int column = 0; column < cells.length; column++) {
                if (cells[column].matches("\\d+")) {
                    sheet.value(row, column, Long.parseLong(cells[column]));
                } else {
                    sheet.value(row, column, cells[column]);
                }
            }
        }
    }
}
