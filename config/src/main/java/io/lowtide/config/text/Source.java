package io.lowtide.config.text;

import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;

/**
 * A file, or an entry of an archive, unpacked as it is read.
 *
 * @param name its own name, without {@code .gz}
 * @param place how a message names it
 */
public record Source(String name, String place, Opener opener) {
    /** Opens the bytes. */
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

    public BufferedReader text() throws IOException {
        return new BufferedReader(new TextDecoder(opener.open(), this, false));
    }

    /** All of a small file of settings or commands. */
    public String wholeText(int mostChars) {
        String text = head(mostChars + 1, true);
        if (text.length() > mostChars) {
            throw new InputException(place, "it has over " + mostChars + " characters, which is the limit");
        }
        return text;
    }

    /** Up to this many characters from the start. */
    public String head(int chars) {
        return head(chars, false);
    }

    private String head(int chars, boolean exact) {
        try (Reader text = new TextDecoder(opener.open(), this, exact)) {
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
