package io.lowtide.cli.operator;

import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.HistoryEntry;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.client.Connection;
import io.lowtide.client.TopicReader;
import io.lowtide.client.Topics;
import io.lowtide.client.UnreachableException;
import io.lowtide.config.text.InputException;
import io.lowtide.console.view.ClusterView;
import io.lowtide.model.Units;
import io.lowtide.service.console.Subcommand;
import io.lowtide.service.options.ClusterOptions;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import picocli.CommandLine.Mixin;

/** A command that addresses one cluster. */
public abstract class ClusterCommand extends Subcommand {
    static final Duration PATIENCE = Duration.ofSeconds(20);

    @Mixin
    protected ClusterOptions cluster;

    static UnreachableException unconfirmed() {
        return new UnreachableException(
                "the command is in the log, but no leader has confirmed it; check --cluster, and that a leader runs");
    }

    /** Sends a command, and returns the leader's answer. */
    protected HistoryEntry confirmed(OperatorCommand command) {
        return cluster.command(command, PATIENCE).orElseThrow(ClusterCommand::unconfirmed);
    }

    void sendAndPrint(OperatorCommand command) {
        terminal.result(confirmed(command).getText());
    }

    /** What the leader last said of the cluster. It always has a status, and the user is told if that is old. */
    protected ClusterView latestView() {
        Connection connection = cluster.kafka.connect();
        ClusterView view = new ClusterView();
        // It looks further back only if it has to.
        for (Duration span : List.of(Duration.ofSeconds(130), Duration.ofHours(2))) {
            if (view.servers().isEmpty()) {
                try (TopicReader reader = new TopicReader(
                        connection,
                        List.of(
                                connection.topics().status(),
                                connection.topics().servers()),
                        cluster.id(),
                        Instant.now().minus(span))) {
                    reader.readStored(view::update);
                }
            }
        }
        ClusterStatus status = view.status()
                .orElseThrow(
                        () -> new InputException(
                                "cluster " + cluster.id(),
                                "no leader has reported on it in the last two hours; check --cluster, and that a leader and an agent run"));
        long ageMs = System.currentTimeMillis() - status.getTimeMs();
        if (ageMs > 60_000 && !Topics.isReplay(cluster.id())) {
            terminal.say("This is " + Units.seconds(ageMs) + " old. Is a leader running?");
        }
        return view;
    }
}
