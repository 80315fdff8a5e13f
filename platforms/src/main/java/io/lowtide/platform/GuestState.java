package io.lowtide.platform;

/** What a guest is doing. */
public enum GuestState {
    RUNNING,
    /** It holds its memory and does not run. */
    PAUSED,
    /** It is held for a moment by a migration, or while it starts. */
    IN_TRANSIT,
    STOPPED
}
