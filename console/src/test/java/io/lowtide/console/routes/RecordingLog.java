package io.lowtide.console.routes;

import io.lowtide.avro.HistoryEntry;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.client.HistorySearch;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Predicate;

/** Keeps the commands that the page sends, and has no history. */
public final class RecordingLog implements ClusterLog {
    public final List<OperatorCommand> commands = new CopyOnWriteArrayList<>();

    @Override
    public Optional<HistoryEntry> send(String clusterId, OperatorCommand command) {
        commands.add(command);
        return Optional.empty();
    }

    @Override
    public HistorySearch.Found history(String clusterId, Predicate<HistoryEntry> wanted, long before, int most) {
        return new HistorySearch.Found(List.of(), null);
    }
}
