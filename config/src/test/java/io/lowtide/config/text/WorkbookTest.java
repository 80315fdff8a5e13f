package io.lowtide.config.text;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDateTime;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WorkbookTest {
    @TempDir
    Path folder;

    private static List<Row> rows(Path file) {
        try (Sources sheets = Sources.tablesIn(file);
                Table table = new Table(sheets.list().get(0))) {
            return Stream.iterate(table.next(), Objects::nonNull, row -> table.next())
                    .toList();
        }
    }

    @Test
    void cellsAreReadAsTheyAreShownWhateverSeparatorsTheyHold() throws IOException {
        Path file = TestWorkbooks.write(
                folder,
                Map.of("Use", List.of(List.of(LocalDateTime.of(2026, 3, 2, 9, 0), 0.07, 8192, " \"a\"; b,\nc "))));
        assertThat(rows(file).get(0).cells()).containsExactly("2026-03-02T09:00:00", "7%", "8192", "\"a\"; b, c");
    }

    @Test
    void aWorkbookIsOpenOnlyWhileItsRowsAreRead() throws IOException {
        Path file = TestWorkbooks.write(folder, Map.of("Use", List.of(List.of(1))));
        try (Sources sheets = Sources.tablesIn(file)) {
            assertThat(sheets.list().get(0).head(10)).isEqualTo("1\n");
            Files.delete(file);
            assertThatThrownBy(() -> sheets.list().get(0).head(10)).hasMessageStartingWith(file.toString());
        }
    }

    @Test
    void anErrorNamesTheSheetAndTheRowThatAPersonSees() throws IOException {
        Path file =
                TestWorkbooks.write(folder, Map.of("Use", List.of(List.of("a"), List.of(), List.of(), List.of("b"))));
        assertThat(rows(file).get(1).error("wrong")).hasMessage(file + ", sheet Use, line 4: wrong");
    }

    @Test
    void damageIsPlacedOnItsSheetAndRow() throws IOException {
        Path file = TestWorkbooks.write(folder, Map.of("Use", List.of(List.of(1), List.of(2), List.of(777))));
        TestWorkbooks.damage(file, 1, "777</v>", "777</w>");
        assertThatThrownBy(() -> rows(file)).hasMessageStartingWith(file + ", sheet Use, line 3: it is damaged");
    }

    @Test
    void theOnlySheetThatHoldsAnythingIsNamedAfterItsFile() throws IOException {
        Path file = TestWorkbooks.write(folder, Map.of("Empty", List.of(List.of("")), "Use", List.of(List.of(1))));
        try (Sources sheets = Sources.tablesIn(file)) {
            assertThat(sheets.list()).extracting(Source::name).containsExactly("book");
        }
    }

    @Test
    void aSheetAsTextKeepsItsRowsAndColumnsApart() throws IOException {
        Path file = TestWorkbooks.write(folder, Map.of("Use", List.of(List.of(12, 34), List.of(), List.of("é\tb"))));
        try (Sources sheets = Sources.tablesIn(file)) {
            assertThat(sheets.list().get(0).head(100)).isEqualTo("12\t34\n\né b\n");
        }
    }

    @Test
    void decimalCommasInTextCellsSettleTheStyleOfNumbers() throws IOException {
        Path file = TestWorkbooks.write(folder, Map.of("Use", List.of(List.of("a", "12,5", "4.096"))));
        try (Sources sheets = Sources.tablesIn(file);
                Table table = new Table(sheets.list().get(0))) {
            assertThat(table.dialect().forSizes(Numbers.EITHER)).isEqualTo(Numbers.COMMA);
        }
    }

    @Test
    void aWorkbookThatUnpacksTooFarIsRefused() throws IOException {
        Path file = folder.resolve("bomb.xlsx");
        try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(file))) {
            zip.putNextEntry(new ZipEntry("xl/worksheets/sheet1.xml"));
            for (int mib = 0; mib < 100; mib++) {
                zip.write(new byte[1 << 20]);
            }
        }
        assertThatThrownBy(() -> rows(file)).isInstanceOf(InputException.class).hasMessageContaining("times");
    }
}
