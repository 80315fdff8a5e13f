package io.lowtide.leader.plan;

import io.lowtide.leader.state.Server;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;

/** Follows a round's draft and its cluster, for sums that would be too slow to work out again after each plan. */
public final class ServerChanges {
    private final Draft round;
    private int changes;
    private int touches;

    public ServerChanges(Draft round) {
        this.round = round;
        changes = round.cluster().revisions().changed().size();
        touches = round.touches().size();
    }

    /** The servers that have changed since the last call. One may be listed more than once. */
    public Collection<Server> next() {
        List<Server> all = round.cluster().revisions().changed();
        List<Server> changed = new ArrayList<>(all.subList(changes, all.size()));
        changed.addAll(round.touches().subList(touches, round.touches().size()));
        changes = all.size();
        touches = round.touches().size();
        return changed;
    }
}
