package io.lowtide.platform;

/** Remedies that are the same on every platform. */
public enum GeneralRemedy implements Remedy {
    NONE(""),
    /** For a duty that no choice of the operator's lifts. */
    NOTHING_HELPS("No setting changes that"),
    RUN_ELSEWHERE("Run Lowtide on a small machine outside the cluster"),
    MEND_OR_ACCEPT("Mend that, or accept that its server stays on"),
    CHANGE_SETTING("Change that setting if it is no longer needed"),
    DROP_SPARE("Set spareServers to 0") {
        @Override
        public String risk() {
            return "After a failure, guests may have to wait for a server to wake before they can restart";
        }
    },
    RESUME_GUEST("Resume it"),
    EJECT_IMAGE("Eject it, or put it on shared storage"),
    DETACH_DEVICE("Remove that from the guest, or accept that its server stays on"),
    GIVE_BMC_OR_HOOK("Give its BMC under --bmc, or --wake-on-lan and --ssh-shutdown, or the hooks sleep and wake"),
    CORRECT_BMC_ADDRESS("Correct the addresses of the BMCs, and restart Lowtide"),
    CHECK_BMC_ADDRESS(
            "Check that address. If it is right, drain the server and shut it down by hand once while Lowtide runs"),
    DISABLE_AUTOSTART(
            "If the guest has moved, remove its definition there. Otherwise start it, or run 'virsh autostart --disable' on it"),
    UNDEFINE_GUEST("Remove that definition, and let moves remove theirs, as 'virsh migrate --undefinesource' does"),
    STOP_ONE_COPY("Two copies of one guest can destroy its disks, so stop one of them now"),
    RUN_NTP("Run NTP on both"),
    /** For a BMC that was out of reach, which may pass. */
    ASK_AGAIN("It is asked again in a few minutes");

    private final String advice;

    GeneralRemedy(String advice) {
        this.advice = advice;
    }

    @Override
    public String advice() {
        return advice;
    }
}
