package io.lowtide.agent;

import io.lowtide.avro.Decision;
import io.lowtide.avro.PlanSummary;
import io.lowtide.avro.ServerStatusPage;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Shows an operator what the leader would do: each decision with its reason, and the whole plan when it changes. */
final class AdviceLog {
    private static final Logger LOG = LoggerFactory.getLogger(AdviceLog.class);

    private List<String> shownSteps = List.of();

    void show(Decision decision) {
        LOG.info("Advice: {}", decision.getExplanation());
    }

    void show(ServerStatusPage page) {
        PlanSummary plan = page.getPlan();
        if (page.getPage() == 0 && plan != null && !plan.getSteps().equals(shownSteps)) {
            shownSteps = plan.getSteps();
            LOG.info("{}", PlanText.of(plan));
        }
    }
}
