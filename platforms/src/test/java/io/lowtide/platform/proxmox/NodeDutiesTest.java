package io.lowtide.platform.proxmox;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.platform.CommandResult;
import io.lowtide.platform.DriverContext;
import io.lowtide.platform.Duty;
import io.lowtide.platform.Finding;
import io.lowtide.platform.Listing;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Unknowns;
import io.lowtide.platform.fake.ProxmoxConfig;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a node is needed for besides its guests. */
class NodeDutiesTest extends OnFakeProxmox {
    private static final Choices LAG_OF_12_HOURS =
            new Choices(false, Choices.DiskMoves.REPLICATED, false, Duration.ofHours(12), Unknowns.NONE_ACCEPTED);
    private static final Choices BARE = new Choices(false, Choices.DiskMoves.NONE, true, null, Unknowns.NONE_ACCEPTED);

    private void replicate(String id, String source, String target) {
        hardware.put(id, source, 0.1);
        proxmox.config.putOnZfs(id);
        proxmox.config.replicas.put(id, target);
    }

    private void passMinutes(int minutes) {
        nowMs += 60_000L * minutes;
    }

    @Test
    void aReplicasTargetStaysOn() {
        replicate("100", "pve1", "pve5");
        assertStaysOn("pve5", "replication target of guest 100");
        assertThat(duty("pve5")).contains(Duty.Term.LASTING);
        assertMaySleep("pve4");
    }

    @Test
    void theTargetOfAnHaGuestStaysOnWhateverLagIsAllowed() {
        choose(LAG_OF_12_HOURS);
        replicate("100", "pve1", "pve5");
        assertMaySleep("pve5");
        proxmox.config.haGuests.add("100");
        assertStaysOn("pve5", "HA needs both copies");
    }

    @Test
    void aNodeIsNotEmptiedOnlyToBecomeATarget() {
        replicate("100", "pve3", "pve1");
        assertThat(duty("pve3")).contains(Duty.Term.WHILE_UP);
    }

    @Test
    void aSleepingTargetIsNeededFromBeforeItsLagUntilItHasCaughtUp() {
        choose(LAG_OF_12_HOURS);
        replicate("100", "pve1", "pve5");
        assertMaySleep("pve5");
        hardware.off.add("pve5");
        passMinutes(11 * 60 + 25);
        assertThat(duty("pve5")).isEmpty();
        passMinutes(5);
        assertThat(duty("pve5")).contains(Duty.Term.UNTIL_JOB_ENDS);
        assertThat(proxmox.lagSeconds("100")).isBetween(11 * 3600L + 1800, 12 * 3600L);
    }

    @ParameterizedTest
    @ValueSource(ints = {12, 24})
    void theTargetOfANightlyJobIsOnOnlyAroundItsRun(int lagHours) {
        // The clock starts at 08:00 UTC.
        choose(new Choices(
                false, Choices.DiskMoves.REPLICATED, false, Duration.ofHours(lagHours), Unknowns.NONE_ACCEPTED));
        replicate("100", "pve1", "pve5");
        proxmox.config.replicationOptions.put("100", Map.of("schedule", "07:00"));
        int minutesOn = 0;
        for (int minute = 0; minute < 3 * 24 * 60; minute += 5) {
            if (duty("pve5").isPresent()) {
                hardware.off.clear();
                minutesOn += 5;
            } else {
                hardware.off.add("pve5");
            }
            assertThat(proxmox.lagSeconds("100")).isLessThanOrEqualTo(24 * 3600);
            nowMs += 290_000;
        }
        assertThat(minutesOn).isBetween(3 * 5, 3 * 20);
    }

    @Test
    void aLagThatTheScheduleCannotKeepIsNamed() {
        replicate("100", "pve1", "pve5");
        assertThat(new ProxmoxReview(api, LAG_OF_12_HOURS).warnings()).isEmpty();
        proxmox.config.replicationOptions.put("100", Map.of("schedule", "22:00"));
        assertThat(new ProxmoxReview(api, LAG_OF_12_HOURS).warnings())
                .singleElement()
                .extracting(Problem::cause)
                .asString()
                .contains("cannot be kept for the replication job 100-0", "'22:00' leaves up to 1 day");
    }

    @Test
    void withoutQuorumAReadingWaitsForNoLock() {
        choose(LAG_OF_12_HOURS);
        replicate("100", "pve1", "pve5");
        hardware.off.addAll(List.of("pve3", "pve4", "pve5"));
        assertThat(host("pve1").listing().doubt()).isEqualTo("the cluster has no quorum");
        assertThat(proxmox.lockWaits()).isZero();
    }

