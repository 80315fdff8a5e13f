package io.lowtide.policy;

import java.util.Optional;

/**
 * A policy of one's own, which Lowtide finds by {@link java.util.ServiceLoader}. It judges CPU. Lowtide does the searching,
 * and keeps its rules whatever the policy says: memory, affinity, quorums, spares, rests, approvals and the others.
 *
 * <p>One instance serves all clusters, from several threads, and is asked thousands of times in a plan. So each answer
 * must be quick, and must follow from the arguments alone. A view is good only during the call.
 */
public interface PlacementPolicy {
    /** What users call it, in lower-case letters, digits and dashes. */
    String name();

    /** Whether a server may be filled this far. The view includes what would come. Past 94% nothing more fits. */
    boolean fits(ServerView server);

    /** Why a server must shed load, as a clause such as "it is at 91%". It is asked again after each move that is planned. A saturated server sheds in any case. */
    Optional<String> overload(ServerView server);

    /** Of an overloaded server's applications, the lowest goes first. By default that is the quickest to move. */
    default double shedRank(AppView app) {
        return app.migrationSeconds();
    }

    /** Of the awake servers that would fit, the lowest gets the load. By default that is the fullest. */
    default double targetRank(ServerView server) {
        return -server.utilization();
    }

    /** Why a server should not be emptied, as a clause. Otherwise the least used are, if all their applications fit elsewhere. */
    default Optional<String> reasonToKeep(ServerView server) {
        return Optional.empty();
    }

    /** What it expects of one application, for the demand topic and the page. */
    default double forecastMhz(LoadView load) {
        return load.nowMhz();
    }
}
