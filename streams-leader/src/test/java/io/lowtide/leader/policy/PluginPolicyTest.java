package io.lowtide.leader.policy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.lowtide.avro.AppDemand;
import io.lowtide.avro.Approval;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.ConditionKind;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.Settings;
import io.lowtide.event.JsonReader;
import io.lowtide.event.JsonWriter;
import io.lowtide.event.Policies;
import io.lowtide.leader.testing.TinyCluster;
import io.lowtide.policy.LoadView;
import io.lowtide.policy.PlacementPolicy;
import io.lowtide.policy.ServerView;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Plug-ins through the real topology. The list of them in META-INF has one entry that cannot be loaded. */
public class PluginPolicyTest extends TinyCluster {
    public static class Half implements PlacementPolicy {
        @Override
        public String name() {
            return "half";
        }

        @Override
        public boolean fits(ServerView server) {
            return server.utilization() <= 0.5;
        }

        @Override
        public Optional<String> overload(ServerView server) {
            return fits(server) ? Optional.empty() : Optional.of("it is over\nhalf full");
        }
    }

    public static class Greedy extends Half {
        @Override
        public Optional<String> overload(ServerView server) {
            return Optional.empty();
        }

        @Override
        public String name() {
            return "greedy";
        }

        @Override
        public boolean fits(ServerView server) {
            return true;
        }
    }

    public static class Faulty extends Half {
        @Override
        public String name() {
            return "faulty";
        }

        @Override
        public boolean fits(ServerView server) {
            throw new Error("not written yet");
        }

        @Override
        public double forecastMhz(LoadView load) {
            return Double.NaN;
        }
    }

    private void begin(String policy) {
        settings.setCustomPolicy(policy);
        begin(PolicyName.ADAPTIVE);
    }

    @Test
    void itsLimitDecidesAndTheGuestThatIsQuickestToMoveGoes() {
        server("a", app("large", 300, 400), app("small", 300, 100));
        server("b", app("other", 300));
        sleeper("c");
        begin("half");
        run(3);

        assertThat(said()).containsExactly("WAKE c", "MIGRATE small c");
        assertThat(last().getExplanation()).contains("a must shed load, since it is over half full (policy half)");
        assertThat(Policies.nameIn(status)).isEqualTo("half");
    }

    @Test
    void itEmptiesAServerWhoseGuestsFitElsewhere() {
        server("a", app("x", 100));
        server("b", app("y", 300));
        begin("half");
        run(4);

        assertThat(said()).containsExactly("MIGRATE x b", "SLEEP a");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "nothing",
                "capacity",
                "memory",
                "antiAffinity",
                "pins",
                "minAwakeServers",
                "spareServers",
                "approval",
                "pause"
            })
    void aPolicyForWhichAllFitsGetsPastNoRule(String rule) {
        double mhz = rule.equals("capacity") ? 600 : 100;
        double mib = rule.equals("memory") ? 600 : 100;
        server("a", app("x", mhz, mib));
        server("b", app("y", mhz, mib));
        rules("x", "y").setAntiAffinityGroups(rule.equals("antiAffinity") ? List.of("apart") : List.of());
        settings.getApplications().get("x").setPinned(rule.equals("pins"));
        settings.setMinAwakeServers(rule.equals("minAwakeServers") ? 2 : 1);
        settings.setSpareServers(rule.equals("spareServers") ? 1 : 0);
        settings.setApproval(rule.equals("approval") ? Approval.POWER : null);
        begin("greedy");
        command(rule.equals("pause") ? CommandKind.PAUSE : CommandKind.RESUME, null);
        run(6);

        assertThat(said()).hasSize(rule.equals("nothing") ? 2 : 0);
    }

    @Test
    void aLeaderThatLacksThePolicyMovesNothingAndSaysSo() {
        server("a", app("x", 100));
        server("b", app("y", 100));
        server("c");
        begin("absent");
        run(20);

        assertThat(said()).containsExactly("ESCALATE");
        assertThat(status.getConditions()).singleElement().satisfies(missing -> {
            assertThat(missing.getKind()).isEqualTo(ConditionKind.POLICY_MISSING);
            assertThat(missing.getCause())
                    .contains("lacks the policy absent", "none, faulty, greedy, half", "no.such.Policy");
        });
        assertThat(why("c")).contains("lacks the policy absent");

        settings.setCustomPolicy("half");
        configure();
        run(4);
        assertThat(status.getConditions()).isEmpty();
        assertThat(awake).hasSize(1);
    }

    @Test
    void aPolicyThatThrowsIsNamedAndTheLeaderGoesOn() {
        server("a", app("x", 100));
        server("b", app("y", 100));
        begin("faulty");
        run(3);

        assertThat(said()).containsOnly("ESCALATE");
        assertThat(status.getTimeMs()).isEqualTo(nowMs);
        assertThat(status.getConditions()).singleElement().satisfies(fault -> {
            assertThat(fault.getCause())
                    .startsWith("The policy faulty failed in ")
                    .contains("Error: not written yet");
            assertThat(fault.getRemedy()).startsWith("This is a fault in that plug-in");
        });
        assertThat(read(TOPICS.demand(), AppDemand.class))
                .isNotEmpty()
                .allMatch(demand -> demand.getForecastMhz() == null);

        admit("new", 100, 100);
        assertThat(last().getKind()).isEqualTo(DecisionKind.ADMIT);
        assertThat(refusals()).isEmpty();
    }

    @Test
    void aSaturatedServerShedsAlthoughThePolicySeesNoOverload() {
        server("a", app("x", 500), app("y", 490));
        sleeper("b");
        begin("greedy");
        run(2);

        assertThat(said()).hasSize(2).startsWith("WAKE b");
        assertThat(last().getExplanation()).contains("a must shed load, since it is saturated");
    }

    @Test
    void aNameIsTakenOnlyIfThisProcessHasItOrItIsGivenAsCustom() throws IOException {
        Settings half = read("{\"policy\": \"Half\"}", settings);
        assertThat(List.of(half.getPolicy(), half.getCustomPolicy())).containsExactly(PolicyName.NONE, "half");
        assertThat(read(JsonWriter.line(half), settings)).isEqualTo(half);
        assertThat(Policies.nameIn(read("{\"policy\": \"paper\"}", half))).isEqualTo("paper");
        assertThat(Policies.nameIn(read("{\"customPolicy\": \"absent\"}", settings)))
                .isEqualTo("absent");
        assertThatThrownBy(() -> read("{\"policy\": \"adaptve\"}", settings))
                .hasMessageStartingWith("policy is \"adaptve\"; the policies here are adaptive, paper, none, faulty");
    }

    private static Settings read(String json, Settings base) throws IOException {
        return JsonReader.settings(new ObjectMapper().readTree(json), base);
    }
}
