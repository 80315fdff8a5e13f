package io.lowtide.platform.kubernetes;

import io.fabric8.kubernetes.api.model.Taint;
import io.fabric8.kubernetes.api.model.TaintBuilder;
import io.lowtide.client.UnreachableException;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Brings Lowtide's cordons, taints and notes on the nodes to what is wanted. Each is recognisable as Lowtide's on the node
 * itself, so nothing is lost with the agent's data, and nobody else's is ever removed. For one thread at a time.
 */
final class NodeMarks {
    /** How long a node that ignored its shutdown stays cordoned, if no leader remembers ordering that shutdown. */
    private static final long FORGOTTEN_SHUTDOWN_CORDON_MS = Duration.ofHours(1).toMillis();

    private static final int MOST_TRIES = 5;

    private final ApiServer api;
    private final Events events;
    private final Timing timing;

    /** Nodes that the leader has listed as closed since their shutdown. If it drops one, it has called the shutdown off. */
    private final Set<String> shutdownsKnownToLeader = new HashSet<>();

    /**
     * What is wanted of the nodes.
     *
     * @param closedByLeader the nodes that the leader lists as closed. Null unless this agent acts, and none is opened then
     * @param off the nodes that are known to be off
     * @param sources the nodes that pods are being evicted from
     * @param reopened the nodes that a pod must go back to, whatever else is wanted
     * @param avoided the nodes that the scheduler should use only if no other will do. Null leaves that as it is
     */
    record Wanted(
            @Nullable Set<String> closedByLeader,
            Set<String> off,
            Set<String> sources,
            Set<String> reopened,
            @Nullable Set<String> avoided) {}

    private record Marks(
            boolean cordon,
            boolean steerAway,
            boolean outOfService,
            @Nullable String shutdownNote) {
        static final Marks NONE = new Marks(false, false, false, null);

        static Marks on(WatchedNode node) {
            return new Marks(
                    node.annotations().containsKey(WatchedNode.OWN_CORDON),
                    hasOwn(node, WatchedNode.STEER_AWAY),
                    hasOwn(node, WatchedNode.OUT_OF_SERVICE),
                    node.annotations().get(WatchedNode.SHUTDOWN));
        }

        private static boolean hasOwn(WatchedNode node, Taint wanted) {
            return node.taints().stream()
                    .anyMatch(taint -> WatchedNode.isOwn(taint) && WatchedNode.same(taint, wanted));
        }
    }

    NodeMarks(ApiServer api, Events events, Timing timing) {
        this.api = api;
        this.timing = timing;
        this.events = events;
    }

    /** A node that has changed meanwhile is left to the next call. */
    void reconcile(ClusterSnapshot cluster, Wanted wanted) {
        for (WatchedNode node : cluster.nodes.values()) {
            apply(node, marksFor(node, wanted));
        }
    }

    private Marks marksFor(WatchedNode node, Wanted wanted) {
        String name = node.name();
        Marks now = Marks.on(node);
        Set<String> byLeader = wanted.closedByLeader();
        if (now.shutdownNote() == null) {
            shutdownsKnownToLeader.remove(name);
        } else if (byLeader != null && byLeader.contains(name)) {
            shutdownsKnownToLeader.add(name);
        }
        boolean calledOff = byLeader != null
                && !byLeader.contains(name)
                && (shutdownsKnownToLeader.contains(name)
                        || node.shutdown()
                                .filter(note -> timing.nowMs() - note.timeMs() > FORGOTTEN_SHUTDOWN_CORDON_MS)
                                .isPresent());
        boolean down = now.shutdownNote() != null && !(node.ready() && (!node.shutDown() || calledOff));
        // This taint lets Kubernetes delete the pods of a node that is off. It is removed at the next boot, since the
        // network plugin's pod may not tolerate it.
        boolean outOfService = node.shutDown()
                && !node.ready()
                && (now.outOfService() || wanted.off().contains(name));
        boolean closed = !wanted.reopened().contains(name)
                && (wanted.sources().contains(name) || (byLeader == null ? now.cordon() : byLeader.contains(name)));
        Set<String> avoided = wanted.avoided();
        return new Marks(
                down || (node.ready() ? closed : now.cordon()),
                avoided == null ? now.steerAway() : avoided.contains(name),
                outOfService,
                down ? now.shutdownNote() : null);
    }

