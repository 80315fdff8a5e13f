package io.lowtide.leader.failover;

import io.lowtide.leader.state.Resources;
import io.lowtide.model.Boundaries;
import java.util.List;

/** What is free on a server, or what a restart takes of it. */
record Room(Resources resources, double cpuMhz) {
    static final Room NONE = new Room(Resources.neededBy(List.of()), 0);

    boolean covers(Room needs) {
        return needs.cpuMhz <= cpuMhz + Boundaries.TOLERANCE && resources.cover(needs.resources);
    }

    Room max(Room other) {
        return new Room(resources.max(other.resources), Math.max(cpuMhz, other.cpuMhz));
    }
}
