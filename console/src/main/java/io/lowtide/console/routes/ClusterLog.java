package io.lowtide.console.routes;

import io.lowtide.avro.HistoryEntry;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.client.Connection;
import io.lowtide.client.HistorySearch;
import io.lowtide.client.Requests;
import io.lowtide.client.UnreachableException;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Predicate;

/** What the page needs of Kafka beyond the topics that it follows. Both methods block, and throw {@link UnreachableException}. */
public interface ClusterLog {
    /** Returns the leader's answer, if that comes in time. Throws {@link Requests.RefusedException}. */
    Optional<HistoryEntry> send(String clusterId, OperatorCommand command);

    /** A page of the history below an offset. */
    HistorySearch.Found history(String clusterId, Predicate<HistoryEntry> wanted, long before, int most);

    static ClusterLog on(Connection connection) {
        return new ClusterLog() {
            @Override
            public Optional<HistoryEntry> send(String clusterId, OperatorCommand command) {
                return Requests.command(connection, clusterId, command, Duration.ofSeconds(15));
            }

            @Override
            public HistorySearch.Found history(
                    String clusterId, Predicate<HistoryEntry> wanted, long before, int most) {
                try (HistorySearch search = new HistorySearch(connection, clusterId)) {
                    return search.newest(wanted, before, most, Duration.ofSeconds(3));
                }
            }
        };
    }
}
