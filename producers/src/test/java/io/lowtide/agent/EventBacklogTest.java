package io.lowtide.agent;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.OutcomeKind;
import java.util.List;
import org.junit.jupiter.api.Test;

class EventBacklogTest {
    @Test
    void duringAnOutageItKeepsOutcomesAndOnlyFreshReports() throws InterruptedException {
        EventBacklog backlog = new EventBacklog();
        backlog.add(new ClusterEvent("c", 0L, new ActionOutcome("c-1", OutcomeKind.DONE, "")));
        backlog.add(new ClusterEvent("c", 0L, new LoadReport("gone", List.of(), List.of(), null)));
        for (long minute = 1; minute <= 1000; minute++) {
            backlog.add(new ClusterEvent("c", minute, new LoadReport("a", List.of(), List.of(), null)));
        }
        assertThat(backlog.next(() -> 999)).extracting(ClusterEvent::getTimeMs).containsExactly(0L, 1000L);
    }
}
