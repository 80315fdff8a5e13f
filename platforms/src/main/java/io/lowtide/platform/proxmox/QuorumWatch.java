package io.lowtide.platform.proxmox;

import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Asks every few seconds whether the cluster has its quorum, and never waits for a reading. Thread-safe. */
final class QuorumWatch {
    private static final Logger LOG = LoggerFactory.getLogger(QuorumWatch.class);

    private final ProxmoxApi api;
    private final ProxmoxOptions options;
    private final Poller poller;
    private volatile Set<String> missing = Set.of();

    QuorumWatch(ProxmoxApi api, ProxmoxOptions options) {
        this.api = api;
        this.options = options;
        poller = new Poller(options);
    }

    /** The nodes that are missing from a cluster without quorum, as last seen. It asks only while this is called. */
    Set<String> missing() {
        poller.runIfDue(this::ask);
        return missing;
    }

    void see(Members members) {
        missing = members.all().stream()
                .filter(node -> !members.quorate() && !members.online().contains(node))
                .collect(Collectors.toCollection(TreeSet::new));
    }

    private void ask() {
        // The agent may be cut off from a cluster that is well, so without an answer the last one stands.
        api.membersSoon(options.threads())
                .ifPresentOrElse(this::see, () -> LOG.debug("No node answers about the quorum"));
    }
}
