package io.lowtide.cli.operator;

import io.lowtide.avro.ClusterStatus;
import io.lowtide.client.Connection;
import io.lowtide.client.TopicReader;
import io.lowtide.client.Topics;
import io.lowtide.config.text.InputException;
import io.lowtide.console.view.ClusterView;
import io.lowtide.model.Units;
import io.lowtide.service.console.Terminal;
import io.lowtide.service.options.ClusterOptions;
import java.time.Duration;
import java.time.Instant;
import java.util.List;

/** Reads what the leader last said of a cluster. */
final class LatestView {
    private LatestView() {}

    /** The view always has a status. The user is told if the status is old. */
    static ClusterView of(ClusterOptions cluster, Terminal terminal) {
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
