package io.lowtide.agent;

import io.lowtide.avro.Trust;
import java.time.Duration;

/**
 * How an agent behaves.
 *
 * @param timeout how long a shutdown, a wake, a start or a move may take. A move gets the time to copy its memory on top
 * @param reintroduceEvery how often each server's profile is sent again, for a leader that has lost it
 * @param pollEvery the least time between two looks at a server on which a command is awaited
 * @param live false in a replay, which has no other agent to take turns with, and whose wake times are known
 */
public record AgentOptions(Trust trust, Duration timeout, Duration reintroduceEvery, Duration pollEvery, boolean live) {
    public static AgentOptions live(Trust trust, Duration timeout) {
        return new AgentOptions(trust, timeout, Duration.ofMinutes(10), Duration.ofSeconds(2), true);
    }
}
