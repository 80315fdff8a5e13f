package io.lowtide.policy;

/** A server as it is, or as a plan would leave it. Later releases may add methods. */
public interface ServerView {
    /** Its name. */
    String id();

    /** Its capacity, at the frequency in question. */
    double capacityMhz();

    /** What it would draw at this demand, by its power curve at its present frequency. */
    double watts(double demandMhz);

    /** What it holds and awaits, with its own use. */
    LoadView load();

    /** The latest demand over the capacity. It is above 1 if more is wanted than the server has. */
    default double utilization() {
        return load().nowMhz() / capacityMhz();
    }
}
