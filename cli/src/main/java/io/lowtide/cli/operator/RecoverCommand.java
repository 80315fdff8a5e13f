package io.lowtide.cli.operator;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.ActionEnd;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.HistoryEntry;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.client.Connection;
import io.lowtide.client.TopicReader;
import io.lowtide.client.TopicSetup;
import io.lowtide.client.UnreachableException;
import io.lowtide.model.Units;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "recover",
        description =
                "Restarts the guests of a server that is off on the other servers, and waits for each. A guest that stays down gives exit status 1.",
        footer = {
            "%n'lowtide status' and the page show the plan beforehand. Leave the server off until 'lowtide status' says how to switch it on safely.",
            "%nExamples:",
            "  lowtide recover kvm2",
            "  lowtide recover kvm2 --confirm-off"
        })
public final class RecoverCommand extends ClusterCommand {
    @Parameters(paramLabel = "SERVER", description = "The server that has failed.")
    private String serverId;

    @Option(
            names = "--confirm-off",
            description =
                    "You have made sure that it is off and stays so, where no BMC can say that. If it is on, its guests will run twice and can destroy their disks.")
    private boolean confirmOff;

    @Option(
            names = "--wait",
            paramLabel = "SPAN",
            description = "How long to wait, which includes any wake. Default: 10m.")
    private Duration patience = Duration.ofMinutes(10);

    @Override
    protected void run() {
        if (confirmOff) {
            sendAndPrint(new OperatorCommand(CommandKind.CONFIRM_OFF, serverId, null));
        }
        Connection connection = cluster.kafka.connect();
        List<String> topics = Stream.of(
                        connection.topics().history(), connection.topics().admissions())
                .skip(TopicSetup.keepsHistory(connection) ? 0 : 1)
                .toList();
        try (TopicReader reader = TopicReader.fromEnd(connection, topics, cluster.id())) {
            HistoryEntry answer = confirmed(new OperatorCommand(CommandKind.RECOVER, serverId, null));
            terminal.result(answer.getText());
            Optional.ofNullable(answer.getDetail()).ifPresent(this::printFailure);
            Set<String> awaited = new TreeSet<>(requireNonNullElse(answer.getAppIds(), List.of()));
            for (long deadline = System.nanoTime() + patience.toNanos(); !awaited.isEmpty(); ) {
                if (System.nanoTime() > deadline) {
                    throw new UnreachableException("the restart of " + Units.names(List.copyOf(awaited))
                            + " has not ended yet, and still stands; 'lowtide status' will show it");
                }
                reader.poll(Duration.ofMillis(200)).forEach(value -> follow(value, awaited));
            }
        }
    }

    private void follow(Object value, Set<String> awaited) {
        if (value instanceof HistoryEntry end
                && end.getAction() == DecisionKind.ADMIT
                && serverId.equals(end.getSourceServerId())
                && awaited.remove(end.getAppId())) {
            if (end.getOutcome() == ActionEnd.DONE) {
                terminal.result(end.getAppId() + " runs on " + end.getServerId() + ".");
            } else {
                printFailure(
                        end.getAppId() + " was not restarted on " + end.getServerId() + ": " + end.getDetail() + ".");
            }
        } else if (value instanceof Decision refusal
                && refusal.getKind() == DecisionKind.REJECT
                && serverId.equals(refusal.getSourceServerId())
                && awaited.remove(refusal.getAppId())) {
            printFailure(refusal.getExplanation());
        }
    }

    private void printFailure(String lines) {
        lines.lines().forEach(terminal::result);
        exitStatus = ExitCode.SOFTWARE;
    }
}
