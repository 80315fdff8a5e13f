package io.lowtide.leader.placement;

import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Actions that hold their capacity while the rest of a plan is worked out, and are then kept or dropped together. */
public final class Draft {
    private final Cluster cluster;
    private final List<Action> actions = new ArrayList<>();

    public Draft(Cluster cluster) {
        this.cluster = cluster;
    }

    public void add(Action action) {
        cluster.pending().reserve(action);
        actions.add(action);
    }

    public void move(Bundle bundle, Placement.Found place, ReasonCode reason) {
        for (App app : bundle.apps()) {
            Action action = Action.of(DecisionKind.MIGRATE, reason, place.target(), app, null);
            action.decision().setCpuLimitMhz(place.limitMhz());
            add(action);
        }
    }

    public List<Action> actions() {
        return Collections.unmodifiableList(actions);
    }

    public void drop() {
        actions.forEach(cluster.pending()::release);
        actions.clear();
    }
}
