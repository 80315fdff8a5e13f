package io.lowtide.platform;

/**
 * What an operator can do about a {@link Problem}. Each is written beside the code that finds the cause, and those
 * here are shared.
 *
 * @param advice an instruction, as a sentence without its full stop
 * @param risk what the operator takes on by following it, in the same form. Empty if it only mends a fault
 */
public record Remedy(String advice, String risk) {
    public static final Remedy NONE = new Remedy("");
    public static final Remedy MEND_OR_ACCEPT = new Remedy("Mend that, or accept that its server stays on");
    public static final Remedy CHANGE_SETTING = new Remedy("Change that setting if it is no longer needed");
    public static final Remedy DROP_SPARE = new Remedy(
            "Set spareServers to 0",
            "After a failure, guests may have to wait for a server to wake before they can restart");
    public static final Remedy DETACH_DEVICE =
            new Remedy("Remove that from the guest, or accept that its server stays on");
    public static final Remedy CORRECT_BMC_ADDRESS =
            new Remedy("Correct the addresses of the BMCs, and restart Lowtide");

    /** For a duty that no choice of the operator's lifts. */
    public static final Remedy NOTHING_HELPS = new Remedy("No setting changes that");

    /** For a BMC that was out of reach, which may pass. */
    public static final Remedy ASK_AGAIN = new Remedy("It is asked again in a few minutes");

    public Remedy(String advice) {
        this(advice, "");
    }
}
