package io.lowtide.leader.state;

import io.lowtide.avro.Approval;
import io.lowtide.avro.Settings;

/** Under which values of the setting {@code approval} some work waits for an operator. */
public enum ApprovalNeed {
    /** Wakes, admissions, what protects guests at once, and what an operator has asked for. */
    NEVER,
    /** Other work that switches no server off. */
    UNDER_ALL,
    /** Work that ends in a shutdown. */
    UNDER_POWER;

    public boolean waits(Settings settings) {
        Approval approval = settings.getApproval();
        return switch (this) {
            case NEVER -> false;
            case UNDER_ALL -> approval == Approval.ALL;
            case UNDER_POWER -> approval == Approval.ALL || approval == Approval.POWER;
        };
    }
}
