package io.lowtide.agent;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.slf4j.LoggerFactory;

/**
 * What an agent's journal says of its servers, read without disturbing an agent that runs.
 *
 * @param servers all that the agent has seen
 * @param shutdownsMs by server, when a shutdown that has no outcome yet was decided
 */
public record JournalSummary(Set<String> servers, Map<String, Long> shutdownsMs) {
    private static final long LONGEST_SHUTDOWN_MS = Duration.ofMinutes(10).toMillis();

    /** Empty if there is no journal, or it cannot be read. */
    public static JournalSummary read(Path folder) {
        JournalSummary summary = new JournalSummary(new TreeSet<>(), new HashMap<>());
        try {
            Journal.entriesIn(folder).forEach((key, entry) -> {
                if (key.startsWith(Journal.SIZE_OF)) {
                    summary.servers.add(key.substring(Journal.SIZE_OF.length()));
                } else if (entry.has("shutsDown")) {
                    summary.shutdownsMs.put(
                            entry.path("shutsDown").asText(),
                            entry.path("timeMs").asLong());
                }
            });
        } catch (IOException e) {
            LoggerFactory.getLogger(JournalSummary.class)
                    .warn("The agent's journal in {} cannot be read: {}", folder, e.getMessage());
        }
        return summary;
    }

    /** The servers that may be about to go off. */
    public Set<String> shuttingDown(long nowMs) {
        return shutdownsMs.entrySet().stream()
                .filter(shutdown -> nowMs - shutdown.getValue() < LONGEST_SHUTDOWN_MS)
                .map(Map.Entry::getKey)
                .collect(Collectors.toSet());
    }
}
