package io.lowtide.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.BitSet;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ModelTest {
    private static final Window WINDOW = new Window(10_000, 4);
    private static final Boundaries BORDERS = new Boundaries(0.2, 0.35, 0.7, 0.85);

    private static Demand demandOf(double... samples) {
        Demand demand = new Demand();
        for (int i = 0; i < samples.length; i++) {
            demand.observe(i * 10_000L, samples[i], WINDOW);
        }
        return demand;
    }

    @ParameterizedTest
    @CsvSource({"5, 600, 650, LOCAL", "9, 640, 730, WARN_HIGH", "16, 710, 870, SCALE"})
    void lookAheadDecidesOnTheSecondInterval(double growth, double first, double second, Outlook expected) {
        assertThat(BORDERS.availableShare(0.55)).isCloseTo(0.15, within(1e-12));
        assertThat(Outlook.projectedMhz(550, growth, 10, 1)).isEqualTo(first);
        assertThat(Outlook.projectedMhz(550, growth, 10, 2)).isEqualTo(second);
        assertThat(Outlook.of(second / 1000, BORDERS)).isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource({"0, R1", "0.2, R1", "0.21, R2", "0.35, R3", "0.7, R3", "0.71, R4", "0.85, R4", "0.86, R5", "1.4, R5"})
    void regionsMeetAtTheirBorders(double load, Region expected) {
        assertThat(BORDERS.regionOf(load)).isEqualTo(expected);
    }

    @Test
    void windowOfFourIntervalsGivesTheWorkedClass() {
        Demand demand = demandOf(100, 110, 130, 125, 150);
        assertThat(demand.windowChangeMhz(new Window(WINDOW.intervalMs(), 1))).isEqualTo(25);
        assertThat(demand.windowChangeMhz(WINDOW)).isEqualTo(50);
        assertThat(demand.trendRatio(WINDOW, 2)).isEqualTo(0.625);
        assertThat(Trend.of(0.625, 0.1, 0.5)).isEqualTo(Trend.RI);
    }

    @ParameterizedTest
    @CsvSource({"0.5, RI, 180", "0.1, MI, 110", "0.09, S, 100", "-0.09, S, 100", "-0.5, MD, 90", "-0.51, RD, 20"})
    void eachClassLooksAheadItsOwnWay(double ratio, Trend expected, double futureMhz) {
        assertThat(Trend.of(ratio, 0.1, 0.5)).isEqualTo(expected);
        assertThat(expected.futureMhz(100, 20, 1, 4)).isEqualTo(futureMhz);
    }

    @Test
    void oneSampleOrNoGrowthIsStationary() {
        assertThat(demandOf(100).trendRatio(WINDOW, 2)).isZero();
        assertThat(demandOf(100, 900).trendRatio(WINDOW, 0)).isZero();
    }

    @Test
    void oneSpikeFadesFromTheLearnedGrowth() {
        Demand demand = demandOf(100, 600);
        assertThat(demand.growthMhzPerSecond()).isEqualTo(50);
        for (int i = 2; i < 42; i++) {
            demand.observe(i * 10_000L, 100, WINDOW);
        }
        assertThat(demand.growthMhzPerSecond()).isLessThan(0.1);
    }

    @Test
    void lostRepeatedAndDenseSamplesDoNotBendTheWindow() {
        Random random = new Random(1);
        for (int run = 0; run < 300; run++) {
            double slope = random.nextDouble(-1, 1);
            Demand demand = new Demand();
            for (long time = 0;
                    time < 600_000;
                    time += random.nextBoolean() ? random.nextInt(2000) : random.nextInt(run * 200 + 1)) {
                demand.observe(time, 1000 + slope * time / 1000, WINDOW);
            }
            assertThat(demand.windowChangeMhz(WINDOW)).isCloseTo(40 * slope, within(0.01));
            assertThat(demand.toBytes().remaining()).isLessThan(220);
        }
    }

    @Test
    void restoredDemandGoesOnExactlyLikeTheOriginal() {
        Random random = new Random(2);
        Demand original = new Demand();
        Demand restored = new Demand();
        for (int i = 0; i < 500; i++) {
            double sample = random.nextDouble(3000);
            original.observe(i * 7000L, sample, WINDOW);
            restored = restored.copy();
            restored.observe(i * 7000L, sample, WINDOW);
            assertThat(restored.toBytes()).isEqualTo(original.toBytes());
        }
    }

    @Test
    void estimateFindsTheLevelAndSpreadOfNoise() {
        Random random = new Random(3);
        Demand demand = new Demand();
        for (int i = 0; i < 5000; i++) {
            demand.observe(i * 10_000L, random.nextGaussian(1000, 100), WINDOW);
        }
        assertThat(demand.estimate().levelMhz()).isCloseTo(1000, within(30.0));
        assertThat(Math.sqrt(demand.estimate().variance())).isCloseTo(100, within(10.0));
    }

    @Test
    void powerIsInterpolatedAndFollowsTheSpeed() {
        Hardware hardware =
                new Hardware(1000, new PowerCurve(List.of(100.0, 160.0, 200.0)), BORDERS, Speed.PAPER_TABLE);
        assertThat(hardware.watts(250, hardware.fastest())).isEqualTo(130);
        assertThat(hardware.watts(1500, hardware.fastest())).isEqualTo(200);
        assertThat(hardware.watts(305, hardware.speedAt(600))).isCloseTo(160 * 0.44, within(1e-9));
        assertThat(hardware.region(305, hardware.fastest())).isEqualTo(Region.R2);
        assertThat(hardware.region(305, hardware.speedAt(600))).isEqualTo(Region.R3);
    }

    @Test
    void clusterEfficiencyAveragesOnlyOccupiedRegions() {
        Hardware hardware = new Hardware(1000, new PowerCurve(List.of(100.0, 200.0)), BORDERS, List.of());
        Efficiency efficiency = new Efficiency();
        efficiency.add(hardware, Region.R1);
        efficiency.add(hardware, Region.R1);
        efficiency.add(hardware, Region.R3);
        assertThat(efficiency.ofCluster()).isCloseTo((0.1 / 0.55 + 0.525 / 0.7625) / 2, within(1e-12));
        assertThat(Efficiency.savedEnergy(100, 0.3, 0.6)).isEqualTo(50);
    }

    @Test
    void cheapestCoverMatchesBruteForce() {
        Random random = new Random(4);
        for (int run = 0; run < 500; run++) {
            List<CheapestCover.Item<Integer>> items = IntStream.range(0, 1 + random.nextInt(12))
                    .mapToObj(i -> new CheapestCover.Item<>(i, 1 + random.nextInt(100), 1 + random.nextInt(30)))
                    .toList();
            double need = random.nextDouble()
                    * items.stream().mapToDouble(CheapestCover.Item::size).sum();
            double cheapest = Double.MAX_VALUE;
            for (int subset = 0; subset < 1 << items.size(); subset++) {
                int[] members = BitSet.valueOf(new long[] {subset}).stream().toArray();
                if (IntStream.of(members).mapToDouble(i -> items.get(i).size()).sum() >= need) {
                    cheapest = Math.min(
                            cheapest,
                            IntStream.of(members)
                                    .mapToDouble(i -> items.get(i).cost())
                                    .sum());
                }
            }
            List<Integer> chosen = CheapestCover.choose(items, need);
            assertThat(chosen.stream().mapToDouble(i -> items.get(i).size()).sum())
                    .isGreaterThanOrEqualTo(need);
            assertThat(chosen.stream().mapToDouble(i -> items.get(i).cost()).sum())
                    .isEqualTo(cheapest);
        }
    }

    @Test
    void coverOfManyItemsStillMeetsTheNeed() {
        List<CheapestCover.Item<Integer>> items = IntStream.range(0, 1000)
                .mapToObj(i -> new CheapestCover.Item<>(i, 10, 1))
                .toList();
        assertThat(CheapestCover.choose(items, 4995)).hasSize(500);
    }

    @ParameterizedTest
    @CsvSource({"0.5, 0", "0.05, 1.6449", "0.01, 2.3263", "0.001, 3.0902"})
    void normalQuantilesMatchTheTables(double probability, double z) {
        assertThat(Normal.upperQuantile(probability)).isCloseTo(z, within(0.0005));
    }
}
