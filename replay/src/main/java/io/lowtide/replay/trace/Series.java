package io.lowtide.replay.trace;

/** What is known of one application of a trace, apart from its samples. */
final class Series {
    final String name;
    final int number;
    double sizeMhz;
    double memoryMib;
    /** What a percentage of its memory is of, or 0 for its size. */
    double fullMemoryMib;

    double peakMhz;

    /** The sums of the samples that are in MHz, and of the others. */
    double sumMhz;

    double sumPercent;

    /** By the inventory or the trace, or 0 if neither gives it. */
    double sizeMhzIfKnown;

    /** Whether it is a batch job, which cannot move. */
    boolean job;

    boolean relative;
    long samples;

    /** Where an inventory says that it runs, as an index of the servers, or -1. */
    int firstServer = -1;

    long firstMs = Long.MAX_VALUE;
    long lastMs = -1;
    long previousMs = -1;
    /** From a table of lifetimes, if the trace has one. */
    long createdMs = -1;

    long deletedMs = -1;
    double meanPercent = Double.NaN;

    Series(String name, int number) {
        this.name = name;
        this.number = number;
    }

    boolean sampled() {
        return lastMs >= 0;
    }
}
