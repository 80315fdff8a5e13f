package io.lowtide.event;

/** The sizes and counts that Lowtide accepts. Together they keep every stored value under {@link #STATE_BYTES}. */
public final class Limits {
    public static final int EVENT_BYTES = 1 << 20;
    public static final int STATE_BYTES = 8 << 20;
    public static final int NAME_BYTES = 253;
    public static final int LABEL_BYTES = 63;
    public static final int CAUSE_BYTES = 1000;
    public static final int STARTABLE_DECISIONS = 20_000;
    public static final int RULES_PER_APP = 8;
    public static final int LABELS_PER_SERVER = 64;
    public static final int TROUBLES_PER_SERVER = 8;
    /** Its storages, and likewise its further resources. */
    public static final int RESOURCES_PER_SERVER = 64;

    public static final int CURVE_POINTS = 101;
    public static final int APPS_PER_SERVER = 1000;
    public static final int SERVERS_PER_CLUSTER = 20_000;
    public static final int APPS_PER_CLUSTER = 250_000;
    public static final int REQUESTS_PER_DAY = 1_000_000;
    /** Bounds every MHz, MiB and watt figure, so that no sum or square overflows. */
    public static final double QUANTITY = 1e12;
    /** The start of the year 3000. A later time is most likely in microseconds. */
    public static final long TIME_MS = 32_503_680_000_000L;

    /** A cluster that was forgotten still counts, since its counters stay. */
    public static final int CLUSTERS_PER_PARTITION = 10_000;

    /** How long an agent keeps the right to act after it last asked for it. */
    public static final long LEASE_MS = 60_000;

    /** The time in which a move to another cluster for the objective must repay its cost. */
    public static final long HANDOVER_PAYBACK_MS = 86_400_000;

    /** The proposals that are offered at once. Further ones come as these are answered. */
    public static final int PROPOSALS = 50;

    /** The pins, and likewise the servers kept awake and the rejections, that commands can leave in force. */
    public static final int OVERRIDES = 5000;

    public static final int HISTORY_DAYS = 400;

    /** For each partition of the history. All of a cluster's entries are on one. */
    public static final long HISTORY_BYTES = 512L << 20;

    private Limits() {}
}
