package io.lowtide.replay.sim;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.PlacementRules;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Settings;
import io.lowtide.config.Profiles;
import io.lowtide.event.Defaults;
import io.lowtide.replay.trace.TraceFiles;
import io.lowtide.replay.trace.TraceOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a replay says of N+1, and what a loss then shows. Demand is steady for eight hours. */
class SparesTest {
    private static final int HOURS = 8;
    private static final Incident LOSS_OF_A =
            new Incident(Incident.Kind.LOSS, "a", Duration.ofHours(4).toMillis());

    @TempDir
    Path folder;

    private final List<ServerProfile> servers = new ArrayList<>();
    private final List<String> guests = new ArrayList<>();
    private final Map<String, PlacementRules> rules = new HashMap<>();
    private final Map<String, Boolean> on = new HashMap<>();

    private ServerProfile server(String id, double mhz, double memoryGib) {
        ServerProfile profile = Profiles.generic(id, mhz, 1024 * memoryGib);
        servers.add(profile);
        return profile;
    }

    /** Each uses half of its size, and is named after its server. */
    private void guests(String server, int count, int mhz, int memoryGib, String... labels) {
        for (int number = 0; number < count; number++) {
            guests.add("%s%d,%d,%d,%d,%s".formatted(server, number, mhz, 2 * mhz, 1024 * memoryGib, server));
            rules.put(server + number, new PlacementRules(false, null, List.of(), List.of(labels)));
        }
    }

    private EnergyTotals replay(Incident... incidents) throws IOException {
        StringBuilder csv = new StringBuilder("time,app,cpu_mhz,size_mhz,memory_mib,server\n");
        for (int second = 0; second < HOURS * 3600; second += 600) {
            for (String guest : guests) {
                csv.append(second).append(',').append(guest).append('\n');
            }
        }
        Workload workload = TraceFiles.read(
                        Files.writeString(folder.resolve("t.csv"), csv), TraceOptions.DEFAULT, note -> {})
                .workload(List.of());
        Settings settings = Defaults.settings();
        settings.setSpareServers(1);
        settings.setApplications(rules);
        return Simulation.run(
                new Scenario(servers, workload, settings).with(List.of(incidents)),
                new DirectEngine(),
                new ReplayListener() {
                    @Override
                    public void event(long timeMs, String kind, String serverId, String appId) {
                        if (kind.equals("on") || kind.equals("off")) {
                            on.put(serverId, kind.equals("on"));
                        }
                    }
                });
    }

    private static List<IncidentReport.Guest> lostGuests(EnergyTotals totals) {
        return totals.incidents.get(0).guests();
    }

    @Test
    void twoServersThatLackTheCpuForALossAreUnprotectedThroughout() throws IOException {
        server("a", 20_000, 256);
        server("b", 20_000, 256);
        guests("a", 3, 4500, 8);
        guests("b", 3, 4500, 8);

        assertThat(replay().unprotectedPercent()).isEqualTo(100);
        assertThat(lostGuests(replay(LOSS_OF_A)))
                .extracting(IncidentReport.Guest::serverId)
                .containsExactlyInAnyOrder("b", null, null);
    }

    @Test
    void whereItHoldsEveryGuestRestartsAtOnceEvenPastTheLimitOnAdmissions() throws IOException {
        server("a", 20_000, 256);
        server("b", 20_000, 256);
        guests("a", 3, 3200, 8);
        guests("b", 3, 3200, 8);

        assertThat(replay().unprotectedPercent()).isZero();
        assertThat(lostGuests(replay(LOSS_OF_A))).hasSize(3).allSatisfy(guest -> {
            assertThat(guest.serverId()).isEqualTo("b");
            assertThat(guest.afterMs()).isZero();
        });
    }

    @Test
    void guestsThatCanRunAnywhereLeaveTheRoomOfThoseThatCannot() throws IOException {
        for (String id : List.of("a", "b")) {
            server(id, 30_000, 128).setLabels(List.of("licensed"));
            guests(id, 2, 2000, 26, "licensed");
        }
        for (String id : List.of("c", "d", "e")) {
            server(id, 60_000, 256);
            guests(id, 4, 300, 10);
        }

        assertThat(replay().unprotectedPercent()).isZero();
        assertThat(on.values().stream().filter(Boolean::booleanValue)).hasSize(3);
    }

    @Test
    void itIsNotSaidToHoldWhileAGuestIsDown() throws IOException {
        server("a", 20_000, 256);
        server("b", 20_000, 256).setNeverSleep(true);
        server("c", 20_000, 256).setNeverSleep(true);
        guests("a", 1, 1000, 8);
        rules.get("a0").setPinned(true);
        guests("b", 1, 1000, 8);

        EnergyTotals totals = replay(LOSS_OF_A);

        assertThat(lostGuests(totals))
                .singleElement()
                .satisfies(guest -> assertThat(guest.cause()).contains("pinned"));
        assertThat(totals.unprotectedPercent()).isBetween(50.0, 52.0);
    }
}
