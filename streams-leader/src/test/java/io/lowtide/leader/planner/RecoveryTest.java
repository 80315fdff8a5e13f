package io.lowtide.leader.planner;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.avro.PolicyName;
import io.lowtide.leader.testing.TinyCluster;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The restart of a lost server's guests. Each server has 1,000 MHz and 1,000 MiB. */
class RecoveryTest extends TinyCluster {
    @BeforeEach
    void keepASpare() {
        settings.setSpareServers(1);
    }

    private void lose(String id) {
        awake.remove(id);
        profiles.get(id).setPoweredOn(false);
        send(profiles.get(id));
        command(CommandKind.RECOVER, id);
    }

    @Test
    void guestsRestartPastTheLimitOnAdmissions() {
        settings.setAdmissionLimitShare(0.3);
        server("a", app("x", 300), app("y", 200));
        server("b", app("z", 450));
        begin(PolicyName.NONE);
        run(2);
        assertThat(status.getFailover().getUnprotected()).isZero();

        lose("a");

        assertThat(said()).containsExactly("ADMIT x b", "ADMIT y b");
        assertThat(last().getExplanation()).startsWith("Restart y (200 MHz) on b: a is lost");
    }

    /** A first fit puts 400 beside 300, and then has no room for both of the others. */
    @Test
    void guestsRestartWhereOnlyTheFullSearchFindsRoom() {
        server("a", app("x", 10, 400), app("y", 10, 300), app("z", 10, 300));
        server("b", app("p", 10, 400));
        server("c", app("q", 10, 600));
        begin(PolicyName.NONE);
        run(2);

        lose("a");

        assertThat(said()).containsExactlyInAnyOrder("ADMIT x c", "ADMIT y b", "ADMIT z b");
    }

    @Test
    void aServerThatIsOnlySilentIsNotRecovered() {
        server("a", app("x", 10));
        server("b");
        begin(PolicyName.NONE);
        awake.remove("a");
        run(10);

        command(CommandKind.RECOVER, "a");

        assertThat(refusals()).singleElement().asString().contains("a is not known to be off");
        assertThat(said()).noneMatch(text -> text.startsWith("ADMIT"));
    }

    @Test
    void aGuestIsUnprotectedUntilItRunsAgain() {
        server("a", app("x", 10));
        server("b");
        server("c");
        begin(PolicyName.NONE);
        run(2);

        lose("a");
        interval();
        assertThat(status.getFailover().getUnprotectedAppIds()).containsExactly("x");

        run(2);
        assertThat(status.getFailover().getUnprotected()).isZero();
    }

    @Test
    void aGuestWithoutAPlaceStaysDownAndIsTriedAgain() {
        rules("proxy").setRequiredLabels(List.of("dmz"));
        server("a", app("proxy", 10)).setLabels(List.of("dmz"));
        server("b");
        server("c");
        begin(PolicyName.NONE);
        run(2);

        lose("a");
        assertThat(last().getExplanation()).contains("Do not restart proxy", "required label dmz");
        run(2);
        assertThat(status.getFailover().getUnprotectedAppIds()).containsExactly("proxy");

        profiles.get("c").setLabels(List.of("dmz"));
        send(profiles.get("c"));
        command(CommandKind.RECOVER, "a");
        assertThat(said()).endsWith("ADMIT proxy c");
    }

    @Test
    void aPinnedGuestRestartsNowhereElse() {
        rules("x").setPinned(true);
        server("a", app("x", 10));
        server("b");
        begin(PolicyName.NONE);
        run(2);

        lose("a");

        assertThat(said()).containsExactly("REJECT x");
    }

    @Test
    void aGuestThatFitsOnNoServerThatIsUpWaitsForAWake() {
        settings.setSpareServers(0);
        server("a", app("x", 600));
        server("b", app("y", 600));
        sleeper("c");
        begin(PolicyName.ADAPTIVE);
        run(2);

        lose("a");
        run(2);

        assertThat(said()).containsSubsequence("WAKE c", "ADMIT x c");
    }

    @Test
    void aBackOffHoldsUpNoRestart() {
        server("a", app("x", 10, 900));
        server("b");
        begin(PolicyName.NONE);
        run(2);
        admit("new", 10, 500);
        Decision refused = last();
        answer(refused, OutcomeKind.REFUSED);

        lose("a");

        assertThat(said()).startsWith("ADMIT new b").endsWith("ADMIT x b");
    }
}
