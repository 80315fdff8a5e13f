package io.lowtide.model;

/** A span after which demand may repeat. */
public enum Period {
    HOUR(4, 1, 96),
    DAY(96, 4, 672),
    WEEK(672, 4, 2688);

    /** Its length in slots of the history. */
    public final int slots;

    /** A period is judged by how well it foretells the change over this many slots. */
    final int changeSlots;

    /** That judgement fades over about this many slots. */
    final int memorySlots;

    Period(int slots, int changeSlots, int memorySlots) {
        this.slots = slots;
        this.changeSlots = changeSlots;
        this.memorySlots = memorySlots;
    }
}
