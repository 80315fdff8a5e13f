package io.lowtide.platform.proxmox;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.platform.CommandResult;
import io.lowtide.platform.Duty;
import io.lowtide.platform.Mobility;
import io.lowtide.platform.Unknowns;
import io.lowtide.platform.fake.ProxmoxConfig;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** What the driver does not know keeps guests in place and nodes on. The HA guest 100 runs on pve3. */
class UnknownSettingsTest extends OnFakeProxmox {
    @BeforeEach
    void oneGuest() {
        hardware.put("100", "pve3", 0.1);
        proxmox.config.haGuests.add("100");
    }

    private static Arguments setting(String name, String place, Consumer<ProxmoxConfig> change) {
        return Arguments.of(name, place, change);
    }

    private static Arguments rule(String name, int version, Map<String, Object> fields) {
        return setting(name, version < 9 ? "the HA group for100" : "the HA rule for100", config -> {
            config.version = version;
            config.haNodes.put("100", "pve1,pve2,pve3,pve4,pve5");
            config.haRuleOptions.put("100", fields);
        });
    }

    static Stream<Arguments> ofTheCluster() {
        return Stream.of(
                rule("max-per-node", 9, Map.of("max-per-node", 1)),
                rule("affinity=sideways", 9, Map.of("affinity", "sideways")),
                rule("type=rack-affinity", 9, Map.of("type", "rack-affinity", "rack", "a")),
                rule("strict=2", 9, Map.of("strict", 2)),
                rule("weight", 8, Map.of("weight", 3)),
                setting("tier", "the HA resource 100", config -> config.haOptions.put("100", Map.of("tier", "gold"))),
                setting(
                        "ha=predictive",
                        "the datacenter's options for HA",
                        config -> config.scheduler.put("ha", "predictive")),
                setting(
                        "tags",
                        "the backup job b",
                        config -> config.backups.add(Map.of("id", "b", "tags", "prod", "schedule", "02:00"))),
                setting(
                        "type=drbd",
                        "the storage nas",
                        config ->
                                config.storages.put("nas", Map.of("type", "drbd", "shared", 1, "controller", "pve5"))),
                setting(
                        "zone",
                        "the storage nas",
                        config -> config.storages.put("nas", Map.of("type", "dir", "shared", 1, "zone", "a"))),
                setting("quorum", "the replication job 100-0", config -> {
                    config.haGuests.clear();
                    config.replicas.put("100", "pve4");
                    config.replicationOptions.put("100", Map.of("quorum", 2));
                }));
    }

    @ParameterizedTest(name = "{0} in {1}")
    @MethodSource("ofTheCluster")
    void itMovesNothingAndKeepsEveryNodeOnUntilItIsAccepted(String name, String place, Consumer<ProxmoxConfig> change) {
        change.accept(proxmox.config);
        String cause = "Lowtide does not know " + name + " in " + place;
        assertGuestStays(cause);
        assertStaysOn("pve5", cause);
        assertThat(duty("pve5")).contains(Duty.Term.WHILE_UP);

        accept(name);
        assertMaySleep("pve5");
        assertThat(migrate("100")).isEqualTo(CommandResult.success());
    }

    private void assertGuestStays(String cause) {
        assertThat(mobility().immovable().cause()).isEqualTo(cause);
        assertThat(migrate("100")).isEqualTo(new CommandResult.Refused(cause, true));
        assertThat(proxmox.moves).isEmpty();
    }

    private void accept(String name) {
        choose(new Choices(false, Choices.DiskMoves.NONE, false, null, new Unknowns(Set.of(name))));
    }

    @Test
    void aKindOfRuleThatHasBeenAcceptedIsIgnoredAndNotGuessedAt() {
        proxmox.config.haNodes.put("100", "pve3");
        proxmox.config.haRuleOptions.put("100", Map.of("type", "load-spread"));
        accept("type=load-spread");
        assertThat(mobility().grouping()).isEqualTo(new Mobility.Grouping(null, List.of()));
        assertThat(mobility().barredServers()).isEmpty();
    }

    @Test
    void aRuleThatIsDisabledMeansNothing() {
        proxmox.config.haNodes.put("100", "pve3");
        proxmox.config.haRuleOptions.put("100", Map.of("disable", 1, "max-per-node", 1));
        assertThat(mobility().immovable()).isNull();
    }

    @Test
    void anOptionOfOneGuestKeepsOnlyThatGuest() {
        proxmox.config.guestOptions.put("100", Map.of("npu0", "0000:01:00"));
        assertGuestStays("Lowtide does not know npu0 in its configuration");
        assertMaySleep("pve5");
    }

    @Test
    void anOptionOfTheQuorumKeepsEveryNodeOn() {
        proxmox.config.quorumOptions = "weighted_sites: 1";
        assertStaysOn("pve5", "Lowtide does not know weighted_sites in corosync.conf");
    }

    @Test
    void aNodeWithANewerProxmoxStaysOnAndNeitherGivesNorTakesGuests() {
        proxmox.config.releases.putAll(Map.of("pve5", "9.3.1", "pve4", "9.2.99", "pve2", "10.0.0"));
        assertStaysOn("pve5", "Lowtide does not know pve-manager=9.3 in the node pve5");
        assertThat(mobility().barredServers()).containsOnlyKeys("pve2", "pve5");
        proxmox.config.releases.put("pve3", "9.3.1");
        nowMs += 600_000;
        assertGuestStays("Lowtide does not know pve-manager=9.3 in the node pve3");

        accept("pve-manager=9.3");
        assertMaySleep("pve5");
        assertThat(mobility().barredServers()).containsOnlyKeys("pve2");
    }
}
