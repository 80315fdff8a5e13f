package io.lowtide.platform.proxmox;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.platform.Duty;
import io.lowtide.platform.HostRules;
import io.lowtide.platform.Unknowns;
import io.lowtide.platform.fake.ProxmoxConfig;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Corosync's votes, with and without a QDevice. {@link CorosyncIT} holds them against the real one. */
class VotesTest extends OnFakeProxmox {
    private static final List<String> ALL = List.of("pve1", "pve2", "pve3", "pve4", "pve5");

    private HostRules.Quorum corosync() {
        host("pve1");
        return observer.rules().get("pve1").quorums().get("corosync");
    }

    @Test
    void aForcedDeviceWhoseDaemonIsDownStillCountsAndNoNodeSleeps() {
        proxmox.config.qdevice = "lms";
        proxmox.config.qdeviceDaemonDown.addAll(ALL);
        assertStaysOn("pve5", "the quorum 'corosync' needs 5 other nodes up");
        assertThat(corosync().bareMinimum()).isEqualTo(5);
    }

    @Test
    void aDeviceThatWasSeenIsRememberedWhileNoReportComes() {
        proxmox.config.slowReports.addAll(ALL);
        proxmox.config.qdevice = "lms";
        assertThat(corosync().bareMinimum()).isEqualTo(1);
        proxmox.config.qdeviceDaemonDown.addAll(ALL);
        assertThat(corosync().bareMinimum()).isEqualTo(5);

        proxmox.config.qdevice = "";
        proxmox.config.slowReports.clear();
        assertThat(corosync().bareMinimum()).isEqualTo(3);
    }

    @Test
    void withoutAReportNoNodeSleepsOrWakesAndAnotherNodeIsAskedLater() {
        proxmox.config.slowReports.add("pve1");
        assertStaysOn("pve5", "corosync's votes are not known, since the system report of pve1 failed");
        assertThat(duty("pve5")).contains(Duty.Term.WHILE_UP);
        nowMs += 300_000;
        assertMaySleep("pve5");
        assertThat(proxmox.corosync.reports()).isEqualTo(2);
    }

    @Test
    void noReadingWaitsForAReportAndNoNodeSleepsBeforeIt() {
        List<Runnable> background = new ArrayList<>();
        observer = new ProxmoxObserver(
                api, new ProxmoxOptions(CAREFUL, Set.of(), () -> nowMs, background::add, ProxmoxConfig::resolve));
        assertThat(duty("pve5")).contains(Duty.Term.WHILE_UP);
        assertStaysOn("pve5", "corosync's votes have yet to be counted");
        assertThat(background).hasSize(1);
        background.get(0).run();
        assertMaySleep("pve5");
    }

    @Test
    void aReportIsAskedForOnlyAfterAChangeOrADay() {
        assertMaySleep("pve5");
        hardware.off.add("pve5");
        nowMs += 23 * 3_600_000;
        host("pve1");
        hardware.off.clear();
        assertMaySleep("pve5");
        assertThat(proxmox.corosync.reports()).isEqualTo(1);
        nowMs += 3_600_000;
        host("pve1");
        assertThat(proxmox.corosync.reports()).isEqualTo(2);

        proxmox.config.qdevice = "lms";
        proxmox.config.qdeviceDaemonDown.addAll(ALL);
        assertStaysOn("pve5", "needs 5 other nodes up");
    }

    @Test
    void aReportThatKeepsFailingIsAskedForEverLessOften() {
        proxmox.config.slowReports.addAll(ALL);
        for (int minute = 0; minute < 24 * 60; minute += 5) {
            host("pve1");
            nowMs += 290_000;
        }
        assertThat(proxmox.corosync.reports())
                .as("six times in 155 minutes, and then every 160")
                .isEqualTo(14);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aDaemonThatFailsOnAnotherNodeIsFoundBeforeAShutdownOrElseWithinAnHour(boolean shutdown) {
        start(4, ProxmoxConfig.TOKEN, Set.of());
        proxmox.config.qdevice = "ffsplit";
        assertMaySleep("pve4");
        proxmox.config.qdeviceDaemonDown.add("pve3");
        nowMs += 60_000;
        assertThat(corosync().minAwake()).isEqualTo(3);
        if (shutdown) {
            assertStaysOn("pve4", "needs 4 other nodes up");
        } else {
            nowMs += 3_600_000;
        }
        assertThat(corosync().minAwake()).isEqualTo(4);
    }

    @Test
    void aBareMajorityIsNotUsedWhereAQuorumWaitsForAllNodes() {
        choose(new Choices(false, Choices.DiskMoves.NONE, true, null, Unknowns.NONE_ACCEPTED));
        assertThat(corosync().minAwake()).isEqualTo(3);
        proxmox.config.quorumOptions = "wait_for_all: 1";
        assertThat(corosync().minAwake()).isEqualTo(4);
    }

    @Test
    void aDeviceCountsOnlyWhileEveryNodeGetsItsVote() {
        start(4, ProxmoxConfig.TOKEN, Set.of());
        proxmox.config.qdevice = "ffsplit";
        assertMaySleep("pve4");
        hardware.off.add("pve4");
        assertThat(corosync().minAwake()).isEqualTo(3);
        // Its daemon does not start with it.
        proxmox.config.qdeviceDaemonDown.add("pve4");
        hardware.off.clear();
        assertThat(corosync().minAwake()).isEqualTo(4);
        proxmox.config.qdeviceDaemonDown.clear();
        nowMs += 300_000;
        assertThat(corosync().minAwake()).isEqualTo(3);
        proxmox.config.qdeviceUnreachable = true;
        assertStaysOn("pve4", "needs 4 other nodes up");
    }

    @ParameterizedTest
    @CsvSource({
        "2, '', false, Add small nodes",
        "3, '', false, Add small nodes",
        "4, '', false, Add a QDevice",
        "5, '', false, Add small nodes",
        "4, ffsplit, false, Add small nodes",
        "4, ffsplit, true, Bring the QDevice back",
        "5, lms, false, Remove the QDevice"
    })
    void aQDeviceIsAdvisedOnlyWhereItWouldLetANodeSleep(int nodes, String device, boolean unreachable, String advice) {
        start(nodes, ProxmoxConfig.TOKEN, Set.of());
        proxmox.config.haGuests.add("100");
        proxmox.config.qdevice = device;
        proxmox.config.qdeviceUnreachable = unreachable;
        assertThat(corosync().remedy().advice()).startsWith(advice);
    }
}
