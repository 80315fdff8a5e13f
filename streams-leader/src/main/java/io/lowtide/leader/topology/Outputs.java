package io.lowtide.leader.topology;

import io.lowtide.client.Connection;
import io.lowtide.client.TopicReplication;
import io.lowtide.client.TopicSetup;
import io.lowtide.client.Topics;
import java.util.List;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Which topics a leader writes. Those of the history and the demand are optional, since access rules that were written
 * for an earlier release do not cover them.
 *
 * @param json each output is written as plain JSON too
 */
public record Outputs(Topics topics, boolean history, boolean demand, boolean json) {
    public static Outputs avro(Topics topics) {
        return new Outputs(topics, true, true, false);
    }

    /** Finds out which optional topics this user has, registers their schemas, and creates the JSON topics. */
    static Outputs prepare(Connection connection, RetryingSerde serde, boolean json, TopicReplication replication) {
        Topics topics = connection.topics();
        Set<String> present = TopicSetup.present(connection);
        Outputs outputs = new Outputs(
                topics,
                present.containsAll(List.of(topics.history(), topics.totals())),
                present.contains(topics.demand()),
                json);
        Logger log = LoggerFactory.getLogger(LeaderService.class);
        if (outputs.history) {
            serde.registerHistory();
        } else {
            log.warn(
                    "No history is kept, because this user may not create or see {} and {}",
                    topics.history(),
                    topics.totals());
        }
        if (!outputs.demand || !serde.registerDemand()) {
            log.warn(
                    "No demand is written, because this user may not create or see {}, or register its schema",
                    topics.demand());
            outputs = new Outputs(topics, outputs.history, false, json);
        }
        if (json) {
            TopicSetup.ensureJson(
                    connection,
                    topics.outputs().stream().filter(present::contains).toList(),
                    replication);
        }
        return outputs;
    }

    /** Whether what goes to this topic goes to its JSON copy too. */
    boolean copies(String topic) {
        return json && !topic.equals(topics.events()) && !topic.equals(topics.federation());
    }
}
