package io.lowtide.config.text;

import java.io.FilterReader;
import java.io.IOException;
import java.io.Reader;
import java.nio.charset.CharacterCodingException;

/** Refuses what is not lines of text, and names the line. */
final class TextCheck extends FilterReader {
    static final int MOST_LINE_CHARS = 16 << 20;

    private final Source source;

    /** Its reader holds no whole line, so the limit is on each stretch without a comma. */
    private final boolean streamed;

    private long line = 1;
    private int lineChars;

    TextCheck(Reader in, Source source, boolean streamed) {
        super(in);
        this.streamed = streamed;
        this.source = source;
    }

    @Override
    public int read(char[] buffer, int offset, int length) throws IOException {
        try {
            int count = in.read(buffer, offset, length);
            for (int i = offset; i < offset + count; i++) {
                buffer[i] = checked(buffer[i]);
            }
            return count;
        } catch (CharacterCodingException e) {
            throw new InputException(source.at(line), "its encoding cannot be recognised; save the file as UTF-8");
        }
    }

    private char checked(char c) {
        if (c == '\n' || c == '\r' || (streamed && c == ',')) {
            line += c == '\n' ? 1 : 0;
            lineChars = 0;
        } else if (c == 0) {
            throw new InputException(source.at(line), "this is not a text file; save it as CSV or JSON Lines");
        } else if (++lineChars > MOST_LINE_CHARS) {
            throw new InputException(
                    source.at(line), "the line has over " + MOST_LINE_CHARS + " characters, which is the limit");
        }
        // A DOS end-of-file mark, or the byte-order mark of a second file that was appended.
        return c == 0x1a || c == 0xfeff ? ' ' : c;
    }
}
