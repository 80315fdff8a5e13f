package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.LoggerFactory;

/** Asks every few seconds whether the cluster has quorum, on a thread of its own. Thread-safe. */
final class QuorumWatch {
    private static final long POLL_MS = 2000;

    private final ProxmoxApi api;
    private final ProxmoxOptions options;
    private final AtomicBoolean polling = new AtomicBoolean();
    private volatile long nextPollMs = Long.MIN_VALUE;
    private volatile Set<String> missing = Set.of();

    QuorumWatch(ProxmoxApi api, ProxmoxOptions options) {
        this.api = api;
        this.options = options;
    }

    /** The nodes that were offline at the last answer, if there was no quorum then. */
    Set<String> missing() {
        long nowMs = options.clockMs().getAsLong();
        if (nowMs >= nextPollMs && polling.compareAndSet(false, true)) {
            nextPollMs = nowMs + POLL_MS;
            options.threads().execute(this::poll);
        }
        return missing;
    }

    private void poll() {
        try {
            JsonNode members = api.members(false);
            missing = Members.quorate(members)
                    ? Set.of()
                    : Members.nodes(members, node -> node.path("online").asInt() == 0);
        } catch (ProxmoxApi.Failure e) {
            // The agent may be cut off from a cluster that is well, so the last answer stands.
            LoggerFactory.getLogger(QuorumWatch.class).debug("The quorum is asked for again: {}", e.text());
        } finally {
            polling.set(false);
        }
    }
}
