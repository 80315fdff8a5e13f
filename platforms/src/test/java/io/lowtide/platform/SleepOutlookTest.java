package io.lowtide.platform;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SleepOutlookTest {
    private static SleepOutlook cluster(int servers, int minAwake, Problem... obstaclesOfEach) {
        return new SleepOutlook(
                IntStream.rangeClosed(1, servers)
                        .mapToObj(number -> new SleepOutlook.Server(
                                "n" + number,
                                List.of(obstaclesOfEach),
                                List.of(),
                                Map.of("votes", new HostRules.Quorum(minAwake, GeneralRemedy.CHANGE_SETTING)),
                                100))
                        .toList(),
                1,
                0);
    }

    @Test
    void aQuorumBoundsHowManyCanSleep() {
        assertThat(cluster(5, 3).headline())
                .isEqualTo(
                        "As things are, 2 of 5 servers could sleep when the load allows, such as n4 and n5. That would save about 200 W, or 1750 kWh a year.");
        assertThat(cluster(5, 3).details())
                .startsWith(
                        "n1, n2, n3 stay on. Asleep, each would save about 100 W, or 880 kWh a year.",
                        "  Reason: the quorum 'votes' needs 3 of its 5 servers awake.");
    }

    @Test
    void oneServerAlwaysStays() {
        assertThat(cluster(2, 0).details())
                .containsExactly("n1 stays on.", "  Reason: 1 server must stay awake for the guests.");
    }

    @Test
    void whereNothingWouldHelpNoChoiceIsOffered() {
        SleepOutlook ceph = cluster(
                3,
                3,
                new Problem("it has a disk", GeneralRemedy.EJECT_IMAGE),
                new Problem("it runs Ceph", GeneralRemedy.NOTHING_HELPS));
        assertThat(ceph.headline()).isEqualTo("As things are, no server can sleep, and no setting changes that.");
        assertThat(ceph.details())
                .containsExactly("n1, n2, n3 stay on.", "  Reason: it runs Ceph.", "    No setting changes that.");
    }

    @Test
    void theOnlyOtherPlaceOfAGuestStaysOnOnlyAsASpare() {
        GuestReading confined = GuestReading.running("x", 1.0, 1, 1).with(new Mobility(null, Map.of("c", "a rule")));
        List<SleepOutlook.Server> servers = List.of(
                new SleepOutlook.Server("a", List.of(), List.of(confined), Map.of(), 100),
                new SleepOutlook.Server("b", List.of(), List.of(), Map.of(), 100),
                new SleepOutlook.Server("c", List.of(new Problem("it is busy")), List.of(), Map.of(), 100));
        assertThat(new SleepOutlook(servers, 1, 0).headline()).contains("1 of 3");
        assertThat(new SleepOutlook(servers, 1, 1).anyCanSleep()).isFalse();
        assertThat(new SleepOutlook(servers, 1, 1).details())
                .contains(
                        "  Reason: guest x can run only on a and b, and needs a spare among them.",
                        "    Choice: Set spareServers to 0.");
    }
}
