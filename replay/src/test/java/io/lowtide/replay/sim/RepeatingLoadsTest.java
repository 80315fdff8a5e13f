package io.lowtide.replay.sim;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.Round;
import io.lowtide.avro.ServerProfile;
import io.lowtide.config.Profiles;
import io.lowtide.event.Defaults;
import io.lowtide.leader.core.Leader;
import io.lowtide.leader.topology.StateCodec;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Loads with a pattern, which the adaptive policy has to learn. */
class RepeatingLoadsTest {
    private static final int DAY = 288;
    private static final long DAY_MS = 86_400_000;

    private final List<Decision> decisions = new ArrayList<>();

    /** An application's share of its size, in an interval. That is five minutes unless another is given. */
    private interface Pattern {
        double share(int app, int interval);
    }

    private static Workload patterned(
            List<Workload.AppSpec> apps, int intervals, Pattern pattern, IntFunction<String> firstServer) {
        return patterned(apps, 300, intervals, pattern, firstServer);
    }

    private static Workload patterned(
            List<Workload.AppSpec> apps, int seconds, int intervals, Pattern pattern, IntFunction<String> firstServer) {
        return new Workload(apps, seconds, intervals, 0, () -> {
            AtomicInteger next = new AtomicInteger();
            return () -> {
                Workload.Frame frame = new Workload.Frame(apps.size());
                int interval = next.getAndIncrement();
                for (int app = 0; app < apps.size(); app++) {
                    frame.set(app, apps.get(app).sizeMhz() * pattern.share(app, interval), firstServer.apply(app));
                }
                return frame;
            };
        });
    }

    private static List<Workload.AppSpec> apps(int count, double sizeMhz, double memoryMib) {
        return IntStream.range(0, count)
                .mapToObj(app -> new Workload.AppSpec("v" + app, sizeMhz, memoryMib, null))
                .toList();
    }

    private static Scenario scenario(int servers, double memoryMib, Workload workload) {
        List<ServerProfile> profiles = IntStream.range(0, servers)
                .mapToObj(server -> Profiles.generic("h" + server, 48_000, memoryMib))
                .toList();
        profiles.forEach(profile -> profile.setWakeMs(420_000L));
        return new Scenario(profiles, workload, Defaults.settings());
    }

    private EnergyTotals run(Scenario scenario, Engine engine) {
        decisions.clear();
        return Simulation.run(scenario, engine, new ReplayListener() {
            @Override
            public void decision(Decision decision) {
                decisions.add(decision);
            }
        });
    }

    private static Scenario officeDays() {
        Pattern office = (app, interval) ->
                interval % DAY < 96 || interval % DAY >= 216 ? 0.1 : Math.min(0.7, 0.1 + 0.06 * (interval % DAY - 95));
        return scenario(8, 262_144, patterned(apps(36, 8000, 8192), 5 * DAY, office, app -> "h" + app % 8));
    }

    @Test
    void serversWakeAheadOfADailyRampAndSayWhy() {
        EnergyTotals totals = run(officeDays(), new DirectEngine());
        assertThat(totals.overloadPercent()).isLessThan(1);
        assertThat(totals.meanServersOn()).isLessThan(5);
        assertThat(decisions)
                .filteredOn(decision -> decision.getKind() == DecisionKind.WAKE)
                .extracting(Decision::getExplanation)
                .anyMatch(text -> text.matches(
                        ".*since demand on h\\d rose past 47 GHz by 08:\\d\\d on each of the last \\d days\\."));
    }

    @Test
    void anHourlyJobIsNotChasedWithWakes() {
        Pattern job = (app, interval) -> interval % 12 >= 10 ? 0.9 : 0.1;
        EnergyTotals totals = run(
                scenario(6, 262_144, patterned(apps(20, 9000, 8192), 3 * DAY, job, app -> "h" + app % 6)),
                new DirectEngine());
        assertThat(totals.overloadPercent()).isLessThan(1);
        assertThat(totals.wakes()).isLessThanOrEqualTo(6);
    }

    private List<Decision> wakesFromDay(int day) {
        return decisions.stream()
                .filter(decision -> decision.getKind() == DecisionKind.WAKE && decision.getTimeMs() >= day * DAY_MS)
                .toList();
    }

