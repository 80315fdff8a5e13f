package io.lowtide.config.text;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SourceTest {
    private static final List<String> NAMES =
            List.of("café", "produção", "müller", "größe", "Ærø", "Åsa", "coût€", "l’été");

    private static Source source(byte[] bytes) {
        return new Source("t", "t", () -> new ByteArrayInputStream(bytes));
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16", "x-UTF-16LE-BOM", "UTF-16LE", "UTF-16BE", "windows-1252"})
    void aNameIsReadRightAloneAmongFiguresAndAfterManyRows(String charset) {
        for (String name : NAMES) {
            for (String text : List.of(
                    name,
                    "applications:\n  " + name + ": {pinned: true}\n",
                    "time,app,cpu_percent\n1773482400," + name + ",10.5\n",
                    "1773482400,db,20\n".repeat(8000) + "1773482400," + name + ",10.5\n")) {
                assertThat(source(text.getBytes(Charset.forName(charset))).wholeText(1 << 20))
                        .isEqualTo(text);
            }
        }
    }

    @Test
    void charactersThatStraddleTwoBuffersStayWhole() {
        String text = "é€😀".repeat(20_000);
        assertThat(source(("\ufeff" + text).getBytes(UTF_8)).wholeText(1 << 20)).isEqualTo(text);
    }

    @Test
    void rowsThatAnotherProgramAppendedKeepTheirOwnEncoding() throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        bytes.write("café\n".getBytes(UTF_8));
        bytes.write("café\n".getBytes(Charset.forName("windows-1252")));
        assertThat(source(bytes.toByteArray()).wholeText(100)).isEqualTo("café\ncafé\n");
    }

    @Test
    void brokenUtf16IsRefusedByItsLine() {
        assertThatThrownBy(() -> source(new byte[] {'a', 0, '\n', 0, 'b'}).head(100))
                .hasMessageStartingWith("t, line 2: its encoding cannot be recognised");
    }

    @Test
    void aLineMayHaveAnyLengthOnlyWhereItIsNotHeldWhole() {
        Source json = source(("[" + "1234567,".repeat(17 << 17) + "0]").getBytes(UTF_8));
        Json.read(json, parser -> {
            parser.nextToken();
            assertThat(parser.skipChildren().nextToken()).isNull();
        });
        assertThatThrownBy(() -> Json.read(json, Json::tree)).hasMessageStartingWith("t, line 1: the value has over");
        assertThatThrownBy(() -> json.text().readLine()).hasMessageStartingWith("t, line 1: the line has over");
    }

    @Test
    void aTypedLineIsRefusedAtItsLimitAndTheNextIsRead() throws IOException {
        LineReader lines =
                new LineReader(new ByteArrayInputStream("1234\r\n123456789\r\n\nend".getBytes(UTF_8)), "t", 4);
        assertThat(lines.next()).isEqualTo("1234");
        assertThatThrownBy(lines::next).hasMessage("t, line 2: the line has over 4 characters, which is the limit");
        assertThat(lines.next()).isEmpty();
        assertThat(lines.next()).isEqualTo("end");
        assertThat(lines.number()).isEqualTo(4);
        assertThat(lines.next()).isNull();
    }

    @Test
    void parquetIsRefusedWithAWayToConvertIt() {
        assertThatThrownBy(() -> source("PAR1\025\0\0PAR1".getBytes(UTF_8)).head(100))
                .isInstanceOf(InputException.class)
                .hasMessageContainingAll("Parquet", "duckdb");
    }

    @Test
    void anOldWorkbookIsRefusedByName() {
        assertThatThrownBy(() -> source(new byte[] {(byte) 0xd0, (byte) 0xcf, 0x11, (byte) 0xe0, 0})
                        .head(100))
                .hasMessageStartingWith("t: it is an .xls");
    }
}
