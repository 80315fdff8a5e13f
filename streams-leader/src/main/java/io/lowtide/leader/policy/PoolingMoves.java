package io.lowtide.leader.policy;

import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Server;
import org.jspecify.annotations.Nullable;

/** A bursty application joins others of its kind, and a calm one may come back to make room for it. */
public record PoolingMoves(
        App bursty, Server target, @Nullable App calm, double freedMhz) {}
