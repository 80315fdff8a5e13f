package io.lowtide.leader.core;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Condition;
import io.lowtide.avro.ConditionKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Settings;
import io.lowtide.avro.Tick;
import io.lowtide.event.Defaults;
import io.lowtide.leader.state.RestoredState;
import io.lowtide.leader.topology.StateCodec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.api.Test;

class RestoredServersTest {
    private final List<String> woken = new ArrayList<>();
    private Leader leader = new Leader("c");
    private ClusterStatus status;
    private long nowMs = 86_400_000;

    @Test
    void aServerThatHeldGuestsInTheBackupAndIsOffStaysOffUntilItIsCleared() {
        introduce("failed", false);
        introduce("left", false);
        introduce("sleeper", true);
        report("failed", "x");
        report("left", "y");
        send(new Tick(false));
        restore();
        Settings settings = Defaults.settings();
        settings.setMinAwakeServers(3);
        send(new OperatorCommand(CommandKind.CONFIGURE, null, settings));
        introduce("failed", true);
        introduce("left", false);
        introduce("sleeper", true);
        runWithXRestartedByHand(12);
        assertThat(woken).containsExactly("sleeper");
        assertThat(status.getConditions()).singleElement().satisfies(off -> {
            assertThat(off.getCause()).startsWith("failed is not used: it is off, and was on in the backup");
            assertThat(off.getRemedy()).startsWith("Before it next boots, make sure");
        });

        send(new OperatorCommand(CommandKind.CLEAR, "failed", null));
        runWithXRestartedByHand(2);
        assertThat(woken).containsExactly("sleeper", "failed");
    }

    @Test
    void aRestoredClusterFromWhichNothingIsHeardIsToldOf() {
        introduce("a", false);
        report("a", "x");
        send(new Tick(false));
        restore();
        for (int minute = 0; minute < 5; minute++) {
            nowMs += 60_000;
            send(new Tick(true));
        }
        assertThat(status.getConditions()).extracting(Condition::getKind).containsExactly(ConditionKind.NO_TELEMETRY);
    }

    @Test
    void withoutABmcAServerThatWasOnIsOnlySilentUntilItIsCleared() {
        introduce("unseen", false);
        introduce("left", false);
        report("unseen", "z");
        report("left", "y");
        send(new Tick(false));
        restore();
        Settings settings = Defaults.settings();
        settings.setMinAwakeServers(2);
        send(new OperatorCommand(CommandKind.CONFIGURE, null, settings));
        send(ServerProfile.newBuilder()
                .setServerId("unseen")
                .setCpuMhz(1000)
                .setWatts(List.of(100.0, 200.0))
                .setAsleep(true)
                .build());
        runWithXRestartedByHand(12);
        assertThat(status.getConditions()).extracting(Condition::getKind).containsExactly(ConditionKind.SERVER_SILENT);
        assertThat(status.getConditions().get(0).getRemedy())
                .contains(
                        "If it is off, 'lowtide clear unseen' lets Lowtide wake it.",
                        "'lowtide recover unseen --confirm-off'");
        assertThat(woken).isEmpty();

        send(new OperatorCommand(CommandKind.CLEAR, "unseen", null));
        runWithXRestartedByHand(30);
        assertThat(woken).containsExactly("unseen");
    }

    private void restore() {
        StateCodec codec = new StateCodec();
        Map<String, SpecificRecord> entries = new HashMap<>();
        leader.save((key, value) -> Optional.ofNullable(value)
                .map(codec::encode)
                .map(bytes -> RestoredState.of(codec.decode(bytes), 0))
                .ifPresent(entry -> entries.put(key, entry)));
        leader = Leader.restore("c", entries);
    }

    private void runWithXRestartedByHand(int minutes) {
        for (int minute = 0; minute < minutes; minute++) {
            nowMs += 60_000;
            send(new Tick(false));
            report("left", "x", "y");
            send(new Tick(true));
        }
    }

    private void introduce(String id, boolean off) {
        send(ServerProfile.newBuilder()
                .setServerId(id)
                .setCpuMhz(1000)
                .setWatts(List.of(100.0, 200.0))
                .setAsleep(off)
                .setPoweredOn(!off)
                .build());
    }

    private void report(String id, String... apps) {
        send(new LoadReport(
                id,
                Arrays.stream(apps)
                        .map(app -> new AppLoad(app, 100.0, 100.0, 100.0, null))
                        .toList(),
                List.of(),
                null));
    }

    private void send(SpecificRecord body) {
        Leader.Result result = leader.handle(new ClusterEvent("c", nowMs, body));
        result.decisions().stream()
                .filter(decision -> decision.getKind() == DecisionKind.WAKE)
                .map(Decision::getServerId)
                .forEach(woken::add);
        status = result.status() == null ? status : result.status();
    }
}
