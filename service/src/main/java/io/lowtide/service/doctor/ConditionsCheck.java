package io.lowtide.service.doctor;

import io.lowtide.client.Connection;
import io.lowtide.client.TopicReader;
import io.lowtide.client.UnreachableException;
import io.lowtide.console.view.ClusterView;
import io.lowtide.console.view.ConditionLines;
import io.lowtide.service.options.ClusterOptions;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.apache.kafka.common.KafkaException;

/** Shows the conditions that a running leader has open. They are notes, since the setup may well be sound. */
record ConditionsCheck(ClusterOptions cluster, Checklist list) {
    private static final Duration PATIENCE = Duration.ofSeconds(6);
    private static final Duration LATEST_STATUS = Duration.ofMinutes(1);

    void run() {
        ClusterView view = new ClusterView();
        try {
            Connection connection = cluster.kafka.connect(PATIENCE);
            try (TopicReader reader = new TopicReader(
                    connection,
                    List.of(connection.topics().status()),
                    cluster.id(),
                    Instant.now().minus(LATEST_STATUS))) {
                reader.readStored(view::update);
            }
        } catch (UnreachableException | KafkaException e) {
            // The service need not run for a check of its setup, and a Kafka of the user's own has a check of its own.
            return;
        }
        ConditionLines.of(view).forEach(list::warn);
        if (view.status().isPresent() && view.conditions().isEmpty()) {
            list.ok("Lowtide runs, and nothing needs attention");
        }
    }
}
