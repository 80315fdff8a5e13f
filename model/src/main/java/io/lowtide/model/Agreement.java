package io.lowtide.model;

import java.nio.ByteBuffer;

/** How well one period has foretold an application's changes of demand. Old changes count for less. */
final class Agreement {
    static final int BYTES = 2 * Float.BYTES;

    /** Twice the products of foretold and real change, and the sum of their squares. */
    private float products;

    private float squares;

    void add(float change, float foretold, int memorySlots) {
        float kept = 1 - 1f / memorySlots;
        products = kept * products + 2 * change * foretold;
        squares = kept * squares + change * change + foretold * foretold;
    }

    /** It is 1 if all comes true, 0.8 for five days in seven, and 0 for noise. */
    double score() {
        return products / Math.max(1, squares);
    }

    /** How much change the score rests on, in MHz². */
    double evidence() {
        return squares;
    }

    void write(ByteBuffer bytes) {
        bytes.putFloat(products).putFloat(squares);
    }

    void read(ByteBuffer bytes) {
        products = bytes.getFloat();
        squares = bytes.getFloat();
    }
}
