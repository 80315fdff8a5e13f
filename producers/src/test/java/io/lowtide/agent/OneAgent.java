package io.lowtide.agent;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.AgentLease;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Trust;
import io.lowtide.client.UnreachableException;
import io.lowtide.config.Inventory;
import io.lowtide.config.Profiles;
import io.lowtide.config.ServerSize;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.Platform;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;
import org.slf4j.helpers.NOPLogger;

/** An agent on a fake platform with the servers a and b, under a leader whose part the test plays. */
abstract class OneAgent {
    @TempDir
    Path folder;

    final FakePlatform platform = new FakePlatform();
    final List<SpecificRecord> events = new ArrayList<>();
    final List<Long> startable = new ArrayList<>();
    final Map<String, ServerSize> members = new TreeMap<>();
    final List<String> forgotten = new ArrayList<>();
    boolean paused;
    Journal journal;
    AgentCore agent;
    long nowMs = System.currentTimeMillis();
    long sequence;

    static GuestReading guest(String id) {
        return GuestReading.running(id, 0.5, 1, 100);
    }

    AgentLease lease;
    long inherited;

    @BeforeEach
    void start() throws IOException {
        platform.show("a", guest("x"));
        platform.show("b");
        restart(Trust.POWER);
    }

    void restart(Trust trust) throws IOException {
        if (journal != null) {
            journal.close();
        }
        journal = new Journal(folder);
        events.clear();
        agent = new AgentCore(
                new AgentContext(
                        new Platform(platform, platform, platform),
                        new Inventory(List.of(Profiles.generic("b", 8000, null)), List.of(), 1000, members),
                        journal,
                        AgentOptions.live(trust, Duration.ofSeconds(100)),
                        NOPLogger.NOP_LOGGER),
                events::add);
        endInterval();
    }

    private void endInterval() {
        if (platform.outage) {
            assertThatThrownBy(() -> agent.endInterval(nowMs)).isInstanceOf(UnreachableException.class);
        } else {
            agent.endInterval(nowMs);
        }
    }

    @AfterEach
    void close() throws IOException {
        journal.close();
    }

    Decision decision(DecisionKind kind, String appId, String source, String server) {
        startable.add(++sequence);
        return Decision.newBuilder()
                .setId("c-" + sequence)
                .setClusterId("c")
                .setSequence(sequence)
                .setTimeMs(nowMs)
                .setExpiresMs(nowMs + 900_000)
                .setKind(kind)
                .setAppId(appId)
                .setSourceServerId(source)
                .setServerId(server)
                .setCpuLimitMhz(8000)
                .setMemoryMib(100)
                .setMemoryLimitMib(8000.0)
                .setReason(ReasonCode.RELIEF)
                .setExplanation("")
                .build();
    }

    Decision moveX() {
        return decision(DecisionKind.MIGRATE, "x", "a", "b");
    }

    void decide(Decision decision) {
        agent.onDecision(decision);
        pass(10);
    }

    void pass(int seconds) {
        for (int elapsed = 0; elapsed < seconds; elapsed += 5) {
            nowMs += 5000;
            ClusterStatus status = new ClusterStatus();
            status.setLease(lease == null ? new AgentLease(journal.agentId(), nowMs, nowMs, inherited) : lease);
            status.setTimeMs(nowMs);
            status.setPaused(paused);
            status.setLastSequence(sequence);
            status.setIntervalSeconds(60);
            status.setReportEveryIntervals(1);
            status.setStartable(List.copyOf(startable));
            status.setUnlistedServers(sent(ServerProfile.class).stream()
                    .filter(profile -> profile.getUnlisted() != null && !forgotten.contains(profile.getServerId()))
                    .map(ServerProfile::getServerId)
                    .toList());
            agent.onStatus(status, nowMs);
            agent.advance(() -> nowMs);
        }
    }

    <T> List<T> sent(Class<T> type) {
        return events.stream().filter(type::isInstance).map(type::cast).toList();
    }

    List<String> outcomes() {
        return sent(ActionOutcome.class).stream()
                .map(outcome -> (outcome.getKind() + " " + outcome.getDetail()).strip())
                .toList();
    }

    /** Lets time pass, with a reading of the platform every ten seconds. */
    void watch(int seconds) {
        for (int elapsed = 0; elapsed < seconds; elapsed += 10) {
            pass(10);
            endInterval();
        }
    }

    ServerProfile profile(String serverId) {
        return sent(ServerProfile.class).stream()
                .filter(profile -> profile.getServerId().equals(serverId))
                .reduce((earlier, later) -> later)
                .orElseThrow();
    }
}
