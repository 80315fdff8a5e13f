package io.lowtide.leader.handover;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.AppTraits;
import io.lowtide.avro.FederationEvent;
import io.lowtide.avro.Handover;
import io.lowtide.avro.HandoverStep;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.PortableApp;
import io.lowtide.avro.ReasonCode;
import io.lowtide.event.Commands;
import io.lowtide.event.Defaults;
import io.lowtide.leader.testing.TinyCluster;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** One leader of a federation. The test plays the broker and the other cluster. */
class HandoverStepsTest extends TinyCluster {
    private final List<Handover> sent = new ArrayList<>();
    private final List<Long> sentMinutes = new ArrayList<>();

    private void beginInFederation(PolicyName policy) {
        settings.setFederation("f");
        rules("x", "y").setPortable(true);
        begin(policy);
    }

    private void readSteps() {
        for (FederationEvent event : read(TOPICS.federation(), FederationEvent.class)) {
            if (event.getBody() instanceof Handover step) {
                sent.add(step);
                sentMinutes.add(nowMs / 60_000);
            }
        }
    }

    private Handover answer(HandoverStep step) {
        readSteps();
        Handover answer = Defaults.copy(sent.get(sent.size() - 1));
        answer.setStep(step);
        answer.setTargetClusterId("other");
        answer.setServerId("far");
        send(Commands.handover(answer));
        return answer;
    }

    @Test
    void aCommitThatIsRepeatedForDaysGetsOneAnswer() {
        server("a");
        beginInFederation(PolicyName.NONE);
        AppTraits traits = new AppTraits();
        traits.setRules(rules("x"));
        Handover commit = Defaults.of(Handover.class);
        commit.setId("other-h1");
        commit.setStep(HandoverStep.COMMIT);
        commit.setReason(ReasonCode.ADMISSION);
        commit.setSourceClusterId("other");
        commit.setTargetClusterId(clusterId);
        commit.setServerId("a");
        commit.setRequestId("for-x");
        commit.setExpiresMs(nowMs + 60_000);
        commit.setApp(new PortableApp("x", 100.0, 100.0, 100.0, traits, "other", null, null));
        for (int hour = 0; hour < 27; hour++) {
            send(Commands.handover(commit));
            run(60);
        }
        assertThat(said()).filteredOn(decision -> !decision.equals("ESCALATE")).containsExactly("ADMIT x a");
    }

    @Test
    void anUnconfirmedAdmissionIsEscalatedAndAnsweredOnceAnOperatorGivesItUp() {
        server("a", app("full", 100, 1000));
        beginInFederation(PolicyName.NONE);
        admit("x", 100, 100);
        answer(HandoverStep.RESERVED);
        run(180);
        readSteps();
        assertThat(said()).endsWith("ESCALATE x").containsOnlyOnce("ESCALATE x");
        assertThat(sent.get(sent.size() - 1).getStep()).isEqualTo(HandoverStep.COMMIT);
        assertThat(sentMinutes).endsWith(nowMs / 60_000);

        send(Commands.clear(null, "x"));
        assertThat(said()).endsWith("ESCALATE x", "REJECT x");
    }

    @Test
    void aGuestThatIsDeclinedIsOfferedEverLessOften() {
        server("a", app("x", 500), app("fixed", 490));
        beginInFederation(PolicyName.ADAPTIVE);
        for (int minute = 0; minute < 350; minute++) {
            int before = sent.size();
            run(1);
            readSteps();
            if (sent.size() > before) {
                answer(HandoverStep.DECLINED);
            }
        }
        assertThat(IntStream.range(1, sent.size()).mapToLong(i -> sentMinutes.get(i) - sentMinutes.get(i - 1)))
                .containsExactly(30L, 60L, 120L, 120L);
    }
}
