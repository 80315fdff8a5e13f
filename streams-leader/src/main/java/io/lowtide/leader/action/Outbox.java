package io.lowtide.leader.action;

import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Numbers decisions, and collects them until the event is handled. */
public final class Outbox {
    /** A trouble that comes back after this long is escalated again. */
    private static final long QUIET_MS = Duration.ofHours(1).toMillis();

    private final Cluster cluster;
    private final List<Decision> decisions = new ArrayList<>();

    public Outbox(Cluster cluster) {
        this.cluster = cluster;
    }

    void send(Decision decision) {
        long sequence = cluster.state().getSequence() + 1;
        cluster.edit().setSequence(sequence);
        decision.setId(cluster.id() + "-" + sequence);
        decision.setClusterId(cluster.id());
        decision.setSequence(sequence);
        decision.setTimeMs(cluster.nowMs());
        decision.setExpiresMs(cluster.nowMs() + 1000L * cluster.settings().getActionTimeoutSeconds());
        decisions.add(decision);
    }

    /** Asks for help from outside the cluster, once for as long as the trouble lasts. */
    public void escalate(Server server, ReasonCode reason, String explanation) {
        escalate(server, reason, reason.name(), explanation);
    }

    /** The subject tells one trouble of a server from another. */
    public void escalate(Server server, ReasonCode reason, String subject, String explanation) {
        Map<String, Long> seen = new TreeMap<>(server.state().getEscalations());
        seen.values().removeIf(lastMs -> cluster.nowMs() - lastMs > Math.max(QUIET_MS, 2 * cluster.silenceMs()));
        boolean news = seen.put(subject, cluster.nowMs()) == null;
        server.edit().setEscalations(seen);
        if (news) {
            Decision decision = Action.decision(DecisionKind.ESCALATE, reason, explanation);
            decision.setServerId(server.id());
            send(decision);
        }
    }

    public List<Decision> drain() {
        List<Decision> sent = List.copyOf(decisions);
        decisions.clear();
        return sent;
    }
}
