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
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class HistoryTest {
    private static final LocalCalendar UTC = new LocalCalendar(ZoneOffset.UTC);
    private static final int DAY = 96;
    private static final int FIRST_MONDAY = 4;

    private static DemandHistory history(int slots, IntToDoubleFunction mhz) {
        DemandHistory history = new DemandHistory();
        for (int slot = 0; slot <= slots; slot++) {
            history.record((slot + 1) * DemandHistory.SLOT_MS, DemandHistory.SLOT_MS, mhz.applyAsDouble(slot), 0, UTC);
        }
        return history;
    }

    @Test
    void aSlotKeepsItsPeakToWithinThreePercentAndAGapStaysUnknown() {
        Random random = new Random(1);
        for (int run = 0; run < 200; run++) {
            double peak = 100 * Math.pow(5000, random.nextDouble());
            DemandHistory history = new DemandHistory();
            history.record(300_000, 300_000, peak, 0, UTC);
            history.record(600_000, 300_000, peak / 2, 0, UTC);
            history.record(4 * DemandHistory.SLOT_MS, 300_000, 1, 0, UTC);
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
                if (demand.history().record(timeMs, random.nextInt(3_600_000), random.nextInt(9000), run, UTC)) {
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
        IntPredicate works = day -> day % 7 < 5;
        assertThat(foretellsOfficeHours(works, 19)).isFalse();
        assertThat(foretellsOfficeHours(works, 21)).isTrue();
    }

    /** Day 0 is a Monday. */
    private static boolean foretellsOfficeHours(IntPredicate works, int day) {
        DemandHistory history = history(
                (FIRST_MONDAY + day) * DAY + 30,
                slot -> slot >= FIRST_MONDAY * DAY
                                && works.test(slot / DAY - FIRST_MONDAY)
                                && slot % DAY >= 32
                                && slot % DAY < 72
                        ? 4000
                        : 400);
        return history.rhythm().foretoldPeakMhz(history, 8, UTC) > 3800;
    }

    @Test
    void oneOrTwoHolidaysHideNoLaterMorning() {
        List<List<Integer>> cases = Stream.concat(
                        IntStream.of(2, 3, 4, 7, 8, 11, 14, 16, 35, 39).mapToObj(List::of),
                        Stream.of(List.of(9, 10), List.of(18, 21), List.of(38, 39)))
                .toList();
        for (List<Integer> holidays : cases) {
            int holiday = holidays.get(holidays.size() - 1);
            IntPredicate works = day -> day % 7 < 5 && !holidays.contains(day);
            assertThat(IntStream.rangeClosed(holiday + 1, holiday + 15)
                            .filter(works)
                            .boxed())
                    .as("after day %d", holiday)
                    .allMatch(day -> foretellsOfficeHours(works, day));
        }
    }

    @Test
    void aWeekendOnOtherDaysIsLearned() {
        IntPredicate works = day -> day % 7 != 4 && day % 7 != 5;
        assertThat(IntStream.range(28, 35).boxed())
                .allMatch(day -> foretellsOfficeHours(works, day) == works.test(day));
    }

    @Test
    void mondaysFirstHourIsForetoldOnSunday() {
        DemandHistory history = history(
                (FIRST_MONDAY + 7) * DAY - 4,
                slot -> slot / DAY > FIRST_MONDAY && slot / DAY < FIRST_MONDAY + 5 && slot % DAY < 4 ? 4000 : 400);
        assertThat(history.rhythm().foretoldPeakMhz(history, 3, UTC)).isLessThan(420);
        assertThat(history.rhythm().foretoldPeakMhz(history, 4, UTC)).isGreaterThan(3800);
    }

    @Test
    void aJobsOwnPeriodIsFoundAndStored() {
        for (int minutes : List.of(90, 100, 120, 180, 300, 420, 2160)) {
            // The job takes five minutes, and its twelfth run starts with a slot.
            int twelfth = 12 * minutes / 15;
            IntPredicate runs = slot -> IntStream.range(0, 3).anyMatch(part -> (15 * slot + 5 * part) % minutes == 0);
            Demand demand = new Demand();
            for (int slot = 0; slot < twelfth; slot++) {
                demand.history()
                        .record(
                                (slot + 1) * DemandHistory.SLOT_MS,
                                DemandHistory.SLOT_MS,
                                runs.test(slot) ? 4000 : 400,
                                0,
                                UTC);
            }
            ByteBuffer week = demand.history().saveWeek();
            DemandHistory history = Demand.fromBytes(demand.toBytes(), week).history();
            assertThat(history.rhythm().cycleSlots() * 15 % minutes)
                    .as("%d minutes", minutes)
                    .isZero();
            assertThat(history.rhythm().trusts(Period.CYCLE)).isTrue();
            assertThat(history.rhythm().foretoldPeakMhz(history, 1, UTC)).isGreaterThan(3800);
        }
    }

    @Test
    void aSampleCountsForTheTimeThatItMeasured() {
        DemandHistory history = new DemandHistory();
        history.record(2 * DemandHistory.SLOT_MS, 2 * DemandHistory.SLOT_MS, 1024, 0, UTC);
        history.record(4 * DemandHistory.SLOT_MS, 2 * DemandHistory.SLOT_MS, 4096, 0, UTC);
        history.record(4 * DemandHistory.SLOT_MS + 1, 4 * DemandHistory.SLOT_MS, 16, 0, UTC);
        assertThat(IntStream.of(4, 3, 2, 1).map(history::peakMhz)).containsExactly(1024, 1024, 4096, 4096);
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
            return List.of(periods.daySlots(), periods.weekSlots());
        };
        assertThat(lengths.apply("2026-03-28T06:00:00Z")).containsExactly(96, 672);
        assertThat(lengths.apply("2026-03-29T06:00:00Z")).containsExactly(92, 668);
        assertThat(lengths.apply("2026-03-30T06:00:00Z")).containsExactly(96, 668);
        assertThat(lengths.apply("2026-10-25T06:00:00Z")).containsExactly(100, 676);
    }
}
