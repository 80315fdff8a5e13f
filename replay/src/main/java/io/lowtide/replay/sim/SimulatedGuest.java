package io.lowtide.replay.sim;

import io.lowtide.avro.AppTraits;
import org.jspecify.annotations.Nullable;

/** A running application, or one of its replicas. */
final class SimulatedGuest {
    final String id;
    final int app;
    final @Nullable AppTraits traits;
    SimulatedServer server;

    SimulatedGuest(String id, int app, @Nullable AppTraits traits, SimulatedServer server) {
        this.id = id;
        this.app = app;
        this.traits = traits;
        this.server = server;
    }
}
