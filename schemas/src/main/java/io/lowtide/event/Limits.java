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
    /** Applies to a server's storages, and separately to its named resources, such as GPUs. */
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

    /** A move to another cluster that is made to save energy, money or CO2 must repay its cost in this time. */
    public static final long HANDOVER_PAYBACK_MS = 86_400_000;

    /** The proposals that are offered at once. Further ones come as these are answered. */
    public static final int PROPOSALS = 50;

    /** The workloads in one WAITING command, and the applications of each. */
    public static final int WAITING_WORKLOADS = 100;

    public static final int WAITING_APPS = 10;

    /** Applies separately to the pins, the servers kept awake and the rejections that commands leave in force. */
    public static final int OVERRIDES = 5000;

    public static final int HISTORY_DAYS = 400;

    /** The size of each partition of the history topic. All of a cluster's entries are in one partition. */
    public static final long HISTORY_BYTES = 512L << 20;

    private Limits() {}
}
