package io.lowtide.model;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One application's peak demand in each quarter of an hour of the last week, at a byte for each.
 *
 * <p>It is stored in two parts. The whole week is written every few hours, and what has come since is small enough to
 * go with the application.
 */
public final class DemandHistory {
    public static final long SLOT_MS = Duration.ofMinutes(15).toMillis();

    /** A week, and the hour before it that the weekly rhythm is judged by. */
    public static final int SLOTS = 680;

    /** The whole week is due to be stored once in this many slots. */
    private static final int SLOTS_BETWEEN_SAVES = 24;

    private static final byte UNKNOWN = 0;
    private static final int CODES_PER_DOUBLING = 16;
    private static final double LEAST_MHZ = 16;

    /** By code. 1 stands for next to nothing, and each further code for 4.4% more than the last. */
    private static final int[] MHZ = IntStream.range(0, 256)
            .map(code ->
                    code < 2 ? 0 : (int) Math.round(LEAST_MHZ * StrictMath.pow(2, (code - 2.0) / CODES_PER_DOUBLING)))
            .toArray();

    private static final byte[] NO_CODES = {};

    /** The slot that is being filled, counted from the epoch, and the peak in it so far, or -1. */
    private long slot;

    private float openPeakMhz = -1;

    /** The {@link #index} of that slot, which every look into the past starts from. */
    private int slotIndex;

    private byte[] codes = NO_CODES;
    private int unsavedSlots;
    private int rewrites;
    private final Rhythm rhythm = new Rhythm();

    /**
     * Takes a sample, which counts in each slot of the span that it measured. Returns whether the whole week is now due to be
     * stored.
     *
     * @param stagger any number that is fixed for the application, so that not all fall due together
     */
    public boolean record(long endMs, long spanMs, double demandMhz, int stagger, LocalCalendar calendar) {
        long last = Math.max(0, endMs - 1) / SLOT_MS;
        // A slot that is complete stays as it is.
        long first = Math.min(last, Math.max(slot, (endMs - Math.min(spanMs, SLOTS * SLOT_MS)) / SLOT_MS));
        boolean due = false;
        for (long next = first; next <= last; next++) {
            due |= next != slot && moveTo(next, stagger, calendar);
            openPeakMhz = Math.max(openPeakMhz, (float) demandMhz);
        }
        return due;
    }

    private boolean moveTo(long next, int stagger, LocalCalendar calendar) {
        long steps = next - slot;
        boolean hadSamples = openPeakMhz >= 0;
        rewrites += steps < 0 ? 1 : 0;
        if (hadSamples) {
            codes = codes.length == 0 ? new byte[SLOTS] : codes;
            codes[index(slot)] = encode(openPeakMhz);
            rhythm.learn(this, calendar.at(slot));
            // What is passed over, or lies ahead after the clock was set back, is not known.
            for (long step = 1; step <= Math.min(SLOTS, Math.abs(steps)); step++) {
                codes[index(Math.min(slot, next) + step)] = UNKNOWN;
            }
            codes[index(next)] = UNKNOWN;
        }
        slot = next;
        slotIndex = index(slot);
        openPeakMhz = -1;
        unsavedSlots = hadSamples ? (int) Math.min(SLOTS, unsavedSlots + Math.abs(steps)) : 0;
        return hadSamples
                && (steps < 0
                        || unsavedSlots >= SLOTS_BETWEEN_SAVES
                        || Math.floorMod(next + stagger, SLOTS_BETWEEN_SAVES) == 0);
    }

    static int index(long slot) {
        return Math.floorMod(slot, SLOTS);
    }

    private int indexAgo(int slots) {
        int index = slotIndex - slots;
        return slots < 0 || slots > SLOTS ? index(slot - slots) : index < 0 ? index + SLOTS : index;
    }

    private static byte encode(double mhz) {
        int found = Arrays.binarySearch(MHZ, 1, MHZ.length, (int) Math.min(Integer.MAX_VALUE, mhz));
        int above = found >= 0 ? found : Math.min(MHZ.length - 1, -found - 1);
        return (byte) (above > 1 && mhz - MHZ[above - 1] < MHZ[above] - mhz ? above - 1 : above);
    }

    /** The slot that is being filled. */
    public long slot() {
        return slot;
    }

    /** The peak this many slots before the one being filled, or -1 if it is not known. */
    public int peakMhz(int slotsAgo) {
        int code = codes.length == 0 || slotsAgo >= SLOTS ? UNKNOWN : Byte.toUnsignedInt(codes[indexAgo(slotsAgo)]);
        return code == UNKNOWN ? -1 : MHZ[code];
    }

