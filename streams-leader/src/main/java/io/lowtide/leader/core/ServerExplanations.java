package io.lowtide.leader.core;

import static java.util.Objects.requireNonNull;

import io.lowtide.leader.action.Dispatcher;
import io.lowtide.leader.condition.ServerConditions;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;

/** Says in a sentence why a server is in its present state. */
final class ServerExplanations {
    private ServerExplanations() {}

    static String of(Cluster cluster, Policy policy, Server server) {
        if (cluster.maintenance().hasTurn(server.id())) {
            return "In maintenance: "
                    + requireNonNull(cluster.maintenance().state()).getStatus().getExplanation();
        }
        String state = ServerConditions.doubt(server)
                .map(doubt -> (server.power().down() ? "Off: " : "In doubt: ") + doubt.text())
                .or(() -> server.hold()
                        .describe()
                        .map(text -> (server.power().off() ? "Off and held: " : "Held: ") + text + "."))
                .orElseGet(() -> byPower(cluster, policy, server));
        for (String trouble : ServerConditions.troubles(server).values()) {
            state += state.contains(trouble) ? "" : " It needs attention: " + trouble + ".";
        }
        return state;
    }

    private static String byPower(Cluster cluster, Policy policy, Server server) {
        boolean advice = server.spec().adviceOnly();
        return switch (server.power().state()) {
            case WAKING -> advice ? "Asleep: the advice is to wake it." : "Waking: it has yet to be seen up.";
            case FALLING_ASLEEP ->
                advice
                        ? "Awake: it is empty, and the advice is to put it to sleep."
                        : "Told to sleep: it has yet to be seen off.";
            case ASLEEP, UNKNOWN -> asleep(server) + Dispatcher.stoppedAppsNote(server);
            case AWAKE -> awake(cluster, policy, server);
        };
    }

    private static String asleep(Server server) {
        if (server.drained()) {
            return "Asleep and drained: it will not be woken.";
        }
        if (!server.spec().switchable()) {
            return "Asleep: its agent may not wake it, or has no way to.";
        }
        if (server.backoff().active()) {
            return "Asleep: its last wake failed, so it is passed over for a while.";
        }
        return server.power().presumedOff()
                ? "Presumed off: it fell silent after its shutdown, and no BMC confirms that."
                : "Asleep.";
    }

    private static String awake(Cluster cluster, Policy policy, Server server) {
        if (server.silent()) {
            long heardMs = server.reports().heardMs();
            return "Silent: "
                    + (Boolean.TRUE.equals(server.reportedProfile().getPoweredOn())
                            ? "its BMC says that it is on, but "
                            : "")
                    + (heardMs < 0
                            ? "it has not reported"
                            : "its last report was " + Units.span(cluster.nowMs() - heardMs) + " ago")
                    + ", so it is neither a target nor put to sleep.";
        }
        if (server.drained() && server.knownEmpty()) {
            return "Drained: it holds nothing, and is left to the operator.";
        }
        String state = server.reports().saturated()
                ? "Overloaded"
                : server.drainBlocked() ? "Drain blocked" : server.drained() ? "Draining" : "Awake";
        return state + ": " + cause(cluster, policy, server) + ".";
    }

    private static String cause(Cluster cluster, Policy policy, Server server) {
        int leaving = server.load().anyAppHasAction()
                ? (int) server.apps().stream().filter(App::hasLiveAction).count()
                : 0;
        String found = server.statusText();
        if (cluster.paused()) {
            return "the cluster is paused";
        }
        if (leaving > 0 && (found.isEmpty() || !server.drained())) {
            return server.spec().adviceOnly()
                    ? "the advice is to move " + Units.count(leaving, "application") + " off it"
                    : Units.count(leaving, "application") + (leaving == 1 ? " is" : " are") + " about to leave";
        }
        if (!server.drained()) {
            return policy.explainInaction(server)
                    .orElse(found.isEmpty() ? server.spec().describeActions() : found);
        }
        if (!found.isEmpty()) {
            return found;
        }
        if (!server.incoming().isEmpty()) {
            return Units.names(server.incoming().stream()
                            .map(action -> requireNonNull(action.arriving()).id())
                            .toList())
                    + " may still arrive on it";
        }
        return server.apps().isEmpty()
                ? "it has yet to report that it is empty"
                : "it waits after a move that did not succeed";
    }
}
