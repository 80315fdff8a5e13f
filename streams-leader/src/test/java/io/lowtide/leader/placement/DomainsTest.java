package io.lowtide.leader.placement;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.Condition;
import io.lowtide.avro.ConditionKind;
import io.lowtide.avro.GroupRules;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.ServerRules;
import io.lowtide.avro.Spread;
import io.lowtide.event.Defaults;
import io.lowtide.leader.testing.TinyCluster;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class DomainsTest extends TinyCluster {
    /** A server's domain is the first letter of its name. */
    private void beginInDomains(PolicyName policy) {
        profiles.forEach((id, profile) -> profile.setDomain(id.substring(0, 1)));
        begin(policy);
    }

    private void across(String... members) {
        rules(members).setAntiAffinityGroups(List.of("dc"));
        settings.setGroups(Map.of("dc", new GroupRules(Spread.DOMAINS, null)));
    }

    private String domainOf(String appId) {
        return hostOf(appId).substring(0, 1);
    }

    private List<String> causes(ConditionKind kind) {
        return status.getConditions().stream()
                .filter(condition -> condition.getKind() == kind)
                .map(Condition::getCause)
                .toList();
    }

    @ParameterizedTest
    @EnumSource(names = {"ADAPTIVE", "PAPER"})
    void noSavingBringsTwoMembersIntoOneDomain(PolicyName policy) {
        server("a1", app("dc1", 400)).setNeverSleep(true);
        server("a2", app("y", 400)).setNeverSleep(true);
        server("b1", app("dc2", 100));
        across("dc1", "dc2");
        beginInDomains(policy);
        run(10);
        assertThat(domainOf("dc1")).isEqualTo("a");
        assertThat(hostOf("dc2")).isEqualTo("b1");
        assertThat(why("b1")).contains("anti-affinity group dc across domains");
    }

    @Test
    void oneOfTwoMembersInADomainMovesAndItsTargetIsWoken() {
        server("a1", app("dc1", 100));
        server("a2", app("dc2", 100));
        sleeper("a3");
        sleeper("b1");
        across("dc1", "dc2");
        beginInDomains(PolicyName.ADAPTIVE);
        run(6);
        assertThat(List.of(domainOf("dc1"), domainOf("dc2"))).containsExactlyInAnyOrder("a", "b");
        assertThat(said().stream().filter(step -> step.startsWith("MIGRATE"))).hasSize(1);
    }

    @Test
    void aServerWithoutADomainGetsNoMemberAndThatIsSaid() {
        server("a1", app("dc1", 100)).setDomain("a");
        server("spare", app("dc2", 100));
        across("dc1", "dc2");
        begin(PolicyName.ADAPTIVE);
        run(3);
        assertThat(causes(ConditionKind.RULE_BROKEN)).singleElement().asString().contains("for lack of a domain");

        ServerRules rules = Defaults.of(ServerRules.class);
        rules.setDomain("b");
        settings.setServers(Map.of("spare", rules));
        configure();
        run(1);
        assertThat(causes(ConditionKind.RULE_BROKEN)).isEmpty();
        assertThat(servers.get("spare").getDomain()).isEqualTo("b");
    }

    @Test
    void aSpareCountsForAMemberOnlyInADomainThatIsFree() {
        server("a1", app("dc1", 100));
        server("b1", app("dc2", 100));
        server("b2");
        sleeper("a2");
        across("dc1", "dc2");
        settings.setSpareServers(1);
        beginInDomains(PolicyName.ADAPTIVE);
        interval();
        assertThat(status.getFailover().getUnprotectedAppIds()).containsExactly("dc1");
        run(6);
        assertThat(awake).containsOnlyKeys("a1", "a2", "b1", "b2");
        assertThat(status.getFailover().getUnprotected()).isZero();
    }

    @Test
    void twoMembersThatAreLostTogetherDoNotBothCountOnOneFreeDomain() {
        server("a1", app("dc1", 100));
        server("b1", app("dc2", 100));
        server("c1");
        server("c2");
        across("dc1", "dc2");
        settings.setSpareServers(2);
        beginInDomains(PolicyName.NONE);
        run(1);
        assertThat(status.getFailover().getUnprotected()).isPositive();

        settings.setGroups(null);
        configure();
        run(1);
        assertThat(status.getFailover().getUnprotected()).isZero();
    }

    @ParameterizedTest
    @CsvSource({"1, 2", "2, 3"})
    void spareDomainsWakeOneServerInEachFurtherDomain(int spare, int domainsAwake) {
        server("a1", app("x", 100), app("y", 100));
        IntStream.rangeClosed(2, 12).forEach(number -> sleeper("a" + number));
        List.of("b1", "b2", "c1", "c2").forEach(this::sleeper);
        settings.setSpareDomains(spare);
        beginInDomains(PolicyName.ADAPTIVE);
        interval();
        assertThat(status.getFailover().getUnprotected()).isEqualTo(2);
        run(10);
        assertThat(awake.keySet().stream().map(id -> id.charAt(0)))
                .doesNotHaveDuplicates()
                .hasSize(domainsAwake);
        assertThat(status.getFailover().getUnprotected()).isZero();
        assertThat(status.getFailover().getSpareDomains()).isEqualTo(spare);
    }

    @Test
    void aDomainIsLostWhole() {
        server("a1", app("x", 100, 600));
        server("a2", app("y", 100, 600));
        server("b1");
        settings.setSpareDomains(1);
        beginInDomains(PolicyName.ADAPTIVE);
        run(1);
        assertThat(status.getFailover().getUnprotected()).isEqualTo(1);
    }

    @Test
    void tooManySetsOfDomainsAreJudgedInPools() {
        IntStream.range(0, 50)
                .forEach(number ->
                        server("s" + number, app("x" + number, 100, 500)).setDomain("d" + number));
        settings.setSpareDomains(2);
        begin(PolicyName.NONE);
        run(1);
        assertThat(status.getFailover().getUnprotected()).isZero();

        settings.setMemoryReserveMib(1);
        configure();
        run(1);
        assertThat(status.getFailover().getUnprotected()).isEqualTo(50);
    }

    @Test
    void withoutDomainsNothingIsPromised() {
        server("a1", app("x", 100));
        server("b1");
        settings.setSpareDomains(1);
        begin(PolicyName.ADAPTIVE);
        run(1);
        assertThat(causes(ConditionKind.UNPROTECTED)).singleElement().asString().contains("no domain is given for a1");
    }

    @Test
    void twoSpellingsAreOneDomain() {
        server("a1", app("x", 100)).setDomain("Room-A");
        server("a2").setDomain("room-a");
        settings.setSpareDomains(1);
        begin(PolicyName.NONE);
        run(1);
        assertThat(status.getFailover().getUnprotected()).isEqualTo(1);
    }

    @Test
    void headroomWakesNoServerThatWouldBeLostWithTheLargestDomain() {
        server("a1", app("x", 100)).setNeverSleep(true);
        server("a2").setNeverSleep(true);
        server("a3").setNeverSleep(true);
        List.of("a4", "b1", "b2", "b3").forEach(this::sleeper);
        settings.setSpareDomains(1);
        settings.setHeadroomMib(1500.0);
        beginInDomains(PolicyName.ADAPTIVE);
        run(6);
        assertThat(said()).containsExactly("WAKE b1", "WAKE b2");
    }

    @Test
    void aMisspeltGroupIsNamed() {
        server("a1", app("dc1", 100));
        across("dc1");
        settings.setGroups(Map.of("dc", new GroupRules(Spread.DOMAINS, null), "cd", new GroupRules(null, false)));
        beginInDomains(PolicyName.ADAPTIVE);
        run(5);
        assertThat(causes(ConditionKind.UNKNOWN_NAME))
                .singleElement()
                .asString()
                .contains("'groups' names cd,");
    }

    @Test
    void anAffinityGroupThatIsToBeSpreadIsNamed() {
        server("a1", app("dc1", 100));
        rules("dc1").setAffinityGroup("dc");
        settings.setGroups(Map.of("dc", new GroupRules(Spread.DOMAINS, null)));
        beginInDomains(PolicyName.ADAPTIVE);
        run(5);
        assertThat(causes(ConditionKind.UNKNOWN_NAME))
                .singleElement()
                .asString()
                .contains("spreads dc across domains, but only an anti-affinity group can be spread");
    }

    @Test
    void aSpreadAndASpareWithoutAnyDomainSayWhatIsMissing() {
        server("a", app("dc1", 100));
        server("b", app("dc2", 100));
        rules("dc1", "dc2").setAntiAffinityGroups(List.of("dc"));
        settings.setGroups(Map.of("dc", new GroupRules(Spread.DOMAINS, false)));
        settings.setSpareDomains(1);
        begin(PolicyName.ADAPTIVE);
        run(5);
        assertThat(causes(ConditionKind.UNKNOWN_NAME))
                .containsExactly("The setting 'groups' spreads dc across domains, but no server has a domain.");
        assertThat(causes(ConditionKind.UNPROTECTED))
                .isNotEmpty()
                .allMatch(cause -> cause.contains("The servers are in 0 domains"));
    }
}
