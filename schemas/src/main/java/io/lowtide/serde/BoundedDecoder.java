package io.lowtide.serde;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.lowtide.event.Limits;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.apache.avro.io.BinaryDecoder;
import org.apache.avro.io.Decoder;
import org.apache.avro.io.DecoderFactory;
import org.apache.avro.util.Utf8;
import org.jspecify.annotations.Nullable;

/** Refuses any length that the remaining bytes cannot hold, before Avro allocates room for it. */
public final class BoundedDecoder extends Decoder {
    private final Decoder in;
    private final int length;
    private long items;

    BoundedDecoder(byte[] bytes, int offset) {
        length = bytes.length - offset;
        in = DecoderFactory.get().binaryDecoder(bytes, offset, length, null);
    }

    private BoundedDecoder(Decoder in, int length) {
        this.in = in;
        this.length = length;
    }

    /** Reads one event from a stream, within the limit on an event's size. */
    public static Decoder over(Decoder in) {
        return new BoundedDecoder(in, Limits.EVENT_BYTES);
    }

    boolean atEnd() throws IOException {
        return ((BinaryDecoder) in).isEnd();
    }

    private long counted(long count) throws IOException {
        items += count;
        if (count < 0 || count > length || items > length) {
            throw new IOException("it claims " + count + " items in " + length + " bytes");
        }
        return count;
    }

    private byte[] sized() throws IOException {
        long size = in.readLong();
        if (size < 0 || size > length) {
            throw new IOException("it claims a field of " + size + " bytes in " + length);
        }
        byte[] bytes = new byte[(int) size];
        in.readFixed(bytes);
        return bytes;
    }

    @Override
    public void readNull() {}

    @Override
    public boolean readBoolean() throws IOException {
        return in.readBoolean();
    }

    @Override
    public int readInt() throws IOException {
        return in.readInt();
    }

    @Override
    public long readLong() throws IOException {
        return in.readLong();
    }

    @Override
    public float readFloat() throws IOException {
        return in.readFloat();
    }

    @Override
    public double readDouble() throws IOException {
        return in.readDouble();
    }

    @Override
    public Utf8 readString(@Nullable Utf8 old) throws IOException {
        return new Utf8(sized());
    }

    @Override
    public String readString() throws IOException {
        return new String(sized(), UTF_8);
    }

    @Override
    public void skipString() throws IOException {
        in.skipString();
    }

    @Override
    public ByteBuffer readBytes(@Nullable ByteBuffer old) throws IOException {
        return ByteBuffer.wrap(sized());
    }

    @Override
    public void skipBytes() throws IOException {
        in.skipBytes();
    }

    @Override
    public void readFixed(byte[] bytes, int start, int size) throws IOException {
        in.readFixed(bytes, start, size);
    }

    @Override
    public void skipFixed(int size) throws IOException {
        in.skipFixed(size);
    }

    @Override
    public int readEnum() throws IOException {
        return in.readEnum();
    }

    @Override
    public long readArrayStart() throws IOException {
        return counted(in.readArrayStart());
    }

    @Override
    public long arrayNext() throws IOException {
        return counted(in.arrayNext());
    }

    @Override
    public long skipArray() throws IOException {
        return counted(in.skipArray());
    }

    @Override
    public long readMapStart() throws IOException {
        return counted(in.readMapStart());
    }

    @Override
    public long mapNext() throws IOException {
        return counted(in.mapNext());
    }

    @Override
    public long skipMap() throws IOException {
        return counted(in.skipMap());
    }

    @Override
    public int readIndex() throws IOException {
        return in.readIndex();
    }
}
