package io.lowtide.leader.planner;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.LocalDisks;
import io.lowtide.avro.MoveLimits;
import io.lowtide.avro.PolicyName;
import io.lowtide.leader.testing.TinyCluster;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Moves that copy disks. */
class LocalDisksTest extends TinyCluster {
    private static AppLoad withDisk(String id, double gib, String... replicas) {
        AppLoad app = app(id, 100);
        app.setMoveLimits(new MoveLimits(
                null, Map.of(), new LocalDisks(Map.of("tank", 1024 * gib), List.of(replicas), Map.of()), null));
        return app;
    }

    private void drain(String serverId) {
        begin(PolicyName.NONE);
        command(CommandKind.DRAIN, serverId);
        interval();
    }

    @Test
    void aReplicasServerIsPreferredAndNeedsNoRoom() {
        server("a", withDisk("x", 50, "c"));
        server("b", app("y", 500));
        server("c", app("z", 10)).setFreeStorageMib(Map.of("tank", 0.0));
        drain("a");
        assertThat(said()).containsExactly("MIGRATE x c");
        assertThat(last().getDiskMib()).isNull();
    }

    @Test
    void allThatIsOnItsWayMustFitInTheTargetsStorage() {
        server("a", withDisk("x", 50), withDisk("y", 50));
        server("b").setFreeStorageMib(Map.of("tank", 1024 * 99.0));
        drain("a");
        assertThat(said()).containsExactly("ESCALATE a", "MIGRATE x b");
        assertThat(last().getDiskMib()).isEqualTo(1024 * 50);
        assertThat(decisions.get(0).getExplanation()).contains("the room in the storage tank on b");
    }

    @ParameterizedTest
    @CsvSource({"1, none, 1", "500, none, 2", "500, b, 1"})
    void aServerIsEmptiedOnlyIfThatRepaysTheBytesToCopy(double gib, String replica, int serversLeft) {
        server("a", withDisk("x", gib, replica.equals("none") ? new String[0] : new String[] {replica}));
        server("b", app("y", 100));
        rules("y").setPinned(true);
        begin(PolicyName.ADAPTIVE);
        run(10);
        assertThat(awake).hasSize(serversLeft);
    }
}
