package io.lowtide.replay.sim;

import io.lowtide.agent.AgentContext;
import io.lowtide.agent.AgentCore;
import io.lowtide.agent.AgentOptions;
import io.lowtide.agent.Journal;
import io.lowtide.avro.FailoverStatus;
import io.lowtide.avro.GridRates;
import io.lowtide.avro.Settings;
import io.lowtide.avro.Trust;
import io.lowtide.config.Inventory;
import io.lowtide.platform.Platform;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;
import org.slf4j.helpers.NOPLogger;

/** The real agent of one of a replay's clusters, with what it has yet to send. */
final class SimulatedAgent {
    /** Nothing is lost here, and nothing times out. */
    private static final Duration NEVER = Duration.ofDays(36_500);

    final String name;
    final String clusterId;
    final AgentCore core;
    final List<SpecificRecord> events = new ArrayList<>();

    /** As of its leader's last status. */
    int waitingActions;

    long federationEvents;
    List<String> unprotectedApps = List.of();
    List<Integer> appsByClass = List.of(0, 0, 0, 0, 0);

    @Nullable
    GridRates sentRates;

    long sentRatesMs;

    SimulatedAgent(String name, String clusterId, Platform platform, Inventory inventory, Settings settings) {
        this.name = name;
        this.clusterId = clusterId;
        core = new AgentCore(
                new AgentContext(
                        platform,
                        inventory,
                        Journal.inMemory(),
                        new AgentOptions(Trust.POWER, NEVER, NEVER, Duration.ZERO, false),
                        NOPLogger.NOP_LOGGER),
                events::add);
        core.configure(settings);
    }

    /** Takes the leader's answer to a tick, and starts what it may. */
    void follow(Engine.Answer answer, long nowMs) {
        answer.decisions().forEach(core::onDecision);
        waitingActions = answer.status().getPendingActions() - core.unanswered();
        core.onStatus(answer.status(), nowMs);
        core.advance(nowMs);
        FailoverStatus failover = answer.status().getFailover();
        unprotectedApps = failover == null ? List.of() : failover.getUnprotectedAppIds();
        appsByClass = answer.status().getAppsByClass();
        federationEvents = answer.status().getFederationEvents();
    }
}
