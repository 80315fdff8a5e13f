package io.lowtide.replay.input;

import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.function.LongSupplier;
import java.util.zip.GZIPInputStream;

/** Refuses data that unpacks to far more than any real trace does. */
final class Unpacked extends FilterInputStream {
    static final long FREE_BYTES = 64L << 20;
    static final int MOST_RATIO = 200;

    private final LongSupplier packedBytes;
    private final String place;
    private long count;

    Unpacked(InputStream unpacked, LongSupplier packedBytes, String place) {
        super(unpacked);
        this.packedBytes = packedBytes;
        this.place = place;
    }

    static InputStream gzip(InputStream packed, String place) throws IOException {
        Unpacked counted = new Unpacked(packed, () -> Long.MAX_VALUE / MOST_RATIO, place);
        return new Unpacked(new GZIPInputStream(counted, 8192), () -> counted.count, place);
    }

    static void check(long unpackedBytes, long packedBytes, String place) {
        if (unpackedBytes > Math.max(FREE_BYTES, MOST_RATIO * packedBytes)) {
            throw new InputException(
                    place,
                    "it unpacks to over 64 MiB and over " + MOST_RATIO
                            + " times its size, which is the limit; unpack it first");
        }
    }

    @Override
    public int read(byte[] buffer, int offset, int length) throws IOException {
        int read = in.read(buffer, offset, length);
        count += Math.max(0, read);
        check(count, packedBytes.getAsLong(), place);
        return read;
    }
}
