package io.lowtide.config.text;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TableTest {
    private static Table table(String text) {
        return new Table(new Source("t", "t", () -> new ByteArrayInputStream(text.getBytes(UTF_8))));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "app,cpu\n\"a; b\",\"1,5\"\n",
                "app;cpu\r\n\"a; b\";1,5\r\n",
                "app\tcpu\na; b\t1,5\n",
                "app | cpu\n\"a; b\" | 1,5 | |\n",
                "sep=|\napp|cpu\na; b|1,5"
            })
    void theSeparatorIsToldFromTextAndDecimalCommas(String text) {
        try (Table table = table(text)) {
            assertThat(table.header(row -> row.cells().equals(List.of("app", "cpu"))))
                    .isPresent();
            assertThat(table.next().cells()).containsExactly("a; b", "1,5");
            assertThat(table.next()).isNull();
            assertThat(table.dialect().forSizes(Numbers.EITHER)).isEqualTo(Numbers.COMMA);
        }
    }

    @Test
    void aRowKnowsItsLineDespiteCommentsEmptyRowsAndBreaksInCells() {
        try (Table table = table("# exported\n\"a\nb\",1\n\n,\nc,2\n")) {
            assertThat(Stream.iterate(table.next(), Objects::nonNull, row -> table.next()))
                    .extracting(Row::line)
                    .containsExactly(2L, 6L);
        }
    }

    @ParameterizedTest
    @CsvSource({"19, true", "20, false"})
    void aHeaderIsLookedForInTheFirstTwentyRows(int titleRows, boolean found) {
        try (Table table = table("title\n".repeat(titleRows) + "app,cpu\n")) {
            assertThat(table.header(row -> row.cells().size() == 2).isPresent()).isEqualTo(found);
        }
    }

    @Test
    void anUnclosedQuoteIsRefusedByTheLineThatOpensIt() {
        try (Table table = table("app,cpu\n\"a,1\n" + "b,2\n".repeat(20_000))) {
            table.next();
            assertThatThrownBy(table::next).hasMessageStartingWith("t, line 2: the row has an unclosed quote");
        }
    }
}
