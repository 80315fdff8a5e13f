package io.lowtide.leader.policy;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.PolicyName;
import io.lowtide.leader.testing.TinyCluster;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A sleep saves 100 W, and a guest's move costs 30 Wh. So four moves take 72 minutes to repay. */
class LullTest extends TinyCluster {
    @BeforeEach
    void costlyMoves() {
        settings.setMoveWhPerGib(30.0);
        settings.setPowerCycleWh(0.0);
    }

    private static AppLoad guest(String id, double mhz) {
        return new AppLoad(id, mhz, 600.0, 10.0, null);
    }

    private void demandOfEach(double mhz) {
        awake.values().forEach(apps -> apps.replaceAll((id, app) -> guest(id, mhz)));
    }

    @Test
    void theWaitAfterAWakeEndsOnceDemandHasBeenLowForAsLongAsTheMovesTakeToRepay() {
        server("a", guest("x", 500), guest("y", 500));
        sleeper("b");
        begin(PolicyName.ADAPTIVE);
        run(10);
        assertThat(awake).hasSize(2);
        demandOfEach(100);
        run(70);
        assertThat(awake).hasSize(2);
        assertThat(why("a")).contains("or until demand has been lower for 72 min");
        run(30);
        assertThat(awake).hasSize(1);
    }

    @Test
    void aWakeForTheSpareIsNotFollowedByEmptyingAnotherServer() {
        settings.setSpareServers(1);
        server("a", guest("x", 300));
        server("b", guest("y", 300));
        sleeper("c");
        begin(PolicyName.ADAPTIVE);
        run(10);
        demandOfEach(550);
        run(5);
        assertThat(said()).containsExactly("WAKE c");
        assertThat(why("a")).contains("a server had to be woken");
    }
}
