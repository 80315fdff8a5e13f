package io.lowtide.agent;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.Trust;
import io.lowtide.platform.PowerReading;
import java.io.IOException;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class QuorumRecoveryTest extends OneAgent {
    @BeforeEach
    void putBToSleep() {
        decide(decision(DecisionKind.SLEEP, null, null, "b"));
        platform.hosts.remove("b");
        platform.power = PowerReading.OFF;
        watch(60);
        assertThat(platform.commands).containsExactly("off b");
        platform.commands.clear();
    }

    @Test
    void theSleeperIsWokenWithoutADecisionAndTheServerThatFailedIsLeftOff() throws IOException {
        restart(Trust.POWER);
        platform.missingForQuorum = Set.of("a", "b");
        pass(5);
        assertThat(platform.commands).containsExactly("on b");
        assertThat(profile("b").getWokenByAgent()).isTrue();
        assertThat(profile("b").getTroubles().get("quorum")).contains("lost its quorum");
        pass(30);
        assertThat(platform.commands).containsExactly("on b", "on b");
    }

    @Test
    void theWakeDoesNotWaitForTheAgentsOwnThread() {
        platform.missingForQuorum = Set.of("b");
        agent.watchQuorum(nowMs);
        assertThat(platform.commands).containsExactly("on b");
        pass(5);
        assertThat(platform.commands).containsExactly("on b");
        assertThat(profile("b").getWokenByAgent()).isTrue();
    }

    @Test
    void aServerWhoseOwnShutdownCostsTheQuorumIsWokenUntilItIsBack() {
        platform.show("b");
        platform.power = PowerReading.ON;
        watch(20);
        decide(decision(DecisionKind.SLEEP, null, null, "b"));
        platform.missingForQuorum = Set.of("b");
        agent.watchQuorum(nowMs);
        assertThat(platform.commands).containsExactly("off b", "on b");
        platform.hosts.remove("b");
        pass(35);
        assertThat(platform.commands).containsExactly("off b", "on b", "on b");
    }

    @Test
    void aServerThatWasBackAndThenShutDownByHandIsLeftOff() {
        platform.show("b");
        platform.power = PowerReading.ON;
        watch(20);
        platform.hosts.remove("b");
        platform.missingForQuorum = Set.of("b");
        watch(60);
        assertThat(platform.commands).isEmpty();
    }

    @Test
    void anAgentThatMayNotSwitchPowerDoesNot() throws IOException {
        restart(Trust.MOVE);
        platform.missingForQuorum = Set.of("b");
        pass(60);
        assertThat(platform.commands).isEmpty();
    }
}
