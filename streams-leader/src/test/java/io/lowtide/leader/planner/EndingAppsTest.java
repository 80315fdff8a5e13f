package io.lowtide.leader.planner;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.ApplicationStopped;
import io.lowtide.avro.Approval;
import io.lowtide.avro.MoveLimits;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.Tick;
import io.lowtide.leader.testing.TinyCluster;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Scheduled servers that hold jobs, which cannot move and will end. */
class EndingAppsTest extends TinyCluster {
    private static AppLoad job(String id, double memoryMib, boolean endsSoon) {
        AppLoad job = app(id, 50, memoryMib);
        job.setMoveLimits(new MoveLimits("it is a job", Map.of()));
        job.getMoveLimits().setEndsSoon(endsSoon);
        return job;
    }

    private void start(AppLoad... onA) {
        settings.setAdmissionLimitShare(1.0);
        server("a", onA).setScheduled(true);
        server("b", app("big", 300, 600)).setScheduled(true);
        rules("big").setPinned(true);
        begin(PolicyName.ADAPTIVE);
        run(30);
    }

    @Test
    void theServerIsClosedAndNothingMovesUntilItsJobHasEnded() {
        start(job("job", 100, true), app("web", 50));
        assertThat(status.getClosedServers()).containsExactly("a");
        assertThat(why("a")).contains("it takes no new applications", "the end of job");
        assertThat(said()).isEmpty();

        awake.get("a").remove("job");
        send(new ApplicationStopped("job"));
        for (int round = 0; round < 3; round++) {
            run(1);
            assertThat(status.getClosedServers()).containsExactly("a");
        }
        assertThat(said()).containsExactly("MIGRATE web b", "SLEEP a");
    }

    @Test
    void newJobsWithoutSamplesDoNotKeepItOpen() {
        settings.setMinAwakeSeconds(600);
        start(job("job", 100, true));
        awake.get("a").put("next", job("next", 100, true));
        run(1);
        assertThat(status.getClosedServers()).containsExactly("a");
    }

    @ParameterizedTest
    @CsvSource({"100, false, NONE", "500, true, NONE", "100, true, POWER"})
    void itStaysOpenForALongJobForOneThatFitsNowhereElseAndUnderApproval(
            int memoryMib, boolean endsSoon, Approval approval) {
        settings.setApproval(approval);
        start(job("job", memoryMib, endsSoon));
        assertThat(status.getClosedServers()).isNull();
    }

    @Test
    void itIsOpenedForAnApplicationThatFitsOnlyThere() {
        start(job("job", 100, true));
        admit("new", 100, 700);
        send(new Tick(false));
        assertThat(said()).containsExactly("ADMIT new a");
        assertThat(status.getClosedServers()).isNull();
    }

    @Test
    void ofTwoSuchServersOnlyAsManyAreClosedAsCouldSleep() {
        server("c", job("other", 390, true)).setScheduled(true);
        start(job("job", 390, true));
        List<String> closed = status.getClosedServers();
        run(10);
        assertThat(status.getClosedServers()).hasSize(1).isEqualTo(closed);
    }
}
