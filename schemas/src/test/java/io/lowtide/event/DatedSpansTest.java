package io.lowtide.event;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.lowtide.avro.Settings;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DatedSpansTest {
    private static final String ZONE = "Europe/Berlin";

    private static long ms(String local) {
        return LocalDateTime.parse(local).atZone(ZoneId.of(ZONE)).toInstant().toEpochMilli();
    }

    private static Hours hours(String span) {
        return Hours.of("hours", List.of(span), ZONE);
    }

    @ParameterizedTest
    @CsvSource({
        "2026-03-31 05:00-20:00, 2026-03-31T05:00, 2026-03-31T20:00",
        "2026-03-31 22:00-06:00, 2026-03-31T22:00, 2026-04-01T06:00",
        "2026-03-29, 2026-03-29T00:00, 2026-03-30T00:00",
        "2026-12-24..2027-01-02, 2026-12-24T00:00, 2027-01-03T00:00",
        "2026-12-24 to 2026-12-26 5:00-9:00, 2026-12-26T05:00, 2026-12-26T09:00",
        "last day, 2028-02-29T00:00, 2028-03-01T00:00",
        "Last 3 days of month, 2026-02-26T00:00, 2026-03-01T00:00",
        "last 2 days 18:00-06:00, 2026-04-30T18:00, 2026-05-01T06:00",
        "Sun 23:00-01:00, 2026-03-01T23:00, 2026-03-02T01:00",
        "Mon22:00-24:00, 2026-03-02T22:00, 2026-03-03T00:00"
    })
    void aSpanBeginsAndEndsAtItsLocalTimes(String span, String from, String to) {
        Hours hours = hours(span);
        assertThat(LongStream.of(ms(from) - 1, ms(from), ms(to) - 1, ms(to)).mapToObj(hours::include))
                .containsExactly(false, true, true, false);
        assertThat(hours.includeWithin(ms(from) - 600_000, 600_000)).isTrue();
        assertThat(hours.includeWithin(ms(from) - 600_000, 540_000)).isFalse();
    }

    @Test
    void aDateDoesNotComeRound() {
        assertThat(hours("2026-03-31 05:00-20:00").include(ms("2027-03-31T12:00")))
                .isFalse();
        assertThat(hours("2026-03-31 05:00-20:00").include(ms("2026-04-07T12:00")))
                .isFalse();
    }

    @ParameterizedTest
    @CsvSource({
        "2026-02-30, which is no date",
        "2026-04-02..2026-03-31, ends before it begins",
        "31.03.2026 05:00-20:00, is not a span",
        "2026-03-31 25:00-26:00, is not a span",
        "last 0 days, from 1 to 28",
        "last week, is no day"
    })
    void aBadSpanIsRefusedWithItsCause(String span, String cause) {
        assertThatThrownBy(() -> hours(span))
                .hasMessageContaining("hours '" + span + "'")
                .hasMessageContaining(cause);
    }

    @Test
    void theRarerSpanSetsThePriceAndLikeOnesMustNotOverlap() {
        Settings settings = Defaults.settings();
        settings.setTimeZone(ZONE);
        settings.setTariff(Map.of("Mon-Fri", 0.3, "last day", 0.2, "2026-12-31", 0.1));
        Tariff tariff = Tariff.of(settings);
        assertThat(Stream.of("2026-12-30T12:00", "2026-11-30T12:00", "2026-12-31T12:00")
                        .map(time -> tariff.complete(null, ms(time)).getPricePerKwh()))
                .containsExactly(0.3, 0.2, 0.1);

        settings.setTariff(Map.of("2020-01-01..2026-12-30 22:00-06:00", 0.3, "2026-12-31", 0.1));
        assertThatThrownBy(() -> Tariff.of(settings)).hasMessageContaining("overlaps another span");
    }
}
