package io.lowtide.leader.plan;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Bounds the searches that fail in one step of a plan, and sees to it that every server still gets its turn. */
final class Turns {
    private static final int MOST_FAILURES = 64;

    private final Cluster cluster;
    private final ReasonCode reason;
    private int failures;

    Turns(Cluster cluster, ReasonCode reason) {
        this.cluster = cluster;
        this.reason = reason;
    }

    /** Every other plan starts further down a long list. */
    List<Server> order(List<Server> ranked) {
        long plans = cluster.state().getPlans();
        List<Server> turned = new ArrayList<>(ranked);
        if (plans % 2 == 1 && turned.size() > MOST_FAILURES) {
            Collections.rotate(turned, -(int) (plans / 2 * (MOST_FAILURES / 8) % turned.size()));
        }
        return turned;
    }

    /** Whether another search may be made for a server. If not, its note says so. */
    boolean allow(Server server) {
        if (!cluster.pending().hasRoomFor(reason)) {
            server.note("enough moves are queued already (maxMigrationsPerCluster)");
            return false;
        }
        if (failures >= MOST_FAILURES) {
            server.note("it waits for its turn in a later plan");
            return false;
        }
        return true;
    }

    void failed() {
        failures++;
    }
}
