package io.lowtide.model;

/** A span after which demand may repeat. */
public enum Period {
    /** The time between an application's own bursts, as {@link CycleSearch} finds it. It is an hour until then. */
    CYCLE(1, 96),
    DAY(4, 672),
    WEEK(4, 2688),
    /** From Monday to Friday, the last such day that was no holiday. */
    WORKING_DAY(4, 2688);

    /** A period is judged by how well it foretells the change over this many slots. */
    final int changeSlots;

    /** The score of a period's predictions fades over at least this many slots. */
    final int memorySlots;

    Period(int changeSlots, int memorySlots) {
        this.changeSlots = changeSlots;
        this.memorySlots = memorySlots;
    }
}
