package io.lowtide.platform.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.platform.Scheduler;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PendingPodsTest {
    private static final long NOW_MS = 1_000_000_000;

    private final PendingPods pending = new PendingPods(-10);

    /** b and c sleep. c has a bound volume and a device, and b a volume that is on offer. */
    private static MadeUpCluster withPod(String spec) {
        return new MadeUpCluster()
                .node("b", Map.of(), false, "allocatable: {cpu: 4, pods: 110}")
                .node("c", Map.of(), false, "allocatable: {cpu: 4, pods: 110}")
                .volume("taken", "c", "storageClassName: local, claimRef: {name: bound}")
                .volume("free", "b", "storageClassName: local")
                .claim("bound", "", "volumeName: taken")
                .claim("local", "", "storageClassName: local")
                .claim("late", "", "storageClassName: san")
                .claim("stuck", "annotations: {volume.kubernetes.io/storage-provisioner: san}", "storageClassName: san")
                .claim("classless", "", "")
                .pod("p", "batch/Job/j", "", "Pending", "", spec);
    }

    private List<Scheduler.Waiting> ask(MadeUpCluster cluster, long nowMs) {
        return pending.waiting(cluster.snapshot(), Set.of(), nowMs);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            b c | priority: -10
            c   | volumes: [{name: v, persistentVolumeClaim: {claimName: bound}}]
            b   | volumes: [{name: v, persistentVolumeClaim: {claimName: local}}]
            b c | volumes: [{name: v, persistentVolumeClaim: {claimName: late}}]
            c   | resourceClaims: [{name: card}]
            """)
    void onlyASleeperThatCouldRunThePodIsOffered(String offered, String spec) {
        Scheduler.Waiting waiting = ask(withPod(spec).devicesOn("c"), NOW_MS).get(0);
        Map<String, String> bars = waiting.guest().mobility().barredServers();
        assertThat(Stream.of("a", "b", "c").filter(node -> !bars.containsKey(node)))
                .containsExactly(offered.split(" "));
        assertThat(waiting.noWake()).isNull();
    }

    @Test
    void aNodeThatLackedSomethingKnownIsOfferedAsSoonAsItHasThat() {
        String size = "allocatable: {cpu: 4, pods: 110}";
        MadeUpCluster cluster = withPod("resourceClaims: [{name: card}]")
                .node("b", Map.of(), true, size)
                .devicesOn("c");
        ask(cluster, NOW_MS);
        cluster.node("b", Map.of(), false, size).devicesOn("b");
        assertThat(ask(cluster, NOW_MS + 60_000).get(0).guest().mobility().barredServers())
                .doesNotContainKey("b");
    }

    @Test
    void aNodeThatWasEmptyAndDidNotGetThePodIsNotWokenForItAgainForSixHours() {
        String size = "allocatable: {cpu: 4, pods: 110}";
        MadeUpCluster cluster =
                withPod("").node("b", Map.of(), true, size).pod("large", "apps/ReplicaSet/r", "a", "Running", "", "");
        ask(cluster, NOW_MS);
        cluster.node("a", Map.of(), false, size).node("b", Map.of(), false, size);
        assertThat(ask(cluster, NOW_MS + 3_600_000).get(0).guest().mobility().barredServers())
                .containsOnlyKeys("b");
        assertThat(ask(cluster, NOW_MS + 6 * 3_600_000)
                        .get(0)
                        .guest()
                        .mobility()
                        .barredServers())
                .isEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            is below -10    | priority: -11
            claim stuck     | volumes: [{name: v, persistentVolumeClaim: {claimName: stuck}}]
            claim classless | volumes: [{name: v, persistentVolumeClaim: {claimName: classless}}]
            claim missing   | volumes: [{name: v, persistentVolumeClaim: {claimName: missing}}]
            claim p-v       | volumes: [{name: v, ephemeral: {}}]
            ResourceSlice   | resourceClaims: [{name: card}]
            """)
    void aPodThatWakesNothingHasItsCause(String cause, String spec) {
        assertThat(ask(withPod(spec), NOW_MS).get(0).noWake()).contains(cause);
    }
}
