package io.lowtide.agent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.ApplicationStopped;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.avro.ServerProfile;
import io.lowtide.config.Inventory;
import io.lowtide.config.Profiles;
import io.lowtide.platform.HostReading;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ManagedServersTest {
    private static final long MINUTE = 60_000;
    private final ManagedServers servers = new ManagedServers(
            new Inventory(List.of(Profiles.generic("spare", 9000, null)), List.of(), 1000), Map.of());

    private List<String> reported(long minute, HostReading... hosts) {
        return servers.cycle(List.of(hosts), minute * MINUTE).stream()
                .flatMap(event -> event instanceof LoadReport report
                        ? Stream.of(report.getServerId()
                                + report.getApps().stream()
                                        .map(app -> app.getAppId() + "=" + app.getCpuMhz())
                                        .toList())
                        : event instanceof ApplicationStopped stopped
                                ? Stream.of("stopped " + stopped.getAppId())
                                : Stream.empty())
                .toList();
    }

    @Test
    void serversAreDiscoveredAndAListedOneThatDoesNotAnswerIsTakenForAsleep() {
        assertThat(servers.cycle(
                        List.of(DecisionExecutorTest.host("a", "x"), new HostReading("unsized", 0, 0, List.of())), 0))
                .filteredOn(ServerProfile.class::isInstance)
                .extracting("serverId", "cpuMhz", "asleep", "wattsEstimated")
                .containsExactly(tuple("a", 8000.0, false, true), tuple("spare", 9000.0, true, true));
    }

    @Test
    void aMissingSeriesIsUnmeasuredForAWhileAndLongerIfItWouldEmptyTheServer() {
        assertThat(reported(0, DecisionExecutorTest.host("a", "x", "y"), DecisionExecutorTest.host("b", "z")))
                .containsExactly("a[x=500.0, y=500.0]", "b[z=500.0]");
        assertThat(reported(5, DecisionExecutorTest.host("a", "x"), DecisionExecutorTest.host("b")))
                .containsExactly("a[x=500.0, y=null]", "b[z=null]");
        assertThat(reported(6, DecisionExecutorTest.host("a", "x"), DecisionExecutorTest.host("b")))
                .containsExactly("stopped y", "a[x=500.0]", "b[z=null]");
        assertThat(reported(31, DecisionExecutorTest.host("b"))).containsExactly("stopped z", "b[]");
    }

    @Test
    void aGuestOnTwoServersIsReportedOnBothUntilOneLetsGo() {
        assertThat(reported(0, DecisionExecutorTest.host("a", "x"), DecisionExecutorTest.host("b", "x")))
                .containsExactly("a[x=500.0]", "b[x=500.0]");
        assertThat(reported(1, DecisionExecutorTest.host("a"), DecisionExecutorTest.host("b", "x")))
                .containsExactly("a[]", "b[x=500.0]");
    }

    @Test
    void duringAnOutageTheBacklogKeepsOutcomesAndOnlyFreshReports() throws InterruptedException {
        EventBacklog backlog = new EventBacklog();
        backlog.add(new ClusterEvent("c", 0L, new ActionOutcome("c-1", OutcomeKind.DONE, "")));
        backlog.add(new ClusterEvent("c", 0L, new LoadReport("gone", List.of(), List.of(), null)));
        LongStream.rangeClosed(1, 1000)
                .forEach(minute ->
                        backlog.add(new ClusterEvent("c", minute, new LoadReport("a", List.of(), List.of(), null))));
        assertThat(backlog.next(() -> 999)).extracting(ClusterEvent::getTimeMs).containsExactly(0L, 1000L);
    }
}
