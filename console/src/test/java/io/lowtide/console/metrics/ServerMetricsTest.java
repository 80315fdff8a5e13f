package io.lowtide.console.metrics;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.PowerState;
import io.lowtide.avro.ServerStatus;
import io.lowtide.avro.ServerStatusPage;
import io.lowtide.console.feed.StatusCache;
import java.util.List;
import org.junit.jupiter.api.Test;

class ServerMetricsTest {
    private final StatusCache cache = new StatusCache();

    private static ServerStatus server(String serverId, PowerState power) {
        int region = power == PowerState.AWAKE ? 2 : 0;
        return new ServerStatus(serverId, power, false, false, false, region, 5000.0, 20_000.0, 0.0, 140.0, 3, "");
    }

    private List<String> seriesOf(ServerStatus... servers) {
        cache.update(new ServerStatusPage("c", 0L, 0, 1, List.of(servers)));
        return cache.metrics()
                .lines()
                .filter(line -> line.startsWith("lowtide_server_"))
                .toList();
    }

    @Test
    void aServerHasEachReleasedSeries() {
        ServerStatus server = server("a", PowerState.AWAKE);
        server.setResidentMemoryMib(2.0);
        server.setMemoryLimitMib(4.0);
        server.setMemoryUsedMib(1.0);
        server.setMeasuredWatts(150.0);
        assertThat(seriesOf(server))
                .containsExactlyInAnyOrder(
                        "lowtide_server_state{cluster=\"c\",server=\"a\",state=\"on\"} 1.0",
                        "lowtide_server_cpu_demand_mhz{cluster=\"c\",server=\"a\"} 5000.0",
                        "lowtide_server_cpu_capacity_mhz{cluster=\"c\",server=\"a\"} 20000.0",
                        "lowtide_server_memory_promised_bytes{cluster=\"c\",server=\"a\"} 2097152.0",
                        "lowtide_server_memory_limit_bytes{cluster=\"c\",server=\"a\"} 4194304.0",
                        "lowtide_server_memory_used_bytes{cluster=\"c\",server=\"a\"} 1048576.0",
                        "lowtide_server_watts{cluster=\"c\",server=\"a\"} 140.0",
                        "lowtide_server_measured_watts{cluster=\"c\",server=\"a\"} 150.0",
                        "lowtide_server_apps{cluster=\"c\",server=\"a\"} 3.0");
    }

    @Test
    void aSeriesEndsWithItsServerItsStateOrItsValue() {
        assertThat(String.join("\n", seriesOf(server("a", PowerState.AWAKE), server("gone", PowerState.AWAKE))))
                .contains("gone", "state=\"on\"", "cpu_demand");
        assertThat(String.join("\n", seriesOf(server("a", PowerState.ASLEEP))))
                .contains("server=\"a\",state=\"asleep\"")
                .doesNotContain("gone", "state=\"on\"", "cpu_demand");
    }

    @Test
    void aNameCannotBreakOutOfItsLabel() {
        assertThat(seriesOf(server("a\"\\\nü", PowerState.AWAKE)))
                .contains("lowtide_server_apps{cluster=\"c\",server=\"a\\\"\\\\\\nü\"} 3.0");
    }
}