    @Test
    void aStorageUnderNoAccessKeepsEveryNodeOnAndWakesNone() {
        proxmox.config.storageAddresses.put("pve4", "10.1.0.4");
        proxmox.config.storages.put("share", Map.of("type", "nfs", "shared", 1, "server", "10.1.0.4"));
        proxmox.config.hiddenStorages.add("share");
        assertStaysOn("pve4", "the token may not see /storage/share");
        assertThat(duty("pve5")).contains(Duty.Term.WHILE_UP);
    }

    @Test
    void soDoesAGuestWhoseReplicaIsHiddenWithIt() {
        replicate("100", "pve1", "pve5");
        proxmox.config.hidden.add("100");
        assertStaysOn("pve5", "the token may not see /vms/100");
    }

    @Test
    void aSourceThatDoesNotAnswerKeepsItsTargetOnAndDoesNotWakeIt() {
        choose(LAG_OF_12_HOURS);
        replicate("100", "pve3", "pve5");
        hardware.hung.add("pve3");
        assertThat(duty("pve5")).contains(Duty.Term.WHILE_UP);
    }

    @Test
    void aWokenTargetStaysOnUntilProxmoxHasTriedAgain() {
        choose(LAG_OF_12_HOURS);
        replicate("100", "pve1", "pve5");
        assertMaySleep("pve5");
        hardware.off.add("pve5");
        passMinutes(20);
        assertThat(duty("pve5")).isEmpty();
        hardware.off.clear();
        assertStaysOn("pve5", "the replication job 100-0 is due");
        passMinutes(5);
        assertMaySleep("pve5");
    }

    @ParameterizedTest
    @CsvSource({
        "server, 10.1.0.4",
        "server, nas.example",
        "server, PVE4.lan",
        "portal, 10.1.0.4:3260",
        "portal, [2001:db8::4]:3260",
        "monhost, 10.9.9.9 10.1.0.4"
    })
    void aNodeThatAStoragePointsAtStaysOn(String key, String address) {
        proxmox.config.storageAddresses.put("pve4", "10.1.0.4");
        proxmox.config.storages.put("vms", Map.of("type", "nfs", "shared", 1, key, address));
        assertStaysOn("pve4", "it serves the storage vms");
        assertThat(duty("pve4")).contains(Duty.Term.LASTING);
        assertMaySleep("pve5");
    }

    @Test
    void aTokenThatCannotSeeBridgesCannotRuleAFileServerOut() {
        proxmox.config.privileges.remove("SDN.Audit");
        assertStaysOn("pve4", "lacks SDN.Audit");
        proxmox.config.storages.remove("nas");
        assertMaySleep("pve4");
    }

    @Test
    void aStorageWhoseServerIsUnknownKeepsEveryNodeOnAndWakesNone() {
        proxmox.config.storages.put("vms", Map.of("type", "nfs", "shared", 1, "server", "filer"));
        assertStaysOn("pve5", "whose server filer is unknown");
        assertThat(duty("pve5")).contains(Duty.Term.WHILE_UP);
        proxmox.config.storages.put("vms", Map.of("type", "nfs", "shared", 1, "server", "filer", "disable", 1));
        assertMaySleep("pve5");
    }

    @Test
    void aTokenThatSeesNoStoragesStillMovesVmsAndIsToldWhatItCannotSee() {
        proxmox.config.privileges.removeAll(Set.of("Datastore.Audit", "Pool.Audit"));
        hardware.put("100", "pve3", 0.1);
        ProxmoxReview review = new ProxmoxReview(api, CAREFUL);
        review.requireRights(DriverContext.Level.POWER);
        assertThat(mobility().immovable()).isNull();
        assertThat(migrate("100")).isEqualTo(CommandResult.success());
        assertStaysOn("pve3", "lacks Datastore.Audit");
        List<Finding> findings = new ArrayList<>();
        review.check(DriverContext.Level.POWER, findings::add);
        assertThat(findings)
                .noneMatch(finding -> finding.severity() == Finding.Severity.FAIL)
                .anyMatch(finding -> finding.remedy().equals(Rights.GRANT_STORAGE_RIGHT));
    }

    @Test
    void aNodeStaysOnToBackItsStoppedGuestsUp() {
        putStopped("100", "pve5");
        proxmox.config.backups.add(Map.of("id", "nightly", "all", 1, "exclude", "100", "schedule", "02:00"));
        proxmox.config.backups.add(Map.of("id", "old", "vmid", "100", "enabled", 0, "schedule", "02:00"));
        assertMaySleep("pve5");
        proxmox.config.backups.add(Map.of("id", "weekly", "vmid", "99,100", "schedule", "02:00"));
        assertStaysOn("pve5", "it backs up its stopped guest 100");
    }

    @Test
    void withoutPoolAuditAJobForAPoolMayCoverAnyGuest() {
        putStopped("100", "pve5");
        proxmox.config.backups.add(Map.of("id", "prod", "pool", "prod", "schedule", "02:00"));
        assertMaySleep("pve5");
        proxmox.config.privileges.remove("Pool.Audit");
        assertStaysOn("pve5", "it backs up");
    }

