package io.lowtide.leader.state;

import io.lowtide.avro.ReasonCode;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** The actions that wait or are under way, linked to the servers and applications that they hold. */
public final class Pending {
    private final Cluster cluster;
    private final Map<Long, Action> all = new TreeMap<>();
    private final Set<Action> waiting =
            new TreeSet<>(Comparator.comparingInt(Action::urgency).thenComparingLong(Action::number));
    private final Map<String, Action> byDecisionId = new HashMap<>();
    private int moves;
    private int consolidations;
    private int movesUnderWay;

    Pending(Cluster cluster) {
        this.cluster = cluster;
    }

    /** Reserves what an action needs, so that later planning counts it. Follow with keep or release. */
    public void reserve(Action action) {
        relink(action, action);
        if (action.arriving() != null) {
            action.server().incoming.add(action);
        } else if (action.app() == null) {
            action.server().control = action;
        }
        if (action.newApp() != null) {
            cluster.index(action.newApp());
        }
    }

    public void release(Action action) {
        relink(action, null);
        action.server().incoming.remove(action);
        if (action.server().control == action) {
            action.server().control = null;
        }
        if (action.newApp() != null) {
            cluster.unindex(action.newApp());
        }
    }

    private static void relink(Action action, @Nullable Action link) {
        action.server().forgetLoads();
        if (action.app() != null) {
            action.app().action = link;
            action.source().forgetLoads();
        }
        if (action.newApp() != null) {
            action.newApp().action = link;
        }
    }

    /** Makes a reserved action last. */
    public void keep(Action action) {
        cluster.edit().setActions(cluster.state().getActions() + 1);
        action.state().setNumber(cluster.state().getActions());
        count(action, 1);
        store(action);
    }

    /** Records that its decision, which now has an id, has been sent. */
    public void markIssued(Action action) {
        count(action, -1);
        action.state().setIssued(true);
        count(action, 1);
        store(action);
    }

    public void remove(Action action) {
        count(action, -1);
        release(action);
        cluster.changes().put(Storage.ACTION + action.number(), null);
    }

    public void store(Action action) {
        action.state()
                .setNewApp(action.newApp() == null ? null : action.newApp().stored());
        cluster.changes().put(Storage.ACTION + action.number(), action.state());
    }

    /** Enters an action in the indexes and counts, or with -1 takes it out. */
    void count(Action action, int sign) {
        if (sign < 0) {
            all.remove(action.number());
            waiting.remove(action);
            byDecisionId.remove(action.decision().getId());
        } else {
            all.put(action.number(), action);
            if (action.issued()) {
                byDecisionId.put(action.decision().getId(), action);
            } else {
                waiting.add(action);
            }
        }
        if (action.isMove()) {
            moves += sign;
            consolidations += action.reason() == ReasonCode.CONSOLIDATION ? sign : 0;
            if (action.issued()) {
                movesUnderWay += sign;
                action.source().movesUnderWay += sign;
                action.server().movesUnderWay += sign;
            }
        }
    }

    /** A copy, oldest first. */
    public List<Action> all() {
        return List.copyOf(all.values());
    }

    /** A copy of those not yet issued, most urgent first. */
    public List<Action> waiting() {
        return List.copyOf(waiting);
    }

    public boolean contains(Action action) {
        return all.containsKey(action.number());
    }

    public @Nullable Action issuedAs(String decisionId) {
        return byDecisionId.get(decisionId);
    }

    public int size() {
        return all.size();
    }

    public int movesUnderWay() {
        return movesUnderWay;
    }

    /** Whether more moves may be planned for a reason. Consolidation never takes the room of urgent moves. */
    public boolean hasRoomFor(ReasonCode reason) {
        int most = Math.min(4 * cluster.settings().getMaxMigrationsPerCluster(), 2048);
        return (reason == ReasonCode.CONSOLIDATION ? moves : moves - consolidations) < most;
    }
}
