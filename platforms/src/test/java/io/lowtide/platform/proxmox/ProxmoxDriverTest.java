package io.lowtide.platform.proxmox;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.lowtide.event.JsonWriter;
import io.lowtide.platform.ClusterObserver;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.DriverContext;
import io.lowtide.platform.Finding;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.Listing;
import io.lowtide.platform.Mobility;
import io.lowtide.platform.PowerControl;
import io.lowtide.platform.fake.ProxmoxConfig;
import io.lowtide.platform.fake.ProxmoxHardware;
import io.lowtide.platform.hooks.HookVerifiedObserver;
import io.lowtide.platform.hooks.Hooks;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The driver against the fake, trap by trap. The fault seeds run the two together under the agent and the leader. */
class ProxmoxDriverTest extends OnFakeProxmox {
    @Test
    void aGuestsCpuIsAShareOfItsOwnCores() {
        hardware.put("100", "pve3", 0.25);
        assertThat(host("pve3").guests()).singleElement().satisfies(guest -> {
            assertThat(guest.usedCores()).isEqualTo(1.0);
            assertThat(guest.memoryMib()).isEqualTo(4096);
            assertThat(guest.mobility().immovable()).isNull();
        });
    }

    @Test
    void aLostNodesGuestsAreLeftToProxmox() {
        assertThat(observer.ownRecovery().orElseThrow())
                .contains("restarts the node's HA guests", "Any other guest stays down");
    }

