package io.lowtide.leader.placement;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.ActionPhase;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Moves that hold their room while the rest of a plan is worked out. Closing drops those that were not queued. */
public final class TentativeMoves implements AutoCloseable {
    private final Cluster cluster;
    private final List<Action> actions = new ArrayList<>();

    public TentativeMoves(Cluster cluster) {
        this.cluster = cluster;
    }

    public void add(Action action) {
        cluster.pending().reserve(action);
        actions.add(action);
    }

    public void move(MoveGroup group, Placement.Found place, ReasonCode reason) {
        for (App app : group.apps()) {
            add(Action.migrate(app, place.target(), place.limitMhz(), reason));
        }
    }

    public List<Action> actions() {
        return Collections.unmodifiableList(actions);
    }

    @Override
    public void close() {
        for (Action action : actions) {
            if (action.phase() == ActionPhase.TENTATIVE) {
                cluster.pending().end(action, ActionPhase.CANCELLED);
            }
        }
    }
}
