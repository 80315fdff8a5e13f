package io.lowtide.platform;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a platform knows in advance of where a guest cannot go.
 *
 * @param immovable why it cannot move at all, as a clause
 * @param barredServers the servers on which it cannot run, each with the cause as a noun phrase
 */
public record Mobility(@Nullable String immovable, Map<String, String> barredServers) {
    public static final Mobility FREE = new Mobility(null, Map.of());
}
