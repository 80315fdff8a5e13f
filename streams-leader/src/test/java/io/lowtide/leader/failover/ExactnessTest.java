package io.lowtide.leader.failover;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.PlacementRules;
import io.lowtide.leader.rule.Rules;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.testing.BareCluster;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Compares N+k on random clusters with trying every assignment. */
class ExactnessTest {
    private static BareCluster randomCluster(Random random, int spare, int servers, int mostApps) {
        BareCluster bare = new BareCluster(spare);
        for (int count = 0; count < servers; count++) {
            Server server = bare.server(
                    70 + 10 * random.nextInt(8), random.nextBoolean() ? new String[] {"dmz"} : new String[0]);
            for (int apps = random.nextInt(mostApps + 1); apps > 0; apps--) {
                bare.app(
                        server,
                        8 + random.nextInt(14),
                        new PlacementRules(
                                false,
                                null,
                                random.nextInt(8) == 0 ? List.of("apart") : List.of(),
                                random.nextInt(12) == 0 ? List.of("dmz") : List.of()));
            }
        }
        return bare;
    }

    private static boolean survivesAnyLoss(List<Server> left, List<App> lost, int more) {
        if (more == 0) {
            return restart(
                    lost,
                    left.stream()
                            .collect(Collectors.toMap(
                                    server -> server,
                                    server -> new ArrayList<>(server.apps()),
                                    (one, other) -> one,
                                    LinkedHashMap::new)));
        }
        return left.stream()
                .allMatch(server -> survivesAnyLoss(
                        left.stream().filter(other -> other != server).toList(),
                        Stream.concat(lost.stream(), server.apps().stream()).toList(),
                        more - 1));
    }

    private static boolean restart(List<App> apps, Map<Server, List<App>> held) {
        return apps.isEmpty()
                || held.entrySet().stream().anyMatch(entry -> {
                    App app = apps.get(0);
                    List<App> others = entry.getValue();
                    if (others.stream().mapToDouble(App::memoryMib).sum() + app.memoryMib()
                                    > entry.getKey().spec().memoryLimitMib()
                            || Stream.concat(others.stream(), Stream.of(app))
                                            .mapToDouble(each -> each.demand().latestMhz())
                                            .sum()
                                    > 1000
                            || !entry.getKey()
                                    .spec()
                                    .labels()
                                    .containsAll(app.rules().requiredLabels())
                            || others.stream()
                                    .anyMatch(other -> !Collections.disjoint(
                                            other.rules().antiAffinityGroups(),
                                            app.rules().antiAffinityGroups()))) {
                        return false;
                    }
                    others.add(app);
                    boolean found = restart(apps.subList(1, apps.size()), held);
                    others.remove(app);
                    return found;
                });
    }

    @ParameterizedTest
    @CsvSource({"1, 3, 6", "1, 4, 7", "2, 5, 4"})
    void smallClustersAreJudgedExactly(int spare, int servers, int mostApps) {
        Set<Boolean> seen = new HashSet<>();
        for (int seed = 0; seed < 400; seed++) {
            Cluster cluster = randomCluster(new Random(seed), spare, servers, mostApps).cluster;
            boolean holds = survivesAnyLoss(cluster.servers(), List.of(), spare);
            assertThat(Failover.of(Rules.draft(cluster)).unprotected().isEmpty())
                    .as("seed " + seed)
                    .isEqualTo(holds);
            seen.add(holds);
        }
        assertThat(seen).hasSize(2);
    }

    @Test
    void cpuIsJudgedExactlyToo() {
        Set<Boolean> seen = new HashSet<>();
        for (int seed = 0; seed < 400; seed++) {
            Random random = new Random(seed);
            Cluster cluster = randomCluster(random, 1, 4, 5).cluster;
            cluster.servers()
                    .forEach(server -> server.apps().forEach(app -> app.usage().observe(50 + 50 * random.nextInt(8))));
            boolean holds = survivesAnyLoss(cluster.servers(), List.of(), 1);
            assertThat(Failover.of(Rules.draft(cluster)).unprotected().isEmpty())
                    .as("seed " + seed)
                    .isEqualTo(holds);
            seen.add(holds);
        }
        assertThat(seen).hasSize(2);
    }

    @Test
    void oneThatHasFollowedChangesAgreesWithAFreshOne() {
        for (int seed = 0; seed < 200; seed++) {
            Random random = new Random(seed);
            BareCluster bare = randomCluster(random, 1, 5, 3);
            Failover following = Failover.of(Rules.draft(bare.cluster));
            for (int change = 0; change < 12; change++) {
                assertThat(following.unprotected().isEmpty())
                        .as("seed " + seed)
                        .isEqualTo(Failover.of(Rules.draft(bare.cluster))
                                .unprotected()
                                .isEmpty());
                bare.app(bare.cluster.servers().get(random.nextInt(5)), 5 + random.nextInt(20));
            }
        }
    }

    /** Sixty full servers are too many to try each pair. Two empty ones would be enough, and the pools ask for three. */
    @ParameterizedTest
    @CsvSource({"1, false", "3, true"})
    void aLargeClusterErrsOnTheSafeSide(int empty, boolean holds) {
        BareCluster bare = new BareCluster(2);
        IntStream.range(0, 60).forEach(unused -> bare.app(bare.server(100), 100));
        IntStream.range(0, empty).forEach(unused -> bare.server(100));
        assertThat(Failover.of(Rules.draft(bare.cluster)).unprotected().isEmpty())
                .isEqualTo(holds);
    }
}
