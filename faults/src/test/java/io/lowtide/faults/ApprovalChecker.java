package io.lowtide.faults;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.Approval;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.Proposal;
import io.lowtide.event.Commands;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * An operator who answers proposals at random, and holds the leader to those answers. It goes by what was shown and
 * what was said, and shares nothing with the leader.
 */
final class ApprovalChecker {
    private static final String INVARIANT = "NOTHING_UNAPPROVED_STARTS";

    private final Approval approval;
    private final SeededRandom random;
    private final TruthChecker checker;

    /** By proposal, its steps as they were first shown. */
    private final Map<String, List<String>> shown = new HashMap<>();

    private final Set<String> answered = new HashSet<>();
    private final Set<String> approved = new HashSet<>();
    private final List<OperatorCommand> unsent = new ArrayList<>();

    /** The servers whose reports have ever shown more than they can bear. */
    private final Set<String> strained = new HashSet<>();

    ApprovalChecker(Approval approval, SeededRandom random, TruthChecker checker) {
        this.approval = approval;
        this.random = random;
        this.checker = checker;
    }

    private static String step(DecisionKind kind, String appId, String sourceId, String serverId) {
        return kind + " " + appId + " " + sourceId + " " + serverId;
    }

    /** Once all is calm every proposal is approved, so that the cluster can settle. */
    void look(List<Proposal> proposals) {
        for (Proposal proposal : proposals) {
            List<String> steps = proposal.getSteps().stream()
                    .map(step -> step(step.getKind(), step.getAppId(), step.getSourceServerId(), step.getServerId()))
                    .toList();
            checker.hold(
                    "A_PROPOSAL_KEEPS_ITS_STEPS",
                    shown.computeIfAbsent(proposal.getId(), unused -> steps).equals(steps),
                    proposal.toString());
            if ((checker.calm() || random.chance(0.2)) && answered.add(proposal.getId())) {
                unsent.add(
                        checker.calm() || random.chance(0.7)
                                ? Commands.approve(proposal.getId())
                                : Commands.reject(proposal.getId(), Duration.ofMinutes(10)));
            }
        }
    }

    /** Answers are late now and then, so that some meet a cluster that has changed. */
    void answer(FaultyCluster cluster) {
        if (checker.calm() || random.chance(0.3)) {
            for (OperatorCommand command : unsent) {
                if (command.getKind() == CommandKind.APPROVE) {
                    approved.add(command.getProposalId());
                }
                cluster.append(command);
            }
            unsent.clear();
        }
    }

    void note(ClusterEvent event) {
        if (event.getBody() instanceof LoadReport report
                && (requireNonNullElse(report.getOverloadedShare(), 0.0) > 0
                        || report.getApps().stream()
                                        .mapToDouble(app -> requireNonNullElse(app.getCpuMhz(), 0.0))
                                        .sum()
                                > 0.94
                                        * checker.world
                                                .hosts
                                                .get(report.getServerId())
                                                .profile
                                                .getCpuMhz())) {
            strained.add(report.getServerId());
        }
    }

    void judge(Decision decision) {
        String id = decision.getProposalId();
        if (id == null) {
            checker.hold(INVARIANT, !mustWait(decision), decision.toString());
            return;
        }
        checker.hold(INVARIANT, approved.contains(id), decision.toString());
        checker.hold(
                INVARIANT,
                shown.get(id)
                        .contains(step(
                                decision.getKind(),
                                decision.getAppId(),
                                decision.getSourceServerId(),
                                decision.getServerId())),
                decision + " is not among " + shown.get(id));
    }

    private boolean mustWait(Decision decision) {
        if (decision.getKind() != DecisionKind.MIGRATE) {
            return decision.getKind() == DecisionKind.SLEEP;
        }
        return switch (decision.getReason()) {
            case CONSOLIDATION ->
                approval == Approval.ALL || decision.getExplanation().contains("emptying");
            case RELIEF ->
                approval == Approval.ALL
                        && !strained.contains(decision.getSourceServerId())
                        && !decision.getExplanation().contains("memory");
            case SPARE_CAPACITY -> approval == Approval.ALL;
            // A guest on a server that may go off is in danger at once.
            case RULE_REPAIR ->
                approval == Approval.ALL && !decision.getExplanation().contains("earlier shutdown");
            default -> false;
        };
    }
}
