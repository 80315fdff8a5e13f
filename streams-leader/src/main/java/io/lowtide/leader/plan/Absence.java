package io.lowtide.leader.plan;

import io.lowtide.leader.state.Server;

/** A server that is not there for the cluster, and the others that are awake meanwhile. */
public record Absence(Server server, ServerTally others, Kind kind) {
    public enum Kind {
        /** It is on, and a plan would put it to sleep. That takes a margin, so that noise does not wake it again. */
        GOES_OFF,
        /** It is off, or has been told to shut down. */
        STAYS_OFF,
        /** It is away for the short time of a restart. */
        RESTARTS
    }
}
