package io.lowtide.model;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.ZoneOffset;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class HistorySumTest {

    @Test
    void itIsAlwaysTheSumThatWouldBeWorkedOutAfresh() {
        Random random = new Random(1);
        LocalCalendar calendar = new LocalCalendar(ZoneOffset.UTC);
        List<DemandHistory> all = Stream.generate(DemandHistory::new).limit(4).toList();
        HistorySum sum = new HistorySum();
        long nowMs = 1_000_000_000;
        for (int step = 0; step < 3000; step++) {
            // Now and then the clock is set back, or jumps by over a week.
            int luck = random.nextInt(100);
            nowMs += luck == 0 ? -3_600_000 : luck == 1 ? 700_000_000 : 300_000L * random.nextInt(5);
            for (DemandHistory history : all) {
                if (random.nextInt(4) > 0) {
                    history.record(nowMs, 300_000, 5000 * random.nextDouble(), 0, calendar);
                }
            }
            if (luck == 2) {
                all.get(0).scale(0.5);
            }
            List<DemandHistory> summed = all.subList(0, luck == 3 ? 3 : 4);
            assertThat(sum.of(summed)).as("step %d", step).isEqualTo(DemandHistory.sum(summed));
        }
    }
}
