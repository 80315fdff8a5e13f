package io.lowtide.leader.action;

import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.FederationEvent;
import io.lowtide.avro.Handover;
import io.lowtide.avro.HandoverStep;
import io.lowtide.avro.ReasonCode;
import io.lowtide.event.Defaults;
import io.lowtide.event.Require;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.Cluster;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;

/** Numbers decisions, and collects them and the events for the federation until the event is handled. */
public final class Outbox {

    private final Cluster cluster;
    private final List<Decision> decisions = new ArrayList<>();
    private final List<FederationEvent> federationEvents = new ArrayList<>();

    private final HistoryEntries history;

    public Outbox(Cluster cluster) {
        this.cluster = cluster;
        history = new HistoryEntries(cluster);
    }

    public HistoryEntries history() {
        return history;
    }

    public Escalations escalations() {
        return new Escalations(cluster, this);
    }

    void send(Decision decision) {
        long sequence = cluster.counters().nextSequence();
        decision.setId(cluster.id() + "-" + sequence);
        decision.setClusterId(cluster.id());
        decision.setSequence(sequence);
        decision.setTimeMs(cluster.nowMs());
        decision.setExpiresMs(cluster.nowMs() + 1000L * cluster.settings().getActionTimeoutSeconds());
        decisions.add(decision);
    }

    void reject(String requestId, String appId, ReasonCode reason, String cause) {
        Decision decision =
                Action.blankDecision(DecisionKind.REJECT, reason, "Do not start " + appId + ": " + cause + ".");
        decision.setAppId(appId);
        decision.setRequestId(requestId);
        send(decision);
    }

    /** The guest stays listed on its lost server. */
    void rejectRestart(String requestId, String appId, String lostId, String cause) {
        Decision decision = Action.blankDecision(
                DecisionKind.REJECT, ReasonCode.NO_TARGET, "Do not restart " + appId + ": " + cause + ".");
        decision.setAppId(appId);
        decision.setSourceServerId(lostId);
        decision.setRequestId(requestId);
        send(decision);
    }

    /** Until when a handover that is asked for now is waited for. The other cluster may have to wake a server. */
    public static long handoverDeadlineMs(Cluster cluster) {
        return cluster.nowMs() + Duration.ofMinutes(10).toMillis() + cluster.silenceMs();
    }

    /** Sends an offer or a step of a handover. A cluster that has left its federation sends nothing, and deadlines end the rest. */
    public void sendToFederation(SpecificRecord body) {
        String federationId = cluster.membership().federationId();
        cluster.membership().countEvent();
        if (federationId != null) {
            federationEvents.add(new FederationEvent(federationId, cluster.id(), cluster.nowMs(), Defaults.copy(body)));
        }
    }

    /** Sends the step that follows an earlier one, and returns it. */
    public Handover sendStep(Handover earlier, HandoverStep step) {
        Handover next = Defaults.copy(earlier);
        next.setStep(step);
        sendToFederation(next);
        return next;
    }

    public void declineHandover(Handover request, String cause) {
        Handover answer = Defaults.copy(request);
        answer.setDeclinedBy(Stream.concat(request.getDeclinedBy().stream(), Stream.of(cluster.id()))
                .toList());
        answer.setDetail(Require.oneLine("cluster " + cluster.id() + " declined it: " + cause));
        sendStep(answer, HandoverStep.DECLINED);
    }

    /** Tells the other cluster to give its room up after so long. */
    public void abortHandover(Handover reserved, long afterMs) {
        Handover abort = Defaults.copy(reserved);
        abort.setExpiresMs(cluster.nowMs() + afterMs);
        sendStep(abort, HandoverStep.ABORT);
    }

    public List<FederationEvent> drainFederationEvents() {
        List<FederationEvent> sent = List.copyOf(federationEvents);
        federationEvents.clear();
        return sent;
    }

    public List<Decision> drain() {
        List<Decision> sent = List.copyOf(decisions);
        decisions.clear();
        return sent;
    }
}