    /** Returns whether the node is as wanted. */
    private boolean apply(WatchedNode node, Marks wanted) {
        boolean ownCordon = wanted.cordon() && !node.cordonedByOthers();
        boolean cordoned = wanted.cordon() || node.cordonedByOthers();
        boolean foreignTaint = node.taints().stream()
                .anyMatch(taint -> WatchedNode.same(taint, WatchedNode.OUT_OF_SERVICE) && !WatchedNode.isOwn(taint));
        Marks now = Marks.on(node);
        Marks next =
                new Marks(ownCordon, wanted.steerAway(), wanted.outOfService() && !foreignTaint, wanted.shutdownNote());
        if (next.equals(now) && cordoned == node.cordoned()) {
            return true;
        }
        List<Taint> taints = new ArrayList<>(node.taints());
        taints.removeIf(taint -> WatchedNode.isOwn(taint)
                && !(WatchedNode.same(taint, WatchedNode.STEER_AWAY) ? next.steerAway() : next.outOfService()));
        if (next.steerAway() && !now.steerAway()) {
            taints.add(WatchedNode.STEER_AWAY);
        }
        if (next.outOfService() && !now.outOfService()) {
            taints.add(new TaintBuilder(WatchedNode.OUT_OF_SERVICE)
                    .withTimeAdded(Instant.ofEpochMilli(timing.nowMs())
                            .truncatedTo(ChronoUnit.SECONDS)
                            .toString())
                    .build());
        }
        Map<String, @Nullable String> annotations = new HashMap<>();
        annotations.put(WatchedNode.OWN_CORDON, ownCordon ? "true" : null);
        annotations.put(WatchedNode.SHUTDOWN, next.shutdownNote());
        if (!api.patch(node, cordoned, taints, annotations)) {
            return false;
        }
        if (cordoned != node.cordoned()) {
            events.onNode(
                    node.name(),
                    cordoned ? "Cordoned" : "Uncordoned",
                    cordoned ? "Lowtide keeps new pods off this node." : "This node takes pods again.",
                    false);
        }
        if (next.outOfService() && !now.outOfService()) {
            events.onNode(node.name(), "OutOfService", "This node is off, so DaemonSets do not wait for it.", false);
        }
        return true;
    }

    /** Cordons a node, and notes the boot that is about to end. Returns whether that worked. */
    boolean markShutdown(String name, List<PodFacts> pods, boolean devices) {
        shutdownsKnownToLeader.remove(name);
        return change(
                name,
                node -> new Marks(
                        true,
                        false,
                        false,
                        ShutdownNote.of(node, pods, devices, timing.nowMs()).text()));
    }

    /** The cordon is left to {@link #reconcile}. */
    void restoreNote(WatchedNode before) {
        change(
                before.name(),
                node -> new Marks(true, false, false, Marks.on(before).shutdownNote()));
    }

    /** Returns the nodes that had any mark. */
    List<String> removeAll(ClusterSnapshot cluster) {
        List<String> marked = cluster.nodes.values().stream()
                .filter(node -> !Marks.on(node).equals(Marks.NONE))
                .map(WatchedNode::name)
                .toList();
        for (String name : marked) {
            if (!change(name, node -> Marks.NONE)) {
                throw new UnreachableException(
                        "the node " + name + " keeps changing, so its cordon is still there; try again");
            }
        }
        return marked;
    }

    private boolean change(String name, Function<WatchedNode, Marks> marks) {
        return IntStream.range(0, MOST_TRIES)
                .anyMatch(unused -> api.node(name)
                        .map(WatchedNode::of)
                        .filter(node -> apply(node, marks.apply(node)))
                        .isPresent());
    }
}
