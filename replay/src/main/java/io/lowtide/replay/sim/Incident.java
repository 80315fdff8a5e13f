package io.lowtide.replay.sim;

/** What a replay does to a server on purpose, at the start of the interval that this time from its own start falls in. */
public record Incident(Kind kind, String serverId, long atMs) {
    /** What happens to the server. It stays so for the rest of the replay. */
    public enum Kind {
        /** It loses power, and its guests ask to be started elsewhere. */
        LOSS,
        DRAIN
    }
}
