package io.lowtide.config.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import org.jspecify.annotations.Nullable;

/** Reads lines as they are typed or piped in, and holds no more of one than its limit. */
public final class LineReader {
    private final Reader in;
    private final String place;
    private final int mostChars;
    private long number;
    private boolean afterReturn;
    private boolean inRefusedLine;

    public LineReader(InputStream in, String place, int mostChars) {
        this.in = new BufferedReader(new InputStreamReader(in, UTF_8));
        this.place = place;
        this.mostChars = mostChars;
    }

    /** The next line, or null at the end. Throws {@link InputException} at the limit, and then goes on after that line. */
    public @Nullable String next() throws IOException {
        StringBuilder line = new StringBuilder();
        number++;
        for (int c = in.read(); c >= 0; c = in.read()) {
            boolean endsPair = afterReturn && c == '\n';
            afterReturn = c == '\r';
            if (endsPair) {
                continue;
            }
            boolean endsLine = c == '\n' || c == '\r';
            if (inRefusedLine) {
                inRefusedLine = !endsLine;
            } else if (endsLine) {
                return line.toString();
            } else if (line.length() < mostChars) {
                line.append((char) c);
            } else {
                inRefusedLine = true;
                throw new InputException(
                        place + ", line " + number,
                        "the line has over " + mostChars + " characters, which is the limit");
            }
        }
        return line.isEmpty() ? null : line.toString();
    }

    /** The number of the line that was last returned or refused. */
    public long number() {
        return number;
    }
}
