package io.lowtide.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class HistoryTest {
    private static final LocalCalendar UTC = new LocalCalendar(ZoneOffset.UTC);
    private static final int DAY = 96;

    private static DemandHistory history(int slots, IntToDoubleFunction mhz) {
        DemandHistory history = new DemandHistory();
        for (int slot = 0; slot <= slots; slot++) {
            history.record(slot * DemandHistory.SLOT_MS, mhz.applyAsDouble(slot), 0, UTC);
        }
        return history;
    }

    @Test
    void aSlotKeepsItsPeakToWithinThreePercentAndAGapStaysUnknown() {
        Random random = new Random(1);
        for (int run = 0; run < 200; run++) {
            double peak = 100 * Math.pow(5000, random.nextDouble());
            DemandHistory history = new DemandHistory();
            history.record(0, peak, 0, UTC);
            history.record(300_000, peak / 2, 0, UTC);
            history.record(3 * DemandHistory.SLOT_MS, 1, 0, UTC);
            assertThat((double) history.peakMhz(3)).isCloseTo(peak, withinPercentage(3));
            assertThat(history.peakMhz(2)).isEqualTo(-1);
        }
    }

    @Test
    void whatIsStoredInTwoPartsComesBackWholeAcrossGapsAndClockChanges() {
        Random random = new Random(2);
        for (int run = 0; run < 20; run++) {
            Demand demand = new Demand();
            ByteBuffer week = null;
            long timeMs = 1_800_000_000_000L;
            for (int sample = 0; sample < 600; sample++) {
                timeMs += random.nextInt(50) == 0
                        ? random.nextLong(-100_000_000, 900_000_000)
                        : random.nextInt(2_000_000);
                if (demand.history().record(timeMs, random.nextInt(9000), run, UTC)) {
                    week = demand.history().saveWeek();
                }
                Demand restored = Demand.fromBytes(demand.toBytes(), week);
                assertThat(restored.toBytes()).isEqualTo(demand.toBytes());
                assertThat(IntStream.range(0, DemandHistory.SLOTS)
                                .map(restored.history()::peakMhz)
                                .toArray())
                        .isEqualTo(IntStream.range(0, DemandHistory.SLOTS)
                                .map(demand.history()::peakMhz)
                                .toArray());
            }
        }
    }

    @Test
    void aDemandInTheFirstLayoutKeepsItsSamplesAndHasNoHistory() {
        ByteBuffer stored = ByteBuffer.allocate(38)
                .put((byte) 1)
                .putLong(60_000)
                .putFloat(2)
                .put((byte) 1);
        stored.putInt(9)
                .putFloat(500)
                .putFloat(500)
                .putFloat(0)
                .putInt(0)
                .putFloat(480)
                .flip();
        Demand demand = Demand.fromBytes(stored, null);
        assertThat(demand.latestMhz()).isEqualTo(480);
        assertThat(demand.estimate().levelMhz()).isEqualTo(500);
        assertThat(demand.history().isEmpty()).isTrue();
    }

    @Test
    void aDailyPeakIsForetoldOnlyWhenItIsNear() {
        IntToDoubleFunction office = slot -> slot % DAY >= 32 && slot % DAY < 72 ? 4000 : 400;
        DemandHistory history = history(3 * DAY + 28, office);
        assertThat(history.rhythm().proven()).isTrue();
        assertThat(history.rhythm().foretoldPeakMhz(history, 3, UTC)).isLessThan(420);
        assertThat(history.rhythm().foretoldPeakMhz(history, 4, UTC)).isGreaterThan(3800);
    }

    @Test
    void anHourlyPeakIsForetoldWithinTheFirstDay() {
        DemandHistory history = history(DAY / 2 + 2, slot -> slot % 4 == 0 ? 4000 : 400);
        assertThat(history.rhythm().foretoldPeakMhz(history, 2, UTC)).isGreaterThan(3800);
    }

    @Test
    void aWeekKnowsOfSaturdayAndOfMonday() {
        IntToDoubleFunction workingDays =
                slot -> slot / DAY % 7 < 5 && slot % DAY >= 32 && slot % DAY < 72 ? 4000 : 400;
        DemandHistory saturday = history(19 * DAY + 30, workingDays);
        DemandHistory monday = history(21 * DAY + 30, workingDays);
        assertThat(saturday.rhythm().foretoldPeakMhz(saturday, 8, UTC)).isLessThan(420);
        assertThat(monday.rhythm().foretoldPeakMhz(monday, 8, UTC)).isGreaterThan(3800);
    }

    @Test
    void noiseForetellsNothing() {
        Random random = new Random(3);
        for (int run = 0; run < 50; run++) {
            DemandHistory history = history(4 * DAY, slot -> random.nextInt(4000));
            assertThat(history.rhythm().foretoldPeakMhz(history, 8, UTC)).isEqualTo(-1);
        }
    }

    @Test
    void covarianceTellsTogetherFromOppositeAndFromChance() {
        Random random = new Random(4);
        Correlation bursts = new Correlation(List.of(history(DAY, slot -> slot % 10 < 3 ? 3000 : 300)));
        assertThat(bursts.covariance(sum(slot -> slot % 10 < 3 ? 2000 : 500))).isPositive();
        assertThat(bursts.covariance(sum(slot -> slot % 10 < 3 ? 500 : 2000))).isNegative();
        assertThat(bursts.covariance(sum(slot -> random.nextInt(2000)))).isZero();
    }

    @Test
    void aSumOfAnyNumberOfHistoriesCountsEachOnce() {
        List<DemandHistory> histories = IntStream.range(0, 12)
                .mapToObj(app -> app % 5 == 2 ? new DemandHistory() : history(DAY, slot -> 100.0 * (app + slot)))
                .toList();
        int[] expected = new int[DemandHistory.SLOTS];
        for (int count = 1; count <= histories.size(); count++) {
            histories.get(count - 1).addTo(expected);
            assertThat(DemandHistory.sum(histories.subList(0, count))).isEqualTo(expected);
        }
    }

    private static int[] sum(IntToDoubleFunction mhz) {
        int[] sum = new int[DemandHistory.SLOTS];
        history(DAY, mhz).addTo(sum);
        return sum;
    }

    @Test
    void aDayAndAWeekInWhichTheClocksChangeAreAnHourShorterOrLonger() {
        LocalCalendar berlin = new LocalCalendar(ZoneId.of("Europe/Berlin"));
        Function<String, List<Integer>> lengths = time -> {
            Periods periods = berlin.at(Instant.parse(time).toEpochMilli() / DemandHistory.SLOT_MS);
            return List.of(periods.slots(Period.HOUR), periods.slots(Period.DAY), periods.slots(Period.WEEK));
        };
        assertThat(lengths.apply("2026-03-28T06:00:00Z")).containsExactly(4, 96, 672);
        assertThat(lengths.apply("2026-03-29T06:00:00Z")).containsExactly(4, 92, 668);
        assertThat(lengths.apply("2026-03-30T06:00:00Z")).containsExactly(4, 96, 668);
        assertThat(lengths.apply("2026-10-25T06:00:00Z")).containsExactly(4, 100, 676);
    }
}