    @Test
    void oneOfFiveNodesMaySleepSoThatQuorumOutlastsAFailure() {
        assertThat(observer.objectionToShutdown("pve5", Set.of())).isEmpty();
        assertThat(observer.objectionToShutdown("pve4", Set.of("pve5"))).isPresent();
        assertThat(power.shutDown("job", "pve5").join()).isEqualTo(CommandResult.success());
        assertStaysOn("pve4", "the quorum 'corosync' needs 4 other nodes up");
        power.powerOn("job", "pve5").join();
        assertThat(hardware.off).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"pve1", "pve4"})
    void aCephHostStaysOnWhetherOrNotTheWayInHasCeph(String other) {
        proxmox.config.cephHosts.addAll(List.of("pve3", other));
        assertStaysOn("pve3", "Ceph");
        host("pve3");
        assertThat(observer.rules().get("pve3").firstDuty().orElseThrow().cause())
                .contains("Ceph");
        assertThat(observer.rules().get("pve5").duties()).isEmpty();
    }

    @Test
    void theWaysInAndTheAgentsOwnNodeStayOn() {
        start(5, ProxmoxConfig.TOKEN, Set.of("2001:db8::5"));
        assertStaysOn("pve2", "the URLs");
        assertStaysOn("pve5", "the agent runs on it");
    }

    @Test
    void anotherUrlIsTakenWhenTheFirstIsDown() {
        hardware.off.add("pve1");
        assertThat(observer.read()).hasSize(4);
    }

    @Test
    void aNodeThatCouldNotBeWokenStaysOn() {
        proxmox.config.withoutMac.add("pve3");
        host("pve3");
        assertThat(power.controls("pve3")).isFalse();
        assertThat(power.inspectPower("pve3").join().wake().problem().remedy().advice())
                .isEqualTo("Give its BMC under --bmc, or its MAC address under --wake-on-lan or in the node's options");
    }

    @Test
    void aGuestThatStartedSinceTheLastStatisticsKeepsItsNodeOn() {
        hardware.put(new ProxmoxHardware.Vm("100", "pve3", "stopped", 4, 4096, 0, false, false));
        host("pve3");
        hardware.start("100", "pve3");
        assertStaysOn("pve3", "pve3 holds 100");
    }

    @Test
    void aStoppedTemplateDoesNot() {
        hardware.put(new ProxmoxHardware.Vm("100", "pve3", "stopped", 4, 4096, 0, false, false));
        proxmox.config.templates.add("100");
        assertThat(host("pve3").guests()).isEmpty();
        assertThat(observer.objectionToShutdown("pve3", Set.of())).isEmpty();
    }

    @Test
    void aNodeThatOnlyLooksEmptyStaysOn() {
        hardware.put("100", "pve3", 0.1);
        proxmox.config.hidden.add("100");
        IntStream.range(200, 300).forEach(id -> proxmox.config.destroyed.add(String.valueOf(id)));
        assertThat(host("pve3").guests()).isEmpty();
        assertStaysOn("pve3", "may not see /vms/100");
        assertThat(observer.unlistedGuest("pve3")).get().asString().contains("cannot see guest 100");
        assertThat(observer.unlistedGuest("pve4")).isEmpty();
        proxmox.config.privileges.remove("VM.Audit");
        assertThat(host("pve3").listing()).isNotEqualTo(Listing.VERIFIED);
        assertStaysOn("pve3", "lacks VM.Audit");
    }

    @Test
    void theSearchForHiddenGuestsIsBoundedAndGoesOnWhereItStopped() {
        IntStream.range(200, 300).forEach(id -> proxmox.config.destroyed.add(String.valueOf(id)));
        observer = new ProxmoxObserver(
                api, new ProxmoxOptions(CAREFUL, Set.of(), () -> nowMs += 80, Runnable::run, ProxmoxConfig::resolve));
        assertStaysOn("pve3", "goes on at the next try");
        assertThat(observer.objectionToShutdown("pve3", Set.of())).isEmpty();

        hardware.put("200", "pve3", 0.1);
        proxmox.config.hidden.add("200");
        assertThat(observer.unlistedGuest("pve3")).get().asString().contains("cannot see guest 200");
    }

    @Test
    void staleStatisticsPutANodeInDoubtAndItsGuestsStillCount() {
        hardware.put("100", "pve3", 0.1);
        host("pve3");
        hardware.stalled.add("pve3");
        for (long laterMs : List.of(60_000L, 600_000L)) {
            nowMs += laterMs;
            HostReading host = host("pve3");
            assertThat(host.listing().toString()).contains("restart pvestatd");
            assertThat(host.activeGuests())
                    .singleElement()
                    .extracting(GuestReading::usedCores)
                    .isNull();
        }
    }

    @Test
    void whatTiesAGuestToItsNodeIsNamed() {
        hardware.put(new ProxmoxHardware.Vm("100", "pve3", "running", 4, 4096, 0.1, false, true));
        assertThat(mobility().immovable().cause()).contains("local-lvm:vm-100-disk-0");
        proxmox.config.containers.add("100");
        assertThat(mobility().immovable().cause()).contains("container");
        proxmox.config.locks.put("100", "backup");
        assertThat(mobility().immovable().cause()).contains("locked (backup)");
        proxmox.config.tags.put("100", "web;lowtide-pin");
        assertThat(mobility().immovable().cause()).contains("lowtide-pin");
    }

    @Test
    void aLocalDiskIsFoundWithReadOnlyRightsToo() {
        proxmox.config.privileges.retainAll(Set.of("Sys.Audit", "VM.Audit", "Datastore.Audit", "SDN.Audit"));
        hardware.put(new ProxmoxHardware.Vm("100", "pve3", "running", 4, 4096, 0.1, false, true));
        assertThat(mobility().immovable().cause()).contains("local-lvm");
    }

    @ParameterizedTest
    @ValueSource(ints = {8, 9})
    void haGroupsAndRulesBarNodesAndKeepASecondAwake(int version) {
        proxmox.config.version = version;
        hardware.put("100", "pve3", 0.1);
        proxmox.config.haGuests.add("100");
        proxmox.config.haNodes.put("100", "pve3,pve4");
        assertThat(mobility().barredServers()).containsOnlyKeys("pve1", "pve2", "pve5");
        assertStaysOn("pve4", "for100");
    }

    @Test
    void tagsGroupGuests() {
        hardware.put("100", "pve3", 0.1);
        proxmox.config.tags.put("100", "lowtide-with-shop;lowtide-apart-dns");
        assertThat(mobility().grouping())
                .isEqualTo(new Mobility.Grouping("lowtide-with-shop", List.of("lowtide-apart-dns")));
    }

    @Test
    void aTaskWithWarningsHasSucceededAndAFailedOneGivesItsCause() {
        hardware.put("100", "pve3", 0.1);
        hardware.put("101", "pve3", 0.1);
        hardware.unmovable.add("101");
        assertThat(migrate("100")).isEqualTo(CommandResult.success());
        assertThat(migrate("101")).isEqualTo(new CommandResult.Failed("can't migrate local disk", true));
    }

    @ParameterizedTest
    @ValueSource(ints = {8, 9})
    void aMissingRightIsNamedWithItsRemedy(int version) {
        proxmox.config.version = version;
        hardware.put("100", "pve3", 0.1);
        proxmox.config.privileges.remove("VM.Migrate");
        assertThat(migrate("100").toString()).contains("lacks VM.Migrate on /vms/100", "Permissions");
        assertThatThrownBy(() -> new ProxmoxReview(api, CAREFUL).requireRights(DriverContext.Level.MOVE))
                .hasMessageContaining("VM.Migrate");
        List<Finding> findings = new ArrayList<>();
        new ProxmoxReview(api, CAREFUL).check(DriverContext.Level.MOVE, findings::add);
        assertThat(findings)
                .extracting("severity", "remedy")
                .contains(tuple(Finding.Severity.FAIL, Rights.GRANT_RIGHT));
    }

    @Test
    void aWrongTokenIsNamedAndNotQuoted() {
        start(5, "lowtide@pve!agent=hunter2", Set.of());
        assertThatThrownBy(observer::read)
                .hasMessageContaining("refused the token")
                .hasMessageNotContaining("hunter2");
    }

    @Test
    void plainHttpIsForLoopbackOnly() {
        assertThatThrownBy(() -> new ProxmoxApi(
                        List.of("http://pve1:8006"), Map.of("proxmox.token", ProxmoxConfig.TOKEN), proxmox))
                .hasMessageContaining("https");
    }

    @Test
    void aNodeThatHasJustWokenIsNotTakenForOneWhoseStatisticsHang() {
        hardware.off.add("pve5");
        host("pve1");
        hardware.off.clear();
        hardware.stalled.add("pve5");
        assertThat(host("pve5").listing().doubt()).isEqualTo("it has just started, and has no statistics yet");
        nowMs += 180_000;
        assertThat(host("pve5").listing().doubt()).contains("restart pvestatd");
    }

    @Test
    void theRightToSwitchCountsOnlyAtTheTrustThatNeedsIt() {
        proxmox.config.privileges.remove("Sys.PowerMgmt");
        host("pve5");
        assertThat(power.inspectPower("pve5").join().wake().problem().cause()).contains("lacks Sys.PowerMgmt");
        ProxmoxPower advising =
                new ProxmoxPower(api, power.options(), observer, PowerControl.none(), DriverContext.Level.ADVISE);
        assertThat(advising.inspectPower("pve5").join().wake().problem()).isNull();
    }

    @Test
    void aReadingTakesAsManyRequestsFor3000GuestsAsFor300() {
        List<Integer> requests = new ArrayList<>();
        for (int guests : List.of(300, 3000)) {
            start(32, ProxmoxConfig.TOKEN, Set.of());
            IntStream.range(0, guests)
                    .forEach(number -> hardware.put(String.valueOf(100 + number), "pve" + (1 + number % 32), 0.01));
            assertThat(observer.read().stream()
                            .mapToInt(host -> host.guests().size())
                            .sum())
                    .isEqualTo(guests);
            requests.add(proxmox.requests());
        }
        assertThat(requests.get(1)).isEqualTo(requests.get(0)).isLessThanOrEqualTo(18 + 4 * 32 + 2 * 30);
    }

    @Test
    void hooksHideNeitherALossOfQuorumNorTheLastChecks() {
        proxmox.config.cephHosts.add("pve3");
        ClusterObserver hooked = new HookVerifiedObserver(
                observer, new Hooks(JsonWriter.tree(Map.of("guests", List.of("true"), "sleep", List.of("true")))));
        assertThat(hooked.objectionToShutdown("pve3", Set.of()))
                .get()
                .asString()
                .contains("Ceph");
        hardware.off.addAll(List.of("pve3", "pve4", "pve5"));
        assertThat(hooked.read())
                .hasSize(2)
                .allMatch(host -> host.listing().equals(Listing.doubted("the cluster has no quorum")));
    }

    @Test
    void theMemoryThatANodeAndItsGuestsUseIsRead() {
        hardware.put(new ProxmoxHardware.Vm("100", "pve1", "running", 2, 8192, 0.1, false, false));
        proxmox.config.nodesOwnMib.put("pve1", 20_000.0);
        HostReading node = host("pve1");
        assertThat(node.guest("100").orElseThrow().usedMib()).isEqualTo(4096);
        assertThat(node.memoryMib() - node.freeMib()).isEqualTo(24_096);
    }
}
