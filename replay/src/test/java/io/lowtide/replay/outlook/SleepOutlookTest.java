package io.lowtide.replay.outlook;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.PlacementRules;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.ServerRules;
import io.lowtide.avro.Settings;
import io.lowtide.event.Defaults;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.HostRules;
import io.lowtide.platform.Mobility;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Remedy;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class SleepOutlookTest {

    private final Settings settings = Defaults.settings();
    private SleepProspects prospects = new SleepProspects();

    private void server(String id, HostRules rules, List<GuestReading> guests, Problem... obstacles) {
        ServerProfile profile = ServerProfile.newBuilder()
                .setServerId(id)
                .setCpuMhz(1000)
                .setWatts(List.of(100.0, 200.0))
                .build();
        prospects.add(id, rules, guests, Optional.of(profile), List.of(obstacles));
    }

    private SleepOutlook outlook() {
        return prospects.under(settings).orElseThrow();
    }

    private SleepOutlook cluster(int servers, int minAwake, Problem... obstaclesOfEach) {
        prospects = new SleepProspects();
        HostRules rules = new HostRules(
                List.of(),
                Map.of("votes", new HostRules.Quorum(minAwake, minAwake, new Remedy("Add votes"))),
                Map.of(),
                null,
                null);
        for (int number = 1; number <= servers; number++) {
            server("n" + number, rules, List.of(), obstaclesOfEach);
        }
        return outlook();
    }

    @Test
    void aQuorumBoundsHowManyCanSleep() {
        assertThat(cluster(5, 3).headline())
                .isEqualTo(
                        "As things are, 2 of 5 servers could sleep when the load allows, such as n4 and n5. That would save about 200 W, or 1750 kWh a year.");
        assertThat(cluster(5, 3).details())
                .startsWith(
                        "n1, n2, n3 stay on. Asleep, each would save about 100 W, or 880 kWh a year.",
                        "  Reason: without it, the quorum 'votes' would have fewer than 3 servers awake.",
                        "    Choice: Add votes.");
    }

    @Test
    void oneServerAlwaysStays() {
        assertThat(cluster(2, 0).details())
                .containsExactly(
                        "n1 stays on.", "  Reason: without it, fewer than 1 server would be awake (minAwakeServers).");
    }

    @Test
    void whereNothingWouldHelpNoChoiceIsOffered() {
        SleepOutlook ceph = cluster(
                3,
                3,
                new Problem("it has a disk", "Eject it, or put it on shared storage"),
                new Problem("it runs Ceph", Remedy.NOTHING_HELPS));
        assertThat(ceph.headline()).isEqualTo("As things are, no server can sleep, and no setting changes that.");
        assertThat(ceph.details())
                .containsExactly("n1, n2, n3 stay on.", "  Reason: it runs Ceph.", "    No setting changes that.");
    }

    @Test
    void theOnlyOtherPlaceOfAGuestStaysOnOnlyAsASpare() {
        GuestReading confined = GuestReading.running("x", 1.0, 1, 1).with(new Mobility(null, Map.of("c", "a rule")));
        server("a", HostRules.NONE, List.of(confined));
        server("b", HostRules.NONE, List.of());
        server("c", HostRules.NONE, List.of(), new Problem("it is busy"));
        assertThat(outlook().headline()).contains("1 of 3");
        assertThat(outlook().details()).contains("  Reason: x may run on none of the other servers that stay on.");

        settings.setSpareServers(1);
        assertThat(outlook().anyCanSleep()).isFalse();
        assertThat(outlook().details())
                .contains(
                        "  Reason: without it, x would have nowhere to restart after the loss of 1 server (spareServers).",
                        "    Choice: Set spareServers to 0.");
    }

    @Test
    void aGuestThatCannotMoveStillNeedsASpareAndKeepsItsPeersAway() {
        Mobility.Grouping dns = new Mobility.Grouping(null, List.of("dns"));
        server(
                "a",
                HostRules.NONE,
                List.of(GuestReading.running("dns1", 1.0, 1, 1)
                        .with(new Mobility(new Problem("it has a device"), Map.of(), dns, null, Map.of(), false))));
        server("b", HostRules.NONE, List.of());
        server("c", HostRules.NONE, List.of());
        settings.setSpareServers(1);
        assertThat(outlook().headline()).contains("1 of 3");
        assertThat(outlook().details())
                .filteredOn(line -> line.contains("it has a device"))
                .hasSize(1);

        settings.setSpareServers(0);
        server(
                "d",
                HostRules.NONE,
                List.of(GuestReading.running("dns2", 1.0, 1, 1)
                        .with(new Mobility(null, Map.of(), dns, null, Map.of(), false))));
        assertThat(outlook().headline()).contains("2 of 4");
    }

    @Test
    void hoursAwakePassAndTheLastServerStaysForItsGuests() {
        ServerRules atNight = new ServerRules(false, List.of());
        atNight.setAwakeHours(List.of("22:00-06:00"));
        settings.setServers(Map.of("b", atNight));
        settings.setMinAwakeServers(0);
        server("a", HostRules.NONE, List.of(GuestReading.running("x", 1.0, 1, 1)));
        server("b", HostRules.NONE, List.of());
        assertThat(outlook().headline()).contains("1 of 2", "such as b.");
    }

    @Test
    void everyRuleOfTheLeaderCounts() {
        for (String id : List.of("a", "b", "c", "d", "e")) {
            server(id, HostRules.NONE, List.of(GuestReading.running("on-" + id, 1.0, 1, 1)));
        }
        assertThat(outlook().headline()).contains("4 of 5");

        PlacementRules apart = new PlacementRules(false, null, List.of("dns"), List.of());
        settings.setApplications(Map.of("on-a", apart, "on-b", apart, "on-c", apart, "on-d", apart));
        assertThat(outlook().headline()).contains("1 of 5", "such as e.");

        settings.setApplications(Map.of("on-e", new PlacementRules(true, null, List.of(), List.of())));
        settings.setServers(Map.of("d", new ServerRules(true, List.of())));
        assertThat(outlook().headline()).contains("3 of 5");
        assertThat(outlook().details())
                .contains(
                        "  Reason: it never sleeps (neverSleep).",
                        "  Reason: on-e is pinned.",
                        "    Choice: " + Remedy.CHANGE_SETTING.advice() + ".");
    }
}
