package io.lowtide.platform.topic;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.platform.HostReading;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What goes wrong on a topic, with Telegraf's counters. A sample counts for 60 s. */
class ClusterSamplesTest extends OnSamples {
    @BeforeEach
    void useTelegraf() {
        use(Mapping.preset("telegraf"), null, "empty");
    }

    private void counter(long arrival, String host, long sent, long cpuSeconds) {
        arrive(
                arrival,
                "libvirt_cpu,domain_name=web,host=" + host + " time=" + cpuSeconds + "000000000i " + sent
                        + "000000000");
    }

    /** Half a core, with a sample every ten seconds and the sender's clock so far off. */
    private void steady(String host, long from, long to, long clockError) {
        for (long second = from; second <= to; second += 10) {
            counter(second, host, second + clockError, second / 2);
        }
    }

    @Test
    void aRateIsTheMeanOverTheIntervalAndAResetGivesNone() {
        counter(0, "a", 0, 100);
        assertThat(guests(0)).containsExactly("a web RUNNING null");
        counter(10, "a", 10, 110);
        counter(40, "a", 40, 120);
        assertThat(guests(40)).containsExactly("a web RUNNING 0.5");
        counter(50, "a", 50, 1);
        assertThat(guests(50)).containsExactly("a web RUNNING null");
        counter(60, "a", 60, 21);
        assertThat(guests(60)).containsExactly("a web RUNNING 2.0");
        assertThat(guests(70)).containsExactly("a web RUNNING 2.0");
    }

    @Test
    void guestsWithoutAnyLoadAreNamedWithTheSeriesThatIsMissing() {
        assertThat(samples.missingLoads()).isEmpty();
        arrive(0, "libvirt_state,domain_name=web,host=a state=1i 0");
        assertThat(samples.missingLoads().orElseThrow()).contains("libvirt_cpu.time");
        counter(10, "a", 10, 1);
        assertThat(samples.missingLoads()).isEmpty();
    }

