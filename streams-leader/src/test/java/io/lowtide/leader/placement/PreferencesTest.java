package io.lowtide.leader.placement;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.AppTraits;
import io.lowtide.avro.Approval;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.GroupRules;
import io.lowtide.avro.PlacementRules;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.Proposal;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.Spread;
import io.lowtide.leader.testing.TinyCluster;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class PreferencesTest extends TinyCluster {
    private void prefer(boolean together, String... members) {
        PlacementRules rules = rules(members);
        rules.setAffinityGroup(together ? "k" : null);
        rules.setAntiAffinityGroups(together ? List.of() : List.of("k"));
        settings.setGroups(Map.of("k", new GroupRules(null, false)));
    }

    @ParameterizedTest
    @EnumSource(names = {"ADAPTIVE", "PAPER"})
    void noSavingBreaksIt(PolicyName policy) {
        server("a", app("k1", 100));
        server("b", app("k2", 400));
        prefer(false, "k1", "k2");
        begin(policy);
        run(10);
        assertThat(said()).isEmpty();
        assertThat(why("a")).contains("the preference of anti-affinity group k");
    }

    @ParameterizedTest
    @CsvSource({"false, 1", "true, 0"})
    void aPlatformsSoftRuleIsOneUnlessTheSettingsMakeItStrict(boolean configuredStrict, int movesInADrain) {
        AppLoad[] members = {app("k1", 100), app("k2", 100)};
        for (AppLoad member : members) {
            AppTraits traits = new AppTraits();
            traits.setRules(new PlacementRules(false, null, List.of("k"), List.of()));
            traits.setGroups(Map.of("k", new GroupRules(Spread.SERVERS, false)));
            member.setTraits(traits);
        }
        server("a", members[0]);
        server("b", members[1]);
        settings.setGroups(configuredStrict ? Map.of("k", new GroupRules(null, true)) : null);
        begin(PolicyName.ADAPTIVE);
        run(10);
        assertThat(said()).isEmpty();
        command(CommandKind.DRAIN, "a");
        run(4);
        assertThat(said()).filteredOn(said -> said.startsWith("MIGRATE")).hasSize(movesInADrain);
    }

    @Test
    void aGroupThatPrefersToBeTogetherIsPackedAsOne() {
        server("a", app("k1", 50), app("k2", 50));
        server("b", app("x", 400));
        prefer(true, "k1", "k2");
        begin(PolicyName.PAPER);
        run(10);
        assertThat(awake).containsOnlyKeys("b");
    }

    @ParameterizedTest
    @EnumSource(names = {"ADAPTIVE", "PAPER", "NONE"})
    void itGivesWayToADrainAndIsRestoredAfterwards(PolicyName policy) {
        server("a", app("k1", 100));
        server("b", app("k2", 100));
        prefer(false, "k1", "k2");
        begin(policy);
        command(CommandKind.DRAIN, "a");
        run(4);
        assertThat(said()).containsExactly("MIGRATE k1 b");
        command(CommandKind.UNDRAIN, "a");
        run(4);
        assertThat(hostOf("k1")).isNotEqualTo(hostOf("k2"));
        assertThat(said()).hasSize(2);
    }

    @Test
    void withMoreMembersThanServersTheClusterComesToRest() {
        server("a", app("k1", 50), app("k2", 50));
        server("b", app("k3", 400));
        server("c", app("x", 400), app("k4", 50));
        prefer(false, "k1", "k2", "k3", "k4");
        begin(PolicyName.PAPER);
        run(20);
        assertThat(said()).isEmpty();
    }

    @Test
    void aDrainKeepsItWhereItCan() {
        server("a", app("k1", 100));
        server("b", app("k2", 400));
        server("c", app("x", 50)).setNeverSleep(true);
        prefer(false, "k1", "k2");
        begin(PolicyName.ADAPTIVE);
        command(CommandKind.DRAIN, "a");
        run(3);
        assertThat(said()).containsExactly("MIGRATE k1 c");
    }

    @ParameterizedTest
    @CsvSource({"100, 1", "600, 2"})
    void aDrainSplitsAGroupOnlyIfItFitsNowhereWhole(double takenOnC, int serversOfGroup) {
        server("a", app("k1", 50, 300), app("k2", 50, 300));
        server("b", app("x", 400, 600)).setNeverSleep(true);
        server("c", app("y", 50, takenOnC)).setNeverSleep(true);
        prefer(true, "k1", "k2");
        rules("x", "y").setPinned(true);
        begin(PolicyName.ADAPTIVE);
        command(CommandKind.DRAIN, "a");
        run(4);
        assertThat(said()).hasSize(2).allMatch(step -> step.startsWith("MIGRATE k"));
        assertThat(Stream.of(hostOf("k1"), hostOf("k2")).distinct()).hasSize(serversOfGroup);
    }

    @Test
    void itGivesWayToReliefAndIsRestoredOnceTheLoadHasFallen() {
        server("a", app("k1", 500), app("k2", 500));
        server("b").setNeverSleep(true);
        prefer(true, "k1", "k2");
        begin(PolicyName.PAPER);
        run(8);
        assertThat(hostOf("k1")).isNotEqualTo(hostOf("k2"));
        assertThat(said()).hasSize(1);

        awake.values().forEach(apps -> apps.values().forEach(app -> app.setCpuMhz(250.0)));
        run(8);
        assertThat(hostOf("k1")).isEqualTo(hostOf("k2"));
    }

    @Test
    void itGivesWayToAStartAndCostsNoProtection() {
        server("a", app("k1", 100));
        server("b", app("k2", 100));
        prefer(false, "k1", "k2", "k3");
        settings.setSpareServers(1);
        begin(PolicyName.ADAPTIVE);
        run(1);
        admit("k3", 100, 100);
        run(4);
        assertThat(said()).singleElement().asString().startsWith("ADMIT k3");
        assertThat(status.getFailover().getUnprotected()).isZero();
    }

    @Test
    void itsRepairWaitsForApproval() {
        server("a", app("k1", 100), app("k2", 100));
        server("b").setNeverSleep(true);
        prefer(false, "k1", "k2");
        settings.setApproval(Approval.ALL);
        begin(PolicyName.ADAPTIVE);
        run(4);
        assertThat(said()).isEmpty();
        assertThat(proposals).singleElement().extracting(Proposal::getReason).isEqualTo(ReasonCode.RULE_REPAIR);
    }
}
