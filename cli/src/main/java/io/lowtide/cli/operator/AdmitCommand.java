package io.lowtide.cli.operator;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.AdmissionRequest;
import io.lowtide.avro.AppTraits;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.PlacementRules;
import io.lowtide.avro.ReasonCode;
import io.lowtide.client.UnreachableException;
import io.lowtide.event.JsonWriter;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "admit",
        description =
                "Starts a stopped guest, or asks for a server for a new application, and waits for the answer. A rejection gives exit status 1.",
        footer = {"%nExamples:", "  lowtide admit db", "  lowtide admit web-7 --cpu-mhz 5000 --memory-mib 4096"})
public final class AdmitCommand extends ClusterCommand {
    @Parameters(paramLabel = "APP", description = "The application's name.")
    private String appId;

    @Option(
            names = "--cpu-mhz",
            paramLabel = "MHZ",
            description = "Its demand at 100%%. Default: that of the stopped guest of this name.")
    private @Nullable Double sizeMhz;

    @Option(
            names = "--memory-mib",
            paramLabel = "MIB",
            description = "The memory that it needs. Default: the stopped guest's, or 0.")
    private double memoryMib;

    @Option(
            names = "--wait",
            paramLabel = "SPAN",
            description = "How long to wait, which includes any wake. Default: 5m.")
    private Duration patience = Duration.ofMinutes(5);

    @Option(
            names = "--portable",
            description = "Lets it start in another cluster of the federation, if this one has no room.")
    private boolean portable;

    @Option(names = "--json", description = "Prints the decision as JSON.")
    private boolean json;

    @Override
    protected void run() {
        require(sizeMhz == null || sizeMhz > 0, "--cpu-mhz must be above 0");
        String requestId = UUID.randomUUID().toString();
        Decision answer = cluster.ask(
                        new AdmissionRequest(
                                requestId,
                                appId,
                                requireNonNullElse(sizeMhz, 0.0),
                                memoryMib,
                                portable
                                        ? new AppTraits(
                                                null,
                                                null,
                                                null,
                                                new PlacementRules(false, null, List.of(), List.of(), true),
                                                null)
                                        : null),
                        // Listens to all clusters: the settings may make the application portable, and another cluster
                        // then answers.
                        null,
                        topics -> List.of(topics.admissions(), topics.power()),
                        patience,
                        value -> {
                            if (value instanceof Decision wake
                                    && wake.getClusterId().equals(cluster.id())
                                    && wake.getKind() == DecisionKind.WAKE
                                    && wake.getReason() == ReasonCode.ADMISSION) {
                                terminal.say(wake.getExplanation());
                            }
                            return value instanceof Decision decision && requestId.equals(decision.getRequestId())
                                    ? Optional.of(decision)
                                    : Optional.empty();
                        })
                .orElseThrow(() -> new UnreachableException(
                        "request " + requestId + " has no answer yet, and still stands; 'lowtide tail' will show it"));
        terminal.result(
                json
                        ? JsonWriter.line(answer)
                        : answer.getExplanation()
                                + (answer.getClusterId().equals(cluster.id())
                                        ? ""
                                        : " That is in cluster " + answer.getClusterId() + "."));
        exitStatus = answer.getKind() == DecisionKind.ADMIT ? ExitCode.OK : ExitCode.SOFTWARE;
    }
}
