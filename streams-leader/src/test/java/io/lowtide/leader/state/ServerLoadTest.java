package io.lowtide.leader.state;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.PlacementRules;
import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.rule.Rules;
import io.lowtide.leader.testing.BareCluster;
import java.util.List;
import org.junit.jupiter.api.Test;

/** What is kept about a server's applications follows each change to them. */
class ServerLoadTest {
    private final BareCluster bare = new BareCluster(0);
    private final Server source = bare.server(1000);
    private final Server target = bare.server(1000);
    private final App app = bare.app(source, 100);

    @Test
    void aPinOrARestEndsTheFreedomToMove() {
        bare.app(target, 100);
        assertThat(Rules.draft(bare.cluster).rules().mayLeave(source.apps())).isTrue();
        assertThat(Rules.draft(bare.cluster).rules().mayLeave(target.apps())).isTrue();

        app.residence().startRest();
        bare.app(target, 100, new PlacementRules(true, null, List.of(), List.of()));

        assertThat(Rules.draft(bare.cluster).rules().mayLeave(source.apps())).isFalse();
        assertThat(Rules.draft(bare.cluster).rules().mayLeave(target.apps())).isFalse();
    }

    @Test
    void aThirdServerLearnsThatItsApplicationsMoveHasEnded() {
        Action move = Action.migrate(app, target, 1000, ReasonCode.RELIEF);
        bare.cluster.pending().reserve(move);
        bare.cluster.pending().enqueue(move, "", 0);
        Server third = bare.server(1000);
        bare.cluster.apps().place(app, third);
        assertThat(third.load().anyAppHasAction()).isTrue();

        bare.cluster.pending().markIssued(move, 0);
        bare.cluster.pending().end(move, ActionPhase.FAILED);

        assertThat(third.load().anyAppHasAction()).isFalse();
    }

    @Test
    void aTargetFollowsTheDemandOfWhatIsOnItsWay() {
        app.usage().observe(2);
        bare.cluster.pending().reserve(Action.migrate(app, target, 1000, ReasonCode.RELIEF));
        assertThat(target.load().reserved().nowMhz()).isEqualTo(2);

        bare.cluster.clock().tick(bare.cluster.nowMs() + 60_000);
        app.usage().observe(7);

        assertThat(target.load().reserved().nowMhz()).isEqualTo(7);
    }
}