    @Test
    void aNodeThatSleepsBetweenJobsIsNeededFromBeforeABackupUntilItsEnd() {
        // The clock starts at 08:00 UTC.
        choose(LAG_OF_12_HOURS);
        putStopped("100", "pve5");
        proxmox.config.backups.add(Map.of("id", "daily", "all", 1, "schedule", "09:00"));
        assertMaySleep("pve5");
        hardware.off.add("pve5");
        passMinutes(39);
        assertThat(duty("pve5")).isEmpty();
        passMinutes(1);
        assertThat(duty("pve5")).contains(Duty.Term.UNTIL_JOB_ENDS);
        hardware.off.clear();
        passMinutes(25);
        assertStaysOn("pve5", "the backup job daily is due");
        proxmox.config.backingUp.add("pve5");
        passMinutes(60);
        assertStaysOn("pve5", "a backup is running");
        proxmox.config.backingUp.clear();
        assertMaySleep("pve5");
    }

    @Test
    void theMaintenanceThatAShutdownBeginsNeitherWakesANodeNorBarsIt() {
        proxmox.config.shutdownPolicy = "migrate";
        hardware.put("100", "pve3", 0.1);
        hardware.off.add("pve5");
        assertThat(duty("pve5")).isEmpty();
        assertThat(mobility().barredServers()).isEmpty();
        hardware.off.clear();
        assertThat(host("pve5").listing().doubt()).contains("maintenance");
        passMinutes(1);
        assertThat(host("pve5").listing()).isEqualTo(Listing.VERIFIED);
    }

    @Test
    void anOperatorsMaintenanceKeepsANodeOnAndEmpty() {
        hardware.put("100", "pve3", 0.1);
        proxmox.config.inMaintenance.add("pve5");
        assertStaysOn("pve5", "HA maintenance");
        assertThat(mobility().barredServers()).containsOnlyKeys("pve5");
    }

    @Test
    void aNodeThatHaWouldFenceForAStoppedGuestStaysOn() {
        hardware.put("100", "pve5", 0.1);
        proxmox.config.haGuests.add("100");
        host("pve5");
        // The cluster's statistics still show it as running.
        putStopped("100", "pve5");
        proxmox.config.haStates.put("100", "stopped");
        assertStaysOn("pve5", "HA would fence it for its stopped guest 100");
        proxmox.config.haStates.put("100", "disabled");
        assertMaySleep("pve5");
    }

    @ParameterizedTest
    @CsvSource({"2, 2, 2", "3, 3, 2", "4, 4, 3", "5, 4, 3", "7, 5, 4"})
    void aBareMajorityNeedsOneVoteLess(int nodes, int withSpare, int bare) {
        start(nodes, ProxmoxConfig.TOKEN, Set.of());
        host("pve1");
        assertThat(observer.rules().get("pve1").minAwakeByQuorum()).containsEntry("corosync", withSpare);
        choose(BARE);
        host("pve1");
        assertThat(observer.rules().get("pve1").minAwakeByQuorum()).containsEntry("corosync", bare);
    }

    @Test
    void aBareMajorityIsRefusedWithHaAndEndsWhenHaIsAdded() {
        choose(BARE);
        hardware.off.add("pve5");
        assertThat(observer.objectionToShutdown("pve4", Set.of())).isEmpty();
        hardware.put("100", "pve1", 0.1);
        proxmox.config.haGuests.add("100");
        assertStaysOn("pve4", "needs 4 other nodes up");
        List<Finding> findings = new ArrayList<>();
        new ProxmoxReview(api, BARE).check(DriverContext.Level.POWER, findings::add);
        assertThat(findings)
                .anyMatch(finding -> finding.severity() == Finding.Severity.FAIL
                        && finding.text().contains("--bare-majority is refused"));
    }

    @Test
    void aBareMajorityNeedsAWakeThatDoesWithoutTheCluster() {
        choose(BARE);
        host("pve1");
        assertThat(power.inspectPower("pve5").join().wake().problem().remedy().advice())
                .isEqualTo("Give its MAC address under --wake-on-lan, or its BMC under --bmc");
    }

    @Test
    void aLossOfQuorumIsSeenAlsoWithASpareVoteAndWhenTheWayInIsWhatFailed() {
        hardware.off.addAll(List.of("pve4", "pve5"));
        assertThat(observer.missingForQuorum()).isEmpty();
        hardware.off.add("pve1");
        nowMs += 2000;
        assertThat(observer.missingForQuorum()).containsExactly("pve1", "pve4", "pve5");
        assertThat(power.powerOn("quorum", "pve5").join()).isEqualTo(CommandResult.success());
    }
}
