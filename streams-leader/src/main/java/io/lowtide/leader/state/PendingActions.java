package io.lowtide.leader.state;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.Handover;
import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.state.store.Keys;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** The open actions, linked to the servers and applications that they hold. Only this class changes an action's phase. */
public final class PendingActions {
    private final Cluster cluster;
    private final Map<Long, Action> all = new TreeMap<>();
    private final Set<Action> waiting =
            new TreeSet<>(Comparator.comparingInt(Action::urgency).thenComparingLong(Action::number));
    private final Map<String, Action> byDecisionId = new HashMap<>();
    private int moves;
    private int consolidations;
    private int movesUnderWay;

    PendingActions(Cluster cluster) {
        this.cluster = cluster;
    }

    /** Reserves what a new action needs, so that later planning counts it. Follow with enqueue. */
    public void reserve(Action action) {
        link(action, action);
        if (action.arriving() != null) {
            action.server().incoming.add(action);
        } else if (action.app() == null) {
            action.server().powerAction = action;
        }
        if (action.newApp() != null) {
            cluster.apps().index(action.newApp());
        }
    }

    /** Stores a reserved action, which then waits to be issued until the deadline. */
    public void enqueue(Action action, String explanation, long deadlineMs) {
        action.decision().setExplanation(explanation);
        action.stored.setNumber(cluster.counters().nextActionNumber());
        action.stored.setDeadlineMs(deadlineMs);
        transition(action, ActionPhase.WAITING);
    }

    /** Records that its decision, which now has an id, has been sent. An outcome is awaited until the deadline. */
    public void markIssued(Action action, long deadlineMs) {
        action.stored.setDeadlineMs(deadlineMs);
        transition(action, ActionPhase.ISSUED);
    }

    public void markUnconfirmed(Action action, long deadlineMs) {
        action.stored.setDeadlineMs(deadlineMs);
        transition(action, ActionPhase.UNCONFIRMED);
        link(action, action);
    }

    /** Ends an action in one of the final phases, and frees its room. */
    public void end(Action action, ActionPhase outcome) {
        transition(action, outcome);
        // A guest whose restart did not happen is listed on its lost server again, so that it can be tried again.
        Server lost = action.isRestart() ? cluster.server(action.decision().getSourceServerId()) : null;
        if (outcome != ActionPhase.DONE && lost != null && lost.power().down()) {
            cluster.apps().place(requireNonNull(action.newApp()), lost);
        }
    }

    /** The open restarts of a lost server's guests, oldest first. */
    public List<Action> restartsFrom(Server lost) {
        return !lost.power().down()
                ? List.of()
                : all.values().stream()
                        .filter(action -> action.isRestart()
                                && lost.id().equals(action.decision().getSourceServerId()))
                        .toList();
    }

    public void setDeadline(Action action, long deadlineMs) {
        action.stored.setDeadlineMs(deadlineMs);
        store(action);
    }

    /** Notes the next step of a handover. */
    public void updateHandover(Action action, Handover step, long deadlineMs) {
        action.stored.setHandover(step);
        setDeadline(action, deadlineMs);
    }

    /** The open action that a step of a handover belongs to. */
    public @Nullable Action ofHandover(Handover step) {
        App app = cluster.apps().get(step.getApp().getAppId());
        Action action = app == null ? null : app.action;
        Handover known = action == null ? null : action.handover();
        return known != null && known.getId().equals(step.getId()) ? action : null;
    }

    private void transition(Action action, ActionPhase next) {
        if (!action.phase.mayBecome(next)) {
            throw new IllegalStateException("a " + action.kind() + " cannot go from " + action.phase + " to " + next);
        }
        if (action.phase != ActionPhase.NEW) {
            unindex(action);
        }
        action.phase = next;
        action.stored.setIssued(action.issued());
        action.stored.setUnconfirmed(action.unconfirmed());
        if (next.isOpen()) {
            index(action);
            store(action);
            return;
        }
        release(action);
        cluster.changes().put(Keys.ACTION + action.number(), null);
    }

    private void release(Action action) {
        link(action, null);
        action.server().incoming.remove(action);
        if (action.server().powerAction == action) {
            action.server().powerAction = null;
        }
        if (action.newApp() != null) {
            cluster.apps().unindex(action.newApp());
        }
    }

    /** Points the action's applications at it, or with null at none. */
    private static void link(Action action, @Nullable Action link) {
        action.server().revise();
        if (action.app() != null) {
            action.app().setAction(link);
            action.source().revise();
        }
        if (action.newApp() != null) {
            action.newApp().setAction(link);
        }
    }

    void store(Action action) {
        action.stored.setNewApp(action.newApp() == null ? null : action.newApp().toStored());
        cluster.changes().put(Keys.ACTION + action.number(), action.stored);
    }

    void index(Action action) {
        all.put(action.number(), action);
        if (action.issued()) {
            byDecisionId.put(action.decision().getId(), action);
        } else {
            waiting.add(action);
        }
        countMove(action, 1);
    }

    private void unindex(Action action) {
        all.remove(action.number());
        waiting.remove(action);
        byDecisionId.remove(action.decision().getId());
        countMove(action, -1);
    }

    private void countMove(Action action, int change) {
        if (!(action.isMove() || action.kind() == DecisionKind.HANDOVER) || action.unconfirmed()) {
            return;
        }
        moves += change;
        consolidations += action.forGain() ? change : 0;
        if (action.phase == ActionPhase.ISSUED) {
            movesUnderWay += change;
            action.source().movesUnderWay += change;
            action.server().movesUnderWay += action.isMove() ? change : 0;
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

    /** Whether a move that makes room for it has yet to end. */
    public boolean waitsForRoom(Action action) {
        for (Long number : action.afterActions()) {
            if (all.containsKey(number)) {
                return true;
            }
        }
        return false;
    }

    /** Whether some action waits for the room that this one makes. */
    public boolean isAwaited(Action action) {
        return waiting.stream().anyMatch(other -> other.afterActions().contains(action.number()));
    }

    public @Nullable Action issuedAs(String decisionId) {
        return byDecisionId.get(decisionId);
    }

    public int size() {
        return all.size();
    }

    /** Moves that wait or are under way. */
    public int moves() {
        return moves;
    }

    public int movesUnderWay() {
        return movesUnderWay;
    }

    /** Whether more moves may be planned for a reason. Consolidation never takes the room of urgent moves. */
    public boolean hasRoomFor(ReasonCode reason, int draftedMoves) {
        int most = Math.min(4 * cluster.settings().getMaxMigrationsPerCluster(), 2048);
        return (reason == ReasonCode.CONSOLIDATION ? moves : moves - consolidations) + draftedMoves < most;
    }

    /** An evacuation is all or nothing, so the moves that have not started are called off. */
    public void stopEvacuation(Server server) {
        server.setEvacuating(false);
        for (App app : server.apps()) {
            Action action = app.action();
            if (action != null && !action.issued() && action.reason() == ReasonCode.CONSOLIDATION) {
                end(action, ActionPhase.CANCELLED);
            }
        }
    }
}
