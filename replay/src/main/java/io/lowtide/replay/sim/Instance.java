package io.lowtide.replay.sim;

import io.lowtide.avro.AppTraits;
import org.jspecify.annotations.Nullable;

/** A running application, or one of its replicas. */
final class Instance {
    final String id;
    final int app;
    final @Nullable AppTraits traits;
    Machine machine;

    Instance(String id, int app, @Nullable AppTraits traits, Machine machine) {
        this.id = id;
        this.app = app;
        this.traits = traits;
        this.machine = machine;
    }
}
