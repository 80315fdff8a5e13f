package io.lowtide.replay.sim;

import io.lowtide.avro.Decision;

/** Is told what happens in a replay. Times count from its start. */
public interface Observer {
    Observer NONE = new Observer() {};

    /** A row of the timeline. The application is empty for an event of the server alone. */
    default void event(long timeMs, String event, String server, String app) {}

    default void decision(Decision decision) {}

    default void interval(Snapshot snapshot) {}

    default Observer and(Observer other) {
        Observer first = this;
        return new Observer() {
            @Override
            public void event(long timeMs, String event, String server, String app) {
                first.event(timeMs, event, server, app);
                other.event(timeMs, event, server, app);
            }

            @Override
            public void decision(Decision decision) {
                first.decision(decision);
                other.decision(decision);
            }

            @Override
            public void interval(Snapshot snapshot) {
                first.interval(snapshot);
                other.interval(snapshot);
            }
        };
    }
}
