package io.lowtide.leader.state;

/** What an application counts for before its first sample. The policy chooses. */
public enum UnmeasuredDemand {
    FULL_SIZE,
    /** The share of its size that is typical of the cluster. */
    TYPICAL_SHARE
}
