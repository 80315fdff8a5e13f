package io.lowtide.agent;

import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Wakes the sleepers as soon as their cluster has lost its quorum. It waits for no decision, since the leader would
 * need minutes to miss the server that failed, and Kafka may have failed with it. Nor does it wait for the agent's own
 * thread, since a platform without quorum may block that.
 */
final class QuorumRecovery {
    private static final long REPEAT_MS = Duration.ofSeconds(30).toMillis();

    /** A server that has just come up may take this long to be reported to the leader. */
    private static final long LONGEST_START_MS = Duration.ofMinutes(15).toMillis();

    private final AgentContext context;
    private final ManagedServers servers;

    /** The servers that it may wake: those that the agent has shut down, or is shutting down. */
    private Set<String> sleepers = Set.of();

    /** By server, when it was last told to switch on. */
    private final Map<String, Long> sentMs = new HashMap<>();

    /** The servers of whose wake the leader has yet to be told. */
    private final Set<String> untold = new HashSet<>();

    QuorumRecovery(AgentContext context, ManagedServers servers) {
        this.context = context;
        this.servers = servers;
    }

    /** Any thread may call this, and it does not block. A server that failed, or that a person shut down, is left off. */
    @SuppressWarnings("FutureReturnValueIgnored") // The next look at the cluster shows what came of a command.
    synchronized void watch(long nowMs) {
        if (sleepers.isEmpty()) {
            return;
        }
        for (String id : context.platform().observer().missingForQuorum()) {
            Long lastMs = sentMs.get(id);
            if (sleepers.contains(id) && (lastMs == null || nowMs - lastMs >= REPEAT_MS)) {
                context.log().warn("The cluster has lost its quorum, so {} is woken", id);
                untold.add(id);
                sentMs.put(id, nowMs);
                context.platform().power().powerOn("quorum", id);
            }
        }
    }

    /** For the agent's own thread. Only the agent that holds the lease may wake, at the level of power. */
    synchronized void advance(boolean mayWake, long nowMs) {
        sleepers = servers.all().stream()
                .filter(server -> mayWake
                        && (server.toldToShutDownMs != null || servers.notes().putToSleep(server.id)))
                .map(server -> server.id)
                .collect(Collectors.toSet());
        watch(nowMs);
        for (ManagedServer server : servers.all()) {
            Long lastMs = sentMs.get(server.id);
            if (untold.remove(server.id)) {
                tell(server, nowMs);
            } else if (lastMs != null && (nowMs - lastMs > LONGEST_START_MS || server.toldToShutDownMs != null)) {
                sentMs.remove(server.id);
                server.wokenForQuorum = false;
                server.profileStale = true;
                server.setTrouble("quorum", Optional.empty());
            }
        }
    }

    private void tell(ManagedServer server, long nowMs) {
        if (server.toldToShutDownMs != null) {
            // It may still have been going down, so that the command did nothing and must be repeated.
            servers.notes().recordPutToSleep(server.id, true);
        }
        server.wokenForQuorum = true;
        server.toldToShutDownMs = null;
        server.setTrouble(
                "quorum",
                Optional.of(
                        "the cluster lost its quorum, so it was told to switch on. Find out which other server or voter has failed"));
        servers.reintroduce(server, nowMs);
    }
}
