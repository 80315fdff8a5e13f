package io.lowtide.leader.action;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.AdmissionRequest;
import io.lowtide.avro.AppLoad;
import io.lowtide.avro.Blame;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.MoveLimits;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.avro.PolicyName;
import io.lowtide.leader.testing.TinyCluster;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The leader over a platform with a scheduler of its own. */
class ScheduledServersTest extends TinyCluster {
    private static AppLoad claiming(String id, double gpus) {
        AppLoad app = app(id, 100);
        app.getTraits().setClaims(Map.of("gpu", gpus));
        return app;
    }

    private Decision drainA() {
        server("a", app("old", 100)).setScheduled(true);
        server("b", app("y", 300)).setScheduled(true);
        server("c").setScheduled(true);
        begin(PolicyName.NONE);
        run(3);
        command(CommandKind.DRAIN, "a");
        interval();
        assertThat(status.getClosedServers()).containsExactly("a");
        awake.get("a").clear();
        return last();
    }

    private void end(Decision move, OutcomeKind kind, String serverId) {
        ActionOutcome outcome = new ActionOutcome(move.getId(), kind, "as it is");
        outcome.setReplacementId("new");
        outcome.setServerId(serverId);
        send(outcome);
        awake.get(serverId).put("new", app("new", 100));
    }

    @Test
    void thePlanFollowsAReplacementToAServerThatWasNotItsTarget() {
        Decision move = drainA();
        String other = move.getServerId().equals("b") ? "c" : "b";
        end(move, OutcomeKind.DONE, other);
        interval();
        assertThat(servers.get(other).getAppIds()).contains("new");
        assertThat(servers.values())
                .allMatch(server ->
                        !server.getAppIds().contains("old") && server.getIncoming() == 0 && !server.getInDoubt());
    }

    @Test
    void aReplacementThatWasStrandedIsEscalatedAndNotMovedAgain() {
        end(drainA(), OutcomeKind.FAILED, "a");
        assertThat(last().getExplanation()).contains("new is left on a", "lowtide clear --app new");
        IntStream.range(0, 30).forEach(unused -> interval());
        assertThat(decisions)
                .filteredOn(decision -> decision.getKind() == DecisionKind.MIGRATE)
                .hasSize(1);
    }

    @Test
    void aMoveThatLeftNothingRunningIsEscalated() {
        send(new ActionOutcome(drainA().getId(), OutcomeKind.FAILED, "no other pod", Blame.NOBODY, false, null));
        assertThat(last().getKind()).isEqualTo(DecisionKind.ESCALATE);
        assertThat(last().getExplanation()).contains("The move of old failed (no other pod)");
    }

    @Test
    void claimsAddUpAndAnAdmissionWakesTheCheapestServerThatHasThemFree() {
        server("a", claiming("x", 1)).setResources(Map.of("gpu", 2.0));
        sleeper("barred").setResources(Map.of("gpu", 4.0));
        sleeper("plain");
        sleeper("thirsty").setResources(Map.of("gpu", 4.0));
        profiles.get("thirsty").setWatts(List.of(300.0, 600.0));
        sleeper("with-gpus").setResources(Map.of("gpu", 4.0));
        begin(PolicyName.ADAPTIVE);
        for (double gpus : List.of(5.0, 2.0, 1.0)) {
            AdmissionRequest request = new AdmissionRequest(
                    "for-" + gpus,
                    "needs-" + (int) gpus,
                    100.0,
                    1.0,
                    claiming("", gpus).getTraits());
            request.setMoveLimits(new MoveLimits(null, Map.of("barred", "a taint")));
            send(request);
        }
        assertThat(said()).containsExactly("REJECT needs-5", "WAKE with-gpus", "ADMIT needs-1 a");
    }
}
