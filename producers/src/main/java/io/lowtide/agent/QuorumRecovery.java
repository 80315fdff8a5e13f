package io.lowtide.agent;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Wakes the sleepers as soon as their cluster has lost its quorum. It waits for no decision, since the leader would
 * need minutes to miss the server that failed, and Kafka may have failed with it.
 */
final class QuorumRecovery {
    private static final long REPEAT_MS = Duration.ofSeconds(30).toMillis();

    /** A server that has just come up may take this long to be reported to the leader. */
    private static final long LONGEST_START_MS = Duration.ofMinutes(15).toMillis();

    private final AgentContext context;
    private final ManagedServers servers;

    /** By server, when it was last told to switch on. */
    private final Map<String, Long> sentMs = new HashMap<>();

    QuorumRecovery(AgentContext context, ManagedServers servers) {
        this.context = context;
        this.servers = servers;
    }

    /** For the agent that holds the lease, at the level of power. A server that failed, or that a person shut down, is left off. */
    void advance(long nowMs) {
        Set<String> missing = context.platform().observer().missingForQuorum();
        for (ManagedServer server : servers.all()) {
            Long lastMs = sentMs.get(server.id);
            if (missing.contains(server.id) && servers.notes().putToSleep(server.id)) {
                if (lastMs == null || nowMs - lastMs >= REPEAT_MS) {
                    wake(server, nowMs);
                }
            } else if (lastMs != null && (nowMs - lastMs > LONGEST_START_MS || server.toldToShutDownMs != null)) {
                sentMs.remove(server.id);
                server.wokenForQuorum = false;
                server.profileStale = true;
                server.setTrouble("quorum", Optional.empty());
            }
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The next look at the cluster shows what came of it.
    private void wake(ManagedServer server, long nowMs) {
        context.log().warn("The cluster has lost its quorum, so {} is woken", server.id);
        sentMs.put(server.id, nowMs);
        context.platform().power().powerOn("quorum", server.id);
        server.wokenForQuorum = true;
        server.toldToShutDownMs = null;
        server.setTrouble(
                "quorum",
                Optional.of(
                        "the cluster lost its quorum, so it was told to switch on. Find out which other server has failed"));
        servers.reintroduce(server, nowMs);
    }
}
