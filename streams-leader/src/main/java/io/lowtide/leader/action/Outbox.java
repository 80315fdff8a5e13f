package io.lowtide.leader.action;

import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import java.util.ArrayList;
import java.util.List;

/** Numbers decisions, and collects them until the event is handled. */
public final class Outbox {

    private final Cluster cluster;
    private final List<Decision> decisions = new ArrayList<>();

    public Outbox(Cluster cluster) {
        this.cluster = cluster;
    }

    void send(Decision decision) {
        long sequence = cluster.nextSequence();
        decision.setId(cluster.id() + "-" + sequence);
        decision.setClusterId(cluster.id());
        decision.setSequence(sequence);
        decision.setTimeMs(cluster.nowMs());
        decision.setExpiresMs(cluster.nowMs() + 1000L * cluster.settings().getActionTimeoutSeconds());
        decisions.add(decision);
    }

    /** Asks for help from outside the cluster, once for as long as the problem lasts. */
    public void escalate(Server server, ReasonCode reason, String explanation) {
        escalate(server, reason, reason.name(), explanation);
    }

    /** The subject tells one problem of a server from another. */
    public void escalate(Server server, ReasonCode reason, String subject, String explanation) {
        if (server.escalations().record(subject)) {
            Decision decision = Action.blankDecision(DecisionKind.ESCALATE, reason, explanation);
            decision.setServerId(server.id());
            send(decision);
        }
    }

    /** Asks for help with one application, each time that it is called. */
    void escalate(Action action, ReasonCode reason, String explanation) {
        Decision decision = Action.blankDecision(DecisionKind.ESCALATE, reason, explanation);
        decision.setServerId(
                action.isMove() ? action.source().id() : action.server().id());
        decision.setAppId(action.decision().getAppId());
        decision.setRequestId(action.decision().getRequestId());
        send(decision);
    }

    public List<Decision> drain() {
        List<Decision> sent = List.copyOf(decisions);
        decisions.clear();
        return sent;
    }
}
