package io.lowtide.leader.policy;

import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Server;

/**
 * An application that bursts together with its neighbours, and a server on which it would have fitted better.
 *
 * @param overloadedMs for how long its present server would have been overloaded in the last week, by the histories
 */
public record SeparatingMove(App app, Server target, long overloadedMs) {
    private static final double IDLE_SHARE = 0.01;

    /** Whether an application has lately used too little of a server to add to any burst. */
    public static boolean isIdle(App app, Server server) {
        return app.history().rhythm().peakMhz() < IDLE_SHARE * server.spec().capacityMhz();
    }
}
