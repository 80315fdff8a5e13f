package io.lowtide.leader.state.store;

/** The keys under which a cluster is stored. They are a stored format. */
public final class Keys {
    public static final String CLUSTER = "c";
    public static final String SETTINGS = "o";
    public static final String SERVER = "s";
    public static final String ACTION = "a";
    public static final String REQUEST = "r";
    public static final String HISTORY = "h";
    public static final String ACTIVITY = "p";
    public static final String METER = "m";
    public static final String REFERRAL = "f";
    public static final String PROPOSAL = "q";
    public static final String OVERRIDES = "k";
    public static final String MAINTENANCE = "w";
    public static final String CONDITION = "t";

    /** After this many reports of samples alone, a server is stored whole again. */
    public static final int SAMPLE_SLOTS = 15;

    private Keys() {}

    public static String samples(String serverId, int slot) {
        return "d" + Character.forDigit(slot, SAMPLE_SLOTS) + serverId;
    }
}
