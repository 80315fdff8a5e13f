package io.lowtide.cli.operator;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.Approval;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.Proposal;
import io.lowtide.console.view.ClusterView;
import io.lowtide.event.Commands;
import io.lowtide.event.JsonWriter;
import io.lowtide.model.Units;
import io.lowtide.service.console.FlagValues;
import java.time.Duration;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands with which an operator sees and answers proposals. */
public final class ProposalCommands {
    private ProposalCommands() {}

    @Command(
            name = "proposals",
            description = "Lists the plans that wait for approval, and those that were approved and have not ended.")
    public static final class Proposals extends ClusterCommand {
        @Option(names = "--json", description = "Prints a JSON object on each line.")
        private boolean json;

        @Override
        protected void run() {
            ClusterView view = latestView();
            ClusterStatus status = view.status().orElseThrow();
            view.proposals().forEach(proposal -> terminal.result(json ? JsonWriter.line(proposal) : text(proposal)));
            if (!json && view.proposals().isEmpty()) {
                terminal.result("There are no proposals. " + whyNone(status));
            } else if (!json && status.getProposals() > 0) {
                terminal.say("'lowtide approve ID' starts one, and 'lowtide reject ID' turns it down.");
            }
        }

        private static String whyNone(ClusterStatus status) {
            if (status.getApproval() != Approval.POWER && status.getApproval() != Approval.ALL) {
                return "The setting approval is none, so nothing waits. Set it to power or all.";
            }
            return status.getPaused()
                    ? "The cluster is paused."
                    : requireNonNullElse(status.getAwaited(), "'lowtide status' says why each server is as it is.");
        }

        private static String text(Proposal proposal) {
            String phase = switch (proposal.getPhase()) {
                case APPROVED -> " (approved, and not yet started)";
                case STARTED ->
                    " (started: " + proposal.getStepsDone() + " of " + Units.count(proposal.getStepCount(), "step")
                            + " done)";
                default -> "";
            };
            int unlisted = proposal.getStepCount() - proposal.getSteps().size();
            return proposal.getId() + "  " + proposal.getSummary() + phase
                    + "\n    Why: " + proposal.getExplanation()
                    + proposal.getSteps().stream()
                            .map(step -> "\n    - " + step.getText())
                            .collect(Collectors.joining())
                    + (unlisted > 0 ? "\n    - and " + Units.count(unlisted, "step") + " more" : "");
        }
    }

    @Command(
            name = "approve",
            description = "Lets a proposal start. It is checked again first, and withdrawn if it no longer fits.",
            footer = "%nExample: lowtide approve p7")
    public static final class Approve extends ClusterCommand {
        @Parameters(paramLabel = "ID", description = "As 'lowtide proposals' lists it.")
        private String id;

        @Override
        protected void run() {
            sendAndPrint(Commands.approve(id));
        }
    }

    @Command(
            name = "reject",
            description = "Turns a proposal down. The servers that it would switch off stay on.",
            footer = "%nExample: lowtide reject p7 --for 7d")
    public static final class Reject extends ClusterCommand {
        @Parameters(paramLabel = "ID", description = "As 'lowtide proposals' lists it.")
        private String id;

        @Option(names = "--for", paramLabel = "SPAN", description = "How long it is not offered again. Default: 1d.")
        private @Nullable Duration span;

        @Override
        protected void run() {
            FlagValues.requireSpan("--for", span);
            sendAndPrint(Commands.reject(id, span));
        }
    }
}
