package io.lowtide.model;

/** A span after which demand may repeat. */
public enum Period {
    HOUR(0, 4, 1, 96),
    DAY(1, 96, 4, 672),
    WEEK(2, 672, 4, 2688);

    /** Its place in what is stored of a rhythm. */
    final int index;

    /** Its length in slots of the history, unless the clocks change. */
    public final int slots;

    /** A period is judged by how well it foretells the change over this many slots. */
    final int changeSlots;

    /** The score of a period's predictions fades over about this many slots. */
    final int memorySlots;

    Period(int index, int slots, int changeSlots, int memorySlots) {
        this.index = index;
        this.slots = slots;
        this.changeSlots = changeSlots;
        this.memorySlots = memorySlots;
    }
}
