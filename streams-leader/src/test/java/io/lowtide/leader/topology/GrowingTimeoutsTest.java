package io.lowtide.leader.topology;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class GrowingTimeoutsTest {
    private long nowNanos;
    private final GrowingTimeouts clients = new GrowingTimeouts(() -> nowNanos);

    private Object timeoutAfter(int minutes, String id, Object givenMs) {
        nowNanos += Duration.ofMinutes(minutes).toNanos();
        return clients.forProducer(Map.of("transactional.id", id, "transaction.timeout.ms", givenMs))
                .get("transaction.timeout.ms");
    }

    @Test
    void theTimeoutGrowsWhileFailuresFollowOneAnotherAndIsShortAgainAfterACalm() {
        assertThat(List.of(timeoutAfter(0, "one", 6000), timeoutAfter(0, "other", 6000)))
                .containsOnly(6000);
        assertThat(IntStream.range(0, 4).mapToObj(failure -> timeoutAfter(1, "one", 6000)))
                .containsExactly(24_000, 96_000, 120_000, 120_000);
        assertThat(timeoutAfter(60, "one", 6000)).isEqualTo(6000);
    }

    @Test
    void aLongerTimeoutOfTheUsersOwnStands() {
        timeoutAfter(0, "one", "600000");
        assertThat(timeoutAfter(1, "one", "600000")).isEqualTo(600_000);
    }
}