    @Test
    void samplesThatComeTwiceOrOutOfOrderChangeNothing() {
        counter(0, "a", 0, 0);
        counter(20, "a", 20, 10);
        counter(21, "a", 10, 9);
        counter(22, "a", 20, 10);

        assertThat(guests(22)).containsExactly("a web RUNNING 0.5");
        assertThat(samples.tally.problems()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(longs = {0, -86_400, 31_536_000})
    void aServerIsSeenForAsLongAsItSendsWhateverItsClock(long clockError) {
        steady("a", 100_000, 100_300, clockError);

        assertThat(guests(100_360)).containsExactly("a web RUNNING 0.5");
        assertThat(read(100_361)).isEmpty();
    }

    @Test
    void lateSamplesDoNotBringADeadServerBack() {
        steady("a", 0, 100, 0);
        counter(1000, "a", 110, 55);
        counter(1000, "a", 120, 60);

        assertThat(read(1000)).isEmpty();
        assertThat(samples.tally.problems())
                .singleElement()
                .asString()
                .startsWith("2 samples could not be used. In the last, a is 880 s behind");
    }

    @ParameterizedTest
    @CsvSource({"-3600, -3600", "31536000, 0", "3600, 3600"})
    void aClockThatIsSetIsBelievedAgainWithinTwiceTheAge(long firstError, long lastingError) {
        steady("a", 10_000, 10_100, 0);
        steady("a", 10_110, 10_110, firstError);
        steady("a", 10_120, 10_250, lastingError);
        read(10_250);
        steady("a", 10_260, 10_270, lastingError);

        assertThat(guests(10_270)).containsExactly("a web RUNNING 0.5");
    }

    private void both(long from, long to) {
        for (long second = from; second <= to; second += 10) {
            steady("a", second, second, 0);
            steady("b", second, second, 7200);
        }
    }

    @Test
    void aMovingGuestIsArrivingUntilItsSourceStopsSendingIt() {
        steady("a", 0, 90, 0);
        both(100, 200);
        assertThat(guests(200)).containsExactly("a web RUNNING 0.5", "b web IN_TRANSIT 0.5");

        steady("b", 210, 230, 7200);
        assertThat(guests(230)).containsExactly("b web RUNNING 0.5");
    }

    @Test
    void twoCopiesThatLastAreNoMove() {
        steady("a", 0, 90, 0);
        both(100, 1000);

        assertThat(guests(1000)).containsExactly("a web RUNNING 0.5", "b web RUNNING 0.5");
    }

    @Test
    void aMachineWithoutGuestsIsAServerOnlyIfItIsNamedAndNoListIsVerified() {
        arrive(0, "system,host=empty n_cpus=8i 0\nsystem,host=laptop n_cpus=2i 0");
        counter(0, "a", 0, 0);

        assertThat(read(0))
                .allMatch(host -> !host.listing().verified())
                .extracting(HostReading::id)
                .containsExactly("a", "empty");
        assertThat(samples.otherSenders()).containsExactly("laptop");
    }

    @Test
    void theViewIsCompleteOnlyOnceEachServerHasHadATurnAlsoAfterABreak() {
        for (long start : List.of(0L, 1000L)) {
            arrive(start - 50, "system,host=laptop n_cpus=2i " + (start - 50) + "000000000");
            steady("a", start, start + 20, 0);
            assertThat(samples.complete(1000 * (start + 29))).isFalse();
            assertThat(samples.complete(1000 * (start + 30))).isTrue();
        }
        samples.noteBreak();
        steady("a", 1030, 1040, 0);
        assertThat(samples.complete(1_040_000)).isFalse();
    }

    @Test
    void aServerThatSendsTooSeldomIsNamedBesideOneThatDoesNot() {
        steady("a", 0, 40, 0);
        counter(0, "b", 0, 0);
        counter(40, "b", 40, 0);

        assertThat(samples.slowServers()).containsExactly("b");
    }

    @Test
    void recordsThatCannotBeReadAreCountedAndStopNothing() {
        counter(0, "a", 0, 0);
        arrive(1, (byte[]) null);
        arrive(2, new byte[] {(byte) 0xff, 0, 10});
        arrive(3, "{\"name\": \"cpu\", \"fields\": {}}");
        arrive(4, "libvirt_cpu,host=a time=1i 4000000000");
        counter(10, "a", 10, 5);

        assertThat(guests(10)).containsExactly("a web RUNNING 0.5");
        assertThat(samples.tally.problems())
                .satisfiesExactly(
                        records -> assertThat(records)
                                .startsWith(
                                        "3 of 6 records could not be read. The last is offset 3 of partition 0, where it is not line protocol"),
                        sample -> assertThat(sample)
                                .startsWith(
                                        "1 sample could not be used. In the last, libvirt_cpu.time has no domain_name"));
    }

    @Test
    void damagedRecordsOfAnyFormatThrowNothing() {
        Random random = new Random(1);
        Map.of(
                        "collectd",
                        PresetsTest.collectd("web", "virt.memory", "total", "5").getBytes(UTF_8),
                        "telegraf",
                        PresetsTest.TELEGRAF.getBytes(UTF_8),
                        "vsphere",
                        PresetsTest.vcenter())
                .forEach((preset, clean) -> {
                    use(Mapping.preset(preset), null);
                    for (int round = 0; round < 2000; round++) {
                        byte[] damaged = Arrays.copyOf(
                                clean, random.nextBoolean() ? clean.length : 1 + random.nextInt(clean.length));
                        damaged[random.nextInt(damaged.length)] = (byte)
                                (random.nextBoolean() ? random.nextInt() : "\\\", =\n9e-".charAt(random.nextInt(9)));
                        arrive(round, damaged);
                        read(round);
                    }
                    assertThat(samples.tally.faults()).isPositive();
                    assertThat(samples.tally.usedSamples).isPositive();
                });
    }
}
