package io.lowtide.leader.state.server;

/** What the leader can learn of a server's power. {@link PowerTable} says what follows from each. */
public enum PowerEvidence {
    SLEEP_ISSUED,
    /** The executor has seen it go off. */
    SLEEP_DONE,
    /** No shutdown was sent. */
    SLEEP_REFUSED,
    /** A shutdown may have been sent, and it was not seen off. */
    SLEEP_FAILED,
    WAKE_ISSUED,
    /** It has been seen up since the wake was issued. */
    WAKE_DONE,
    /** No power-on was sent. */
    WAKE_REFUSED,
    /** A power-on may have been sent, and it was not seen up. */
    WAKE_FAILED,
    /** Its BMC says that it is on. */
    BMC_ON,
    /** Its BMC says that it is off, and it held nothing. */
    BMC_OFF,
    /** It is known to be off, and its last report listed guests, or a restored backup showed it on. */
    OFF_WITH_GUESTS,
    /** Its power cannot be read, it held nothing, and it has stopped reporting while other servers are heard. */
    SILENCE,
    /** It reports again, after a gap that is long enough for it to have been off. */
    REPORT,
    /** It is up, and what is known of the time between shows that it may never have been off. */
    NEVER_SEEN_OFF,
    /** An operator vouches that it is as it seems. */
    CLEARED
}
