package io.lowtide.agent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.ApplicationStopped;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.avro.ServerProfile;
import io.lowtide.sam.Machines;
import io.lowtide.telemetry.TelemetrySource;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class RosterTest {
    private static final long MINUTE = 60_000;
    private final Roster roster =
            new Roster(new Site(List.of(Machines.generic("spare", 9000, null)), List.of(), 1000), Map.of());

    private List<String> reported(long minute, TelemetrySource.Host... hosts) {
        return roster.cycle(List.of(hosts), minute * MINUTE).stream()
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
        assertThat(roster.cycle(
                        List.of(OperatorTest.host("a", "x"), new TelemetrySource.Host("unsized", 0, 0, List.of())), 0))
                .filteredOn(ServerProfile.class::isInstance)
                .extracting("serverId", "cpuMhz", "asleep", "wattsEstimated")
                .containsExactly(tuple("a", 8000.0, false, true), tuple("spare", 9000.0, true, true));
    }

    @Test
    void aMissingSeriesIsUnmeasuredForAWhileAndLongerIfItWouldEmptyTheServer() {
        assertThat(reported(0, OperatorTest.host("a", "x", "y"), OperatorTest.host("b", "z")))
                .containsExactly("a[x=500.0, y=500.0]", "b[z=500.0]");
        assertThat(reported(5, OperatorTest.host("a", "x"), OperatorTest.host("b")))
                .containsExactly("a[x=500.0, y=null]", "b[z=null]");
        assertThat(reported(6, OperatorTest.host("a", "x"), OperatorTest.host("b")))
                .containsExactly("stopped y", "a[x=500.0]", "b[z=null]");
        assertThat(reported(31, OperatorTest.host("b"))).containsExactly("stopped z", "b[]");
    }

    @Test
    void aGuestOnTwoServersIsReportedOnBothUntilOneLetsGo() {
        assertThat(reported(0, OperatorTest.host("a", "x"), OperatorTest.host("b", "x")))
                .containsExactly("a[x=500.0]", "b[x=500.0]");
        assertThat(reported(1, OperatorTest.host("a"), OperatorTest.host("b", "x")))
                .containsExactly("a[]", "b[x=500.0]");
    }

    @Test
    void duringAnOutageTheBacklogKeepsOutcomesAndOnlyFreshReports() throws InterruptedException {
        Backlog backlog = new Backlog();
        backlog.add(new ClusterEvent("c", 0L, new ActionOutcome("c-1", OutcomeKind.DONE, "")));
        backlog.add(new ClusterEvent("c", 0L, new LoadReport("gone", List.of(), List.of(), null)));
        LongStream.rangeClosed(1, 1000)
                .forEach(minute ->
                        backlog.add(new ClusterEvent("c", minute, new LoadReport("a", List.of(), List.of(), null))));
        assertThat(backlog.next(() -> 999)).extracting(ClusterEvent::getTimeMs).containsExactly(0L, 1000L);
    }
}
