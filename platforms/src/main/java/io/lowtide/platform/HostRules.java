package io.lowtide.platform;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a platform demands of one server.
 *
 * @param keepAwakeReason why it must never sleep, as a clause
 * @param quorums its groups, each with how many members must stay awake
 */
public record HostRules(@Nullable String keepAwakeReason, Map<String, Integer> quorums) {
    public static final HostRules NONE = new HostRules(null, Map.of());
}
