package io.lowtide.agent;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.ClusterStatus;
import io.lowtide.model.Units;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tells an operator who reads the log what the leader is waiting for, each time that changes. */
final class WaitLog {
    private static final Logger LOG = LoggerFactory.getLogger(WaitLog.class);

    private String awaited = "";
    private int proposals;

    void show(ClusterStatus status) {
        String next = requireNonNullElse(status.getAwaited(), "");
        // A figure that counts down is no news.
        if (!next.isEmpty() && !next.replaceAll("\\d+ \\w+", "").equals(awaited.replaceAll("\\d+ \\w+", ""))) {
            LOG.info("{}", next);
        }
        awaited = next;
        if (status.getProposals() > proposals) {
            LOG.info(
                    "Waiting for approval: {}. See the status page, or 'lowtide proposals'.",
                    Units.count(status.getProposals(), "proposal"));
        }
        proposals = status.getProposals();
    }
}
