package io.lowtide.config.text;

import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * A file, an entry of an archive or a workbook's sheet, unpacked as it is read.
 *
 * @param name its own name, without {@code .gz}
 * @param place how a message names it
 * @param sheet null unless it is a workbook's sheet, which has rows and text but no bytes
 */
public record Source(
        String name, String place, Opener opener, @Nullable Worksheet sheet) {
    /** Western text has at most this many accented letters in a row. Cyrillic, Greek and Asian text has more. */
    private static final int MOST_ACCENTS_IN_A_ROW = 2;

    public Source(String name, String place, Opener opener) {
        this(name, place, opener, null);
    }

    public interface Opener {
        InputStream open() throws IOException;
    }

    public static Source of(Path file) {
        return of(String.valueOf(file.getFileName()), file.toString(), () -> Files.newInputStream(file));
    }

    static Source of(String name, String place, Opener packed) {
        return new Source(
                name.toLowerCase(Locale.ROOT).endsWith(".gz") ? name.substring(0, name.length() - 3) : name,
                place,
                () -> {
                    InputStream bytes = new BufferedInputStream(packed.open());
                    try {
                        bytes.mark(2);
                        boolean gzip = bytes.read() == 0x1f && bytes.read() == 0x8b;
                        bytes.reset();
                        return gzip ? DecompressionLimit.gzip(bytes, place) : bytes;
                    } catch (IOException | RuntimeException e) {
                        bytes.close();
                        throw e;
                    }
                });
    }

    public String at(long line) {
        return place + ", line " + line;
    }

    public boolean isSheet() {
        return sheet != null;
    }

    public BufferedReader text() throws IOException {
        return text(Integer.MAX_VALUE, false);
    }

    /** For a reader that never holds a whole line, such as one of JSON. Only here may a line have any length. */
    Reader stream() throws IOException {
        return text(Integer.MAX_VALUE, true);
    }

    private BufferedReader text(int mostAccentsInARow, boolean streamed) throws IOException {
        return new BufferedReader(new TextCheck(
                sheet != null ? sheet.text() : new TextDecoder(opener.open(), mostAccentsInARow), this, streamed));
    }

    /** All of a small file of settings. Its names must be exact, so a code page that is not Western is refused. */
    public String wholeText(int mostChars) {
        String text = head(mostChars + 1, MOST_ACCENTS_IN_A_ROW);
        if (text.length() > mostChars) {
            throw new InputException(place, "it has over " + mostChars + " characters, which is the limit");
        }
        return text;
    }

    /** Up to this many characters from the start. */
    public String head(int chars) {
        return head(chars, Integer.MAX_VALUE);
    }

    private String head(int chars, int mostAccentsInARow) {
        try (Reader text = text(mostAccentsInARow, true)) {
            StringBuilder head = new StringBuilder();
            char[] buffer = new char[2048];
            for (int count = 0; count >= 0 && head.length() < chars; count = text.read(buffer)) {
                head.append(buffer, 0, count);
            }
            return head.substring(0, Math.min(chars, head.length()));
        } catch (IOException e) {
            throw InputException.of(place, e);
        }
    }
}