    @ParameterizedTest
    @ValueSource(ints = {5, 15, 30})
    void allWakesComeBeforeADailyStepHoweverLongTheSamples(int minutes) {
        int day = 1440 / minutes;
        Pattern step =
                (app, interval) -> interval % day * minutes >= 480 && interval % day * minutes < 1080 ? 0.6 : 0.05;
        Workload workload = patterned(apps(12, 12_000, 8192), 60 * minutes, 7 * day, step, app -> "h" + app % 4);
        EnergyTotals totals = run(scenario(4, 262_144, workload), new DirectEngine());
        assertThat(totals.overloadPercent()).isLessThan(1);
        assertThat(wakesFromDay(3))
                .hasSizeGreaterThanOrEqualTo(4)
                .allSatisfy(
                        wake -> assertThat(wake.getTimeMs() % DAY_MS / 60_000).isBetween(420L, 473L));
    }

    @Test
    void aJobEveryFiveHoursIsAwaitedAndTheReasonNamesItsCycle() {
        Pattern job = (app, interval) -> interval % 60 >= 54 ? 0.7 : 0.1;
        run(
                scenario(4, 262_144, patterned(apps(12, 9000, 4096), 3 * DAY, job, app -> "h" + app % 4)),
                new DirectEngine());
        assertThat(wakesFromDay(2))
                .extracting(Decision::getExplanation)
                .isNotEmpty()
                .allMatch(text -> text.contains(" of 5 hours"));
    }

    @Test
    void theNeighboursOfAHugeGuestMoveAndItStays() {
        List<Workload.AppSpec> apps = new ArrayList<>(apps(12, 4000, 4096));
        apps.add(new Workload.AppSpec("huge", 42_000, 600_000, null));
        Pattern busyDays =
                (app, interval) -> interval % DAY < 100 || interval % DAY >= 200 ? 0.1 : app == 12 ? 0.9 : 0.5;
        EnergyTotals totals =
                run(scenario(3, 786_432, patterned(apps, 3 * DAY, busyDays, app -> "h" + app % 3)), new DirectEngine());
        assertThat(decisions)
                .filteredOn(decision -> decision.getKind() == DecisionKind.MIGRATE)
                .extracting(Decision::getAppId)
                .isNotEmpty()
                .doesNotContain("huge");
        assertThat(totals.overloadPercent()).isLessThan(1);
    }

    @Test
    void guestsThatBurstTogetherArePartedEvenWhereMemoryIsNearlyFull() {
        // The first eight burst at no fixed time and start on one server. The other server has no memory to spare.
        Random random = new Random(5);
        boolean[] burst = new boolean[3 * DAY / 12];
        IntStream.range(0, burst.length).forEach(hour -> burst[hour] = random.nextInt(6) == 0);
        Pattern together = (app, interval) -> app < 8 ? burst[interval / 12] ? 1 : 0.05 : 0.01;
        Scenario scenario = scenario(
                2, 10 * 8192 + 512, patterned(apps(19, 8000, 8192), 3 * DAY, together, app -> app < 9 ? "h0" : "h1"));
        run(scenario, new DirectEngine());
        assertThat(decisions)
                .extracting(Decision::getExplanation)
                .anyMatch(text -> text.contains("bursts together with its neighbours"));
        assertThat(decisions)
                .filteredOn(decision -> decision.getTimeMs() > 2L * DAY * 300_000)
                .as("the third day needs no action")
                .isEmpty();
    }

    @Test
    void aLeaderThatIsRestoredEveryFewHoursDecidesTheSame() {
        run(officeDays(), new DirectEngine());
        List<Decision> expected = List.copyOf(decisions);
        run(officeDays(), new RestoringEngine());
        assertThat(decisions).isEqualTo(expected);
    }

    /** Keeps only the stored bytes, and builds a new leader from them now and then. */
    private static final class RestoringEngine implements Engine {
        private final StateCodec codec = new StateCodec();
        private final Map<String, byte[]> store = new TreeMap<>();
        private final List<Decision> unread = new ArrayList<>();
        private Leader leader = new Leader(CLUSTER_ID);
        private ClusterStatus status;
        private int events;

        @Override
        public void send(ClusterEvent event) {
            if (++events % 211 == 0) {
                Map<String, SpecificRecord> entries = new TreeMap<>();
                store.forEach((key, bytes) -> entries.put(key, codec.decode(bytes)));
                leader = Leader.restore(CLUSTER_ID, entries);
            }
            Leader.Result result = leader.handle(event);
            leader.save(
                    (key, value) -> store.compute(key, (unused, old) -> value == null ? null : codec.encode(value)));
            unread.addAll(result.decisions());
            status = result.status();
        }

        @Override
        public void collectDemand() {
            throw new AssertionError("no listener wants it");
        }

        @Override
        public void runBroker(Round round, long timeMs) {
            throw new AssertionError("it is in no federation");
        }

        @Override
        public Answer await(String clusterId) {
            Answer answer = new Answer(List.copyOf(unread), List.of(), status);
            unread.clear();
            return answer;
        }

        @Override
        public void close() {}
    }
}
