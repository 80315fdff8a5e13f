package io.lowtide.config.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;

/**
 * Reads UTF-16, or else UTF-8 in which each invalid byte is taken for Windows-1252.
 *
 * <p>Charset detectors go by the statistics of prose. Those of ICU4J, Tika and juniversalchardet each misread files
 * that are figures with a few names, such as those in {@code SourceTest}.
 */
final class TextDecoder extends Reader {
    private static final Charset WINDOWS_1252 = Charset.forName("windows-1252");

    private final InputStream in;
    private final int mostInvalidInARow;
    private final ByteBuffer bytes = ByteBuffer.allocate(8192).flip();
    private CharsetDecoder decoder = UTF_8.newDecoder();
    private boolean begun;
    private boolean ended;
    private int invalidInARow;

    /** A longer run of bytes that are not UTF-8 makes {@code read} throw a {@code CharacterCodingException}. */
    TextDecoder(InputStream in, int mostInvalidInARow) {
        this.in = in;
        this.mostInvalidInARow = mostInvalidInARow;
    }

    @Override
    public int read(char[] buffer, int offset, int length) throws IOException {
        CharBuffer chars = CharBuffer.wrap(buffer, offset, length);
        CoderResult result = decoder.decode(bytes, chars, ended);
        if (chars.position() > offset) {
            invalidInARow = 0;
            return chars.position() - offset;
        }
        if (result.isUnderflow()) {
            return fill() ? read(buffer, offset, length) : -1;
        }
        if (result.isOverflow() || !decoder.charset().equals(UTF_8) || ++invalidInARow > mostInvalidInARow) {
            result.throwException();
        }
        buffer[offset] = new String(new byte[] {bytes.get()}, WINDOWS_1252).charAt(0);
        return 1;
    }

    private boolean fill() throws IOException {
        if (ended) {
            return false;
        }
        bytes.compact();
        int count = in.readNBytes(bytes.array(), bytes.position(), bytes.remaining());
        ended = count < bytes.remaining();
        bytes.position(bytes.position() + count).flip();
        if (!begun) {
            begun = true;
            begin(new String(bytes.array(), 0, Math.min(5, count), ISO_8859_1));
        }
        return true;
    }

    /** UTF-16 shows by its byte-order mark, or by the zero byte of an ASCII character. */
    private void begin(String start) throws IOException {
        if (start.startsWith("PAR1\u0015")) {
            throw new IOException(
                    "Parquet is not read; convert it, as with: duckdb -c \"COPY (FROM 'in.parquet') TO 'out.csv'\"");
        } else if (start.startsWith("\u00d0\u00cf\u0011\u00e0")) {
            throw new IOException(
                    "it is an .xls or an encrypted workbook; save it as .xlsx or CSV, without a password");
        } else if (start.startsWith("\u00ef\u00bb\u00bf")) {
            bytes.position(3);
        } else if (start.startsWith("\u00ff\u00fe") || start.startsWith("\u00fe\u00ff")) {
            decoder = UTF_16.newDecoder();
        } else if (start.length() > 1 && (start.charAt(0) == 0) != (start.charAt(1) == 0)) {
            decoder = (start.charAt(0) == 0 ? UTF_16BE : UTF_16LE).newDecoder();
        }
    }

    @Override
    public void close() throws IOException {
        in.close();
    }
}
