package io.lowtide.leader.planner;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.lowtide.avro.PolicyName;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.ServerRules;
import io.lowtide.event.Defaults;
import io.lowtide.event.SettingsCheck;
import io.lowtide.leader.testing.TinyCluster;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** What keeps a server awake besides its load. */
class ServerDutiesTest extends TinyCluster {
    private ServerRules rulesOf(String serverId) {
        ServerRules rules = Defaults.of(ServerRules.class);
        settings.setServers(Map.of(serverId, rules));
        return rules;
    }

    @Test
    void aServerWithADutyStaysAwakeAndSaysWhy() {
        server("a", app("x", 100));
        server("b");
        rulesOf("b").setDuty("the UPS is plugged into it");
        begin(PolicyName.ADAPTIVE);
        run(10);
        assertThat(awake).containsOnlyKeys("b");
        assertThat(why("b")).contains("it has a duty: the UPS is plugged into it");
    }

    @Test
    void aServerIsUpWhenItsHoursBeginAndSleepsWhenTheyEnd() {
        server("a", app("x", 100));
        rules("x").setPinned(true);
        sleeper("b").setWakeMs(300_000L);
        rulesOf("b").setAwakeHours(List.of("00:30-00:50"));
        begin(PolicyName.ADAPTIVE);
        run(70);
        assertThat(said()).containsExactly("WAKE b", "SLEEP b");
        assertThat(decisions)
                .extracting(made -> made.getTimeMs() % 86_400_000 / 60_000)
                .containsExactly(24L, 50L);
        assertThat(decisions.get(0).getExplanation()).contains("awakeHours");
    }

    @Test
    void hoursThatAreNoSpanAreRefusedByName() {
        rulesOf("b").setAwakeHours(List.of("at night"));
        assertThatThrownBy(() -> SettingsCheck.check(settings)).hasMessageContaining("servers.b.awakeHours 'at night'");
    }

    @Test
    void aServerThatItsAgentHasWokenIsNotHeld() {
        server("a", app("x", 100));
        sleeper("b");
        begin(PolicyName.NONE);
        profiles.get("b").setWokenByAgent(true);
        send(profiles.get("b"));
        awake.put("b", Map.of());
        interval();
        assertThat(servers.get("b").getPower()).isEqualTo(PowerState.AWAKE);
        assertThat(servers.get("b").getHeld()).isFalse();
    }
}
