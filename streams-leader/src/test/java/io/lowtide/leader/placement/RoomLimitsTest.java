package io.lowtide.leader.placement;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.ServerRules;
import io.lowtide.event.Defaults;
import io.lowtide.leader.testing.TinyCluster;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class RoomLimitsTest extends TinyCluster {
    private static AppLoad idle(String id, double sizeMhz) {
        AppLoad app = app(id, 50);
        app.setSizeMhz(sizeMhz);
        return app;
    }

    private void witness(String id) {
        ServerRules rules = Defaults.of(ServerRules.class);
        rules.setTakesGuests(false);
        settings.setServers(Map.of(id, rules));
    }

    @Test
    void theSizesOnAServerStayWithinTheRatio() {
        server("a", idle("x", 800), idle("y", 800), idle("z", 800));
        sleeper("b");
        settings.setCpuOvercommitRatio(2.0);
        begin(PolicyName.ADAPTIVE);
        run(10);
        assertThat(awake.values().stream().map(Map::size)).containsExactlyInAnyOrder(2, 1);
        assertThat(last().getExplanation()).contains("cpuOvercommitRatio");
        assertThat(why("b")).contains("cpuOvercommitRatio");
    }

    @ParameterizedTest
    @EnumSource(names = {"ADAPTIVE", "PAPER"})
    void aWitnessGetsNoGuestAndIsNoSpare(PolicyName policy) {
        server("a", app("x", 100));
        server("w", app("own", 400)).setNeverSleep(true);
        sleeper("b");
        rules("own").setPinned(true);
        witness("w");
        begin(policy);
        run(6);
        assertThat(said()).isEmpty();

        settings.setSpareServers(1);
        configure();
        run(3);
        assertThat(said()).containsExactly("WAKE b");
    }

    @Test
    void aWitnessIsNotWokenForRoom() {
        server("a", app("x", 100));
        sleeper("w");
        witness("w");
        settings.setSpareServers(1);
        settings.setHeadroomMib(2000.0);
        begin(PolicyName.ADAPTIVE);
        run(3);
        assertThat(said()).containsExactly("ESCALATE a");
    }

    @ParameterizedTest
    @CsvSource({"0, , 900, 1", "0, , 901, 2", "1, , 901, 3", "0, 1000, , 2", "1, 2000, , 4"})
    void headroomStaysAwakeBesideTheSpare(int spare, Double mhz, Double mib, int needed) {
        server("a", app("x", 100));
        List.of("b", "c", "d", "e").forEach(this::sleeper);
        settings.setSpareServers(spare);
        settings.setHeadroomMhz(mhz);
        settings.setHeadroomMib(mib);
        begin(PolicyName.ADAPTIVE);
        run(10);
        assertThat(awake).hasSize(needed);
        assertThat(said()).hasSize(needed - 1);
    }

    @Test
    void withHeadroomAStartTakesTheSpareAtOnceAndTheWakeFollows() {
        server("a", app("x", 100, 600));
        server("b");
        sleeper("c");
        settings.setSpareServers(1);
        settings.setHeadroomMib(100.0);
        begin(PolicyName.ADAPTIVE);
        run(1);
        admit("new", 100, 600);
        assertThat(said()).containsExactly("ADMIT new b");
        run(2);
        assertThat(said()).containsExactly("ADMIT new b", "WAKE c");
    }
}