    /** Whether the peak this many slots ago was higher by so much than the one before it. */
    boolean roseBy(int slotsAgo, double mhz) {
        int before = peakMhz(slotsAgo + 1);
        return before >= 0 && peakMhz(slotsAgo) - before > mhz;
    }

    /** The highest {@link #peakMhz} one period before a span. Its ends are included, and counted from the slot that is being filled. */
    int highestMhzBefore(int periodSlots, int first, int last) {
        int mostAgo = periodSlots - first;
        int leastAgo = Math.max(1, periodSlots - last);
        // A higher code means more demand.
        int code = UNKNOWN;
        int index = indexAgo(mostAgo);
        for (int ago = mostAgo; ago >= leastAgo; ago--) {
            code = Math.max(code, ago >= SLOTS ? UNKNOWN : Byte.toUnsignedInt(codes[index]));
            index = index + 1 == SLOTS ? 0 : index + 1;
        }
        return code == UNKNOWN ? -1 : MHZ[code];
    }

    public Rhythm rhythm() {
        return rhythm;
    }

    /** Adds each slot to a sum over several histories, in which a slot's place is its number modulo {@link #SLOTS}. */
    public void addTo(int[] sumMhz) {
        for (int index = 0; index < codes.length; index++) {
            sumMhz[index] += MHZ[Byte.toUnsignedInt(codes[index])];
        }
    }

    /** The sum of some histories, laid out as {@link #addTo} does. */
    public static int[] sum(List<DemandHistory> histories) {
        int[] sumMhz = new int[SLOTS];
        histories.forEach(history -> history.addTo(sumMhz));
        return sumMhz;
    }

    /** What {@link #addTo} adds at one place. */
    public int mhzAt(int index) {
        return codes.length == 0 ? 0 : MHZ[Byte.toUnsignedInt(codes[index])];
    }

    /** It rises whenever slots change other than by the history's going on from its {@link #slot}. */
    int rewrites() {
        return rewrites;
    }

    /** Whether this history has a value for a slot, indexed as in {@link #addTo}. */
    public boolean knows(int index) {
        return codes.length > 0 && codes[index] != UNKNOWN;
    }

    /** For when replicas come to share the demand differently. The whole week is then due to be stored. */
    public void scale(double factor) {
        rewrites++;
        for (int index = 0; index < codes.length; index++) {
            codes[index] = codes[index] == UNKNOWN ? UNKNOWN : encode(factor * MHZ[Byte.toUnsignedInt(codes[index])]);
        }
        openPeakMhz = openPeakMhz < 0 ? -1 : (float) (factor * openPeakMhz);
    }

    public boolean isEmpty() {
        return codes.length == 0;
    }

    /** Returns the whole week and marks it as saved, so the caller must store it. */
    public ByteBuffer saveWeek() {
        unsavedSlots = 0;
        return week();
    }

    /** The whole week as it is now. */
    public ByteBuffer week() {
        return ByteBuffer.wrap(codes.clone());
    }

    int recentBytes() {
        return Long.BYTES + Float.BYTES + Rhythm.BYTES + 1 + unsavedSlots;
    }

    /** All that has changed since the week was last stored. */
    void writeRecent(ByteBuffer bytes) {
        bytes.putLong(slot).putFloat(openPeakMhz).put((byte) unsavedSlots);
        rhythm.write(bytes);
        for (int ago = 1; ago <= unsavedSlots; ago++) {
            bytes.put(codes[index(slot - ago)]);
        }
        rhythm.writeTail(bytes);
    }

    /** The week is null if it has never been stored. */
    void read(ByteBuffer recent, @Nullable ByteBuffer week) {
        rewrites++;
        slot = recent.getLong();
        slotIndex = index(slot);
        openPeakMhz = recent.getFloat();
        unsavedSlots = recent.get();
        rhythm.read(recent);
        if (week != null || unsavedSlots > 0) {
            readCodes(recent, week);
        }
        rhythm.readTail(recent);
    }

    private void readCodes(ByteBuffer recent, @Nullable ByteBuffer week) {
        codes = new byte[SLOTS];
        if (week != null) {
            week.duplicate().get(codes, 0, week.remaining());
        }
        for (int ago = 1; ago <= unsavedSlots; ago++) {
            codes[index(slot - ago)] = recent.get();
        }
        codes[index(slot)] = UNKNOWN;
    }
}
