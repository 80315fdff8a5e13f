package io.lowtide.config.text;

import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.function.LongSupplier;
import java.util.zip.GZIPInputStream;

/** Refuses data that unpacks to far more than any real trace does. */
final class DecompressionLimit extends FilterInputStream {
    static final long FREE_BYTES = 64L << 20;
    static final int MOST_RATIO = 200;

    private final LongSupplier packedBytes;
    private final String place;
    private long count;

    DecompressionLimit(InputStream unpacked, LongSupplier packedBytes, String place) {
        super(unpacked);
        this.packedBytes = packedBytes;
        this.place = place;
    }

    static InputStream gzip(InputStream packed, String place) throws IOException {
        DecompressionLimit counted = new DecompressionLimit(packed, () -> Long.MAX_VALUE / MOST_RATIO, place);
        return new DecompressionLimit(new GZIPInputStream(counted, 8192), () -> counted.count, place);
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
