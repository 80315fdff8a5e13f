package io.lowtide.agent;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.PlanSummary;
import io.lowtide.avro.ServerStatusPage;
import io.lowtide.model.Units;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tells an operator who reads the log what the leader plans and what it is waiting for, each time that changes. */
final class LeaderLog {
    private static final Logger LOG = LoggerFactory.getLogger(LeaderLog.class);

    private List<String> shownSteps = List.of();
    private String awaited = "";
    private int proposals;

    void show(ServerStatusPage page) {
        PlanSummary plan = page.getPlan();
        if (page.getPage() == 0 && plan != null && !plan.getSteps().equals(shownSteps)) {
            shownSteps = plan.getSteps();
            LOG.info("{}", PlanText.of(plan));
        }
    }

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
