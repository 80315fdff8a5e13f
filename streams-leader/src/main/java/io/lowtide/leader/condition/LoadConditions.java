package io.lowtide.leader.condition;

import io.lowtide.avro.Condition;
import io.lowtide.avro.ConditionKind;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Conditions;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;
import java.time.Duration;
import java.util.Optional;

/** The trouble of a server that has too much to do, whether or not relief has found a way to help. */
final class LoadConditions {
    private static final long LONGEST_RELIEF_MS = Duration.ofMinutes(6).toMillis();

    private LoadConditions() {}

    static Optional<Condition> overload(Cluster cluster, Server server) {
        if (!server.reports().saturated() || !server.reporting()) {
            return Optional.empty();
        }
        if (cluster.paused()) {
            return overload(
                    server,
                    " is saturated, but the cluster is paused, so nothing is moved off it.",
                    "Run 'lowtide resume', or move guests by hand.");
        }
        long saturatedMs = server.reports().saturatedMs();
        if (saturatedMs < Math.max(LONGEST_RELIEF_MS, 2 * cluster.silenceMs())) {
            return Optional.empty();
        }
        String lasting = " has been saturated for " + Units.minutes(saturatedMs);
        if (server.apps().stream().noneMatch(App::hasLiveAction)) {
            return overload(
                    server,
                    lasting + ".",
                    "Move or stop some of its guests. 'lowtide status " + server.id() + "' says why Lowtide does not.");
        }
        return server.spec().adviceOnly()
                ? overload(
                        server,
                        lasting + ", and Lowtide only advises (trust).",
                        "Make the moves that 'lowtide status' advises.")
                : overload(
                        server,
                        lasting + ", and the moves that would relieve it have not ended.",
                        "They may be slow, or wait for other moves (maxMigrationsPerCluster).");
    }

    private static Optional<Condition> overload(Server server, String predicate, String remedy) {
        return Optional.of(Conditions.ofServer(ConditionKind.OVERLOAD, server, server.id() + predicate, remedy));
    }

    /** Guests may be ended at any moment, so this does not wait to see whether moves help. */
    static Optional<Condition> outOfMemory(Server server) {
        return server.reporting() && server.memory().exhausted()
                ? Optional.of(Conditions.ofServer(
                        ConditionKind.OUT_OF_MEMORY,
                        server,
                        server.memory().describeShortage()
                                + ". Its guests may be slowed down or ended until some have moved.",
                        "If no move is under way, move or stop a guest."))
                : Optional.empty();
    }
}
