package io.lowtide.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Numbers;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class GridSeriesTest {
    private static final long NOON = Instant.parse("2026-06-01T12:00:00Z").toEpochMilli();

    @TempDir
    Path folder;

    private GridSeries read(String text, PriceUnit unit) throws IOException {
        return GridSeries.read(
                Files.writeString(folder.resolve("grid.csv"), text), Numbers.EITHER, null, unit, note -> {});
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "time,price_per_kwh\n2026-06-01T12:00Z,0.095",
                "time,Price (GBP/MWh)\n2026-06-01T12:00Z,95",
                "time;Price ct/kWh\n2026-06-01T12:00Z;9,5",
                "time,priceCentsPerKwh\n2026-06-01T12:00Z,9.5",
                "time,price,unit\n2026-06-01T12:00Z,95,EUR/MWh",
                "datetime,zone_name,price_avg\n2026-06-01T12:00Z,GB,95",
                "MTU (CET/CEST),Day-ahead Price [EUR/MWh]\n01.06.2026 14:00 - 01.06.2026 15:00,95.00\n13.06.2026 14:00 - 13.06.2026 15:00,1.00"
            })
    void aPriceIsReadInItsUnit(String text) throws IOException {
        assertThat(read(text, null).at(NOON).orElseThrow().getPricePerKwh())
                .isCloseTo(0.095, org.assertj.core.data.Offset.offset(1e-9));
    }

    @Test
    void anAbsurdPriceIsAskedAbout() throws IOException {
        String text = "time,price\n2026-06-01T12:00Z,50";
        assertThatThrownBy(() -> read(text, null))
                .isInstanceOf(InputException.class)
                .hasMessageContaining("--price-unit");
        assertThat(read(text, PriceUnit.CENTS).at(NOON).orElseThrow().getPricePerKwh())
                .isEqualTo(0.5);
    }

    @Test
    void autumnsRepeatedHourIsTwoHours() throws IOException {
        GridSeries series = read(
                "MTU (CET/CEST),Price [EUR/kWh]\n25.10.2026 01:00,1\n25.10.2026 02:00,2\n25.10.2026 02:00,0.5\n25.10.2026 03:00,1\n",
                null);
        assertThat(Stream.of("00", "01")
                        .map(hour -> series.at(Instant.parse("2026-10-25T" + hour + ":30:00Z")
                                        .toEpochMilli())
                                .orElseThrow()
                                .getPricePerKwh()))
                .containsExactly(2.0, 0.5);
    }
}
