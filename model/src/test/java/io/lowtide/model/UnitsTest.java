package io.lowtide.model;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class UnitsTest {
    @ParameterizedTest
    @CsvSource({"60, 1 hour", "150, 2.5 hours", "1440, 1 day", "3570, 59.5 hours", "3600, 60 hours", "43200, 30 days"})
    void anExactSpanIsNotRoundedToDays(long minutes, String text) {
        assertThat(Units.exactSpan(60_000 * minutes)).isEqualTo(text);
    }
}
