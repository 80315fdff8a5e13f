package io.lowtide.leader.placement;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.avro.PolicyName;
import io.lowtide.leader.testing.TinyCluster;
import org.junit.jupiter.api.Test;

class DiagnosisTest extends TinyCluster {
    @Test
    void aRejectionNamesWhatRulesEachServerOut() {
        server("busy", app("v", 900));
        server("full", app("x", 10, 950));
        server("mute");
        server("refusing");
        begin(PolicyName.NONE);
        awake.remove("mute");
        run(3);
        admit("first", 500, 100);
        answer(last(), OutcomeKind.REFUSED);
        admit("new", 500, 100);
        assertThat(last().getExplanation())
                .isEqualTo(
                        "Do not start new: new (500 MHz, 100 MiB) is ruled out by memory (memoryOvercommitRatio) on full, and by silence on mute, "
                                + "and by a back-off after a failed action on refusing, and by too little CPU room on busy.");
    }

    @Test
    void aDrainIsNotBlockedByRoomThatIsOnlyAGuess() {
        server("a", app("x", 500));
        server("b", new AppLoad("unmeasured", null, 900.0, 100.0, null));
        begin(PolicyName.NONE);
        command(CommandKind.DRAIN, "a");
        run(1);
        assertThat(why("a")).startsWith("Draining").contains("a wait for the first measurements on b");
        assertThat(said()).isEmpty();
    }
}
