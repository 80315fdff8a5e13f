package io.lowtide.config.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.StandardCharsets;
import org.jspecify.annotations.Nullable;

/** Reads UTF-8, UTF-16 and Windows-1252 without being told which, and refuses what is not lines of text. */
final class TextDecoder extends Reader {
    static final int MOST_LINE_CHARS = 16 << 20;
    private static final String WINDOWS_1252 = windows1252();

    /** Western text has no more accented letters in a row, where Cyrillic, Greek and Asian code pages have. */
    private static final int MOST_ACCENTS_IN_A_ROW = 2;

    private final InputStream in;
    private final boolean exact;
    private final Source source;
    private final ByteBuffer bytes = ByteBuffer.allocate(8192).flip();
    private final CharBuffer chars = CharBuffer.allocate(8192).flip();
    private @Nullable CharsetDecoder decoder;
    private boolean ended;
    /** A JSON document may be one line of any length, since it is parsed as a stream. */
    private boolean json;

    private boolean begun;
    private long line = 1;
    private int lineChars;

    /** Where every name must be exact, another code page is refused and not read as Windows-1252. */
    TextDecoder(InputStream in, Source source, boolean exact) {
        this.in = in;
        this.exact = exact;
        this.source = source;
    }

    private static String windows1252() {
        byte[] all = new byte[256];
        for (int i = 0; i < all.length; i++) {
            all[i] = (byte) i;
        }
        return new String(all, Charset.forName("windows-1252"));
    }

    @Override
    public int read(char[] buffer, int offset, int length) throws IOException {
        while (!chars.hasRemaining()) {
            if (ended && !bytes.hasRemaining()) {
                return -1;
            }
            decode();
        }
        int count = Math.min(length, chars.remaining());
        chars.get(buffer, offset, count);
        for (int i = offset; i < offset + count; i++) {
            buffer[i] = checked(buffer[i]);
        }
        return count;
    }

    private char checked(char c) {
        if (c == '\n' || c == '\r') {
            line += c == '\n' ? 1 : 0;
            lineChars = 0;
        } else if (c == 0) {
            throw new InputException(source.at(line), "this is not a text file; save it as CSV or JSON Lines");
        } else if (!json && ++lineChars > MOST_LINE_CHARS) {
            throw new InputException(
                    source.at(line), "the line has over " + MOST_LINE_CHARS + " characters, which is the limit");
        }
        if (!begun && !Character.isWhitespace(c)) {
            begun = true;
            json = c == '{' || c == '[';
        }
        // A DOS end-of-file mark, or the byte-order mark of a second file that was appended.
        return c == 0x1a || c == 0xfeff ? ' ' : c;
    }

    private void decode() throws IOException {
        bytes.compact();
        int count = in.readNBytes(bytes.array(), bytes.position(), bytes.remaining());
        ended = count < bytes.remaining();
        bytes.position(bytes.position() + count).flip();
        if (decoder == null) {
            decoder = charset().newDecoder();
        }
        chars.clear();
        int afterAccent = -1;
        int accentsInARow = 0;
        while (decoder.decode(bytes, chars, ended).isError() && chars.hasRemaining()) {
            if (!decoder.charset().equals(UTF_8)) {
                throw new InputException(source.place(), "it is not valid UTF-16");
            }
            accentsInARow = chars.position() == afterAccent ? accentsInARow + 1 : 1;
            if (exact && accentsInARow > MOST_ACCENTS_IN_A_ROW) {
                throw new InputException(
                        source.at(line
                                + chars.flip().chars().filter(c -> c == '\n').count()),
                        "it is in a code page that cannot be recognised; save the file as UTF-8");
            }
            chars.put(WINDOWS_1252.charAt(Byte.toUnsignedInt(bytes.get())));
            afterAccent = chars.position();
        }
        chars.flip();
    }

    private Charset charset() {
        String magic = new String(bytes.array(), 0, Math.min(5, bytes.remaining()), StandardCharsets.ISO_8859_1);
        if (magic.equals("PAR1\u0015")) {
            throw new InputException(
                    source.place(),
                    "Parquet is not read; convert it, as with: duckdb -c \"COPY (FROM 'in.parquet') TO 'out.csv'\"");
        }
        if (magic.startsWith("\u00d0\u00cf\u0011\u00e0")) {
            throw new InputException(
                    source.place(),
                    "it is an .xls or an encrypted workbook; save it as .xlsx or CSV, without a password");
        }
        int start = bytes.remaining() < 2 ? 0 : Short.toUnsignedInt(bytes.getShort(0));
        if (start == 0xefbb && bytes.remaining() > 2) {
            bytes.position(3);
        } else if (start == 0xfffe || start == 0xfeff) {
            return StandardCharsets.UTF_16;
        } else if (start != 0 && (start < 0x100 || start % 0x100 == 0)) {
            return start < 0x100 ? StandardCharsets.UTF_16BE : StandardCharsets.UTF_16LE;
        }
        return UTF_8;
    }

    @Override
    public void close() throws IOException {
        in.close();
    }
}
