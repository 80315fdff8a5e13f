package io.lowtide.platform.proxmox;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.platform.CommandResult;
import io.lowtide.platform.Duty;
import io.lowtide.platform.Mobility;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Unknowns;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Where a guest may go, and what its move carries. Guest 100 runs on pve3, and a move goes to pve4. */
class GuestMovesTest extends OnFakeProxmox {
    @BeforeEach
    void oneGuest() {
        hardware.put("100", "pve3", 0.1);
    }

    private void allow(Choices.DiskMoves disks) {
        choose(new Choices(true, disks, false, null, Unknowns.NONE_ACCEPTED));
    }

    private void assertIsRefusedUnsent(String cause) {
        assertThat(migrate("100"))
                .isInstanceOf(CommandResult.Refused.class)
                .asString()
                .contains(cause);
        assertThat(proxmox.moves).isEmpty();
    }

    @Test
    void aGuestDoesNotLeaveTheBackupJobOfItsNode() {
        proxmox.config.backups.add(
                Map.of("id", "three", "node", "pve3", "all", 1, "storage", "pbs", "schedule", "01:00"));
        proxmox.config.backups.add(
                Map.of("id", "one", "node", "pve1", "all", 1, "storage", "pbs", "schedule", "02:00"));
        proxmox.config.backups.add(
                Map.of("id", "two", "node", "pve2", "all", 1, "storage", "usb", "schedule", "03:00"));
        assertThat(mobility().barredServers())
                .containsOnlyKeys("pve2", "pve4", "pve5")
                .containsValue("the backup job three, which covers only pve3");
        assertIsRefusedUnsent("the backup job three");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            dev0 | /dev/dri/renderD128,gid=104 | a device of its node
            mp0  | /srv/media,mp=/media        | /srv/media of its node
            """)
    void aContainerWithADeviceOrABindMountStays(String key, String value, String cause) {
        allow(Choices.DiskMoves.NONE);
        proxmox.config.containers.add("100");
        assertThat(mobility().immovable()).isNull();
        // It is added after the last check, which holds for half an hour.
        proxmox.config.guestOptions.put("100", Map.of(key, value));
        assertIsRefusedUnsent(cause);
        nowMs += 1_800_000;
        assertThat(mobility().immovable().cause()).contains(cause);
    }

    @Test
    void soDoesOneThatGetsItsDeviceByARawOption() {
        allow(Choices.DiskMoves.NONE);
        proxmox.config.containers.add("100");
        proxmox.config.guestOptions.put(
                "100", Map.of("lxc", List.of(List.of("lxc.mount.entry", "/dev/net/tun dev/net/tun none bind"))));
        assertThat(mobility().immovable().cause()).contains("a device");
    }

    @Test
    void aVmStaysWithItsCpusVendorWhateverItsCpuType() {
        proxmox.config.cpuModels.putAll(
                Map.of("pve3", "AMD EPYC 7313P 16-Core Processor", "pve4", "AMD Ryzen 9 5950X 16-Core Processor"));
        assertThat(mobility().barredServers())
                .containsOnlyKeys("pve1", "pve2", "pve5")
                .containsValue("its CPU vendor");
    }

    @ParameterizedTest
    @CsvSource({"9, none, true", "9, pve4, false", "9, pve3, false", "8, none, false"})
    void connectionTrackingGoesAlongWhereBothNodesCanCarryIt(int version, String notUpgraded, boolean carried) {
        proxmox.config.version = version;
        proxmox.config.notUpgraded.add(notUpgraded);
        assertThat(migrate("100")).isEqualTo(CommandResult.success());
        assertThat(proxmox.moves.get(0).containsKey("with-conntrack-state")).isEqualTo(carried);
    }

    @ParameterizedTest
    @ValueSource(strings = {"tank", "nas"})
    void aStoragesNameSaysNothingOfWhetherItIsShared(String storage) {
        proxmox.config.privileges.retainAll(Set.of("Sys.Audit", "VM.Audit"));
        proxmox.config.guestOptions.put("100", Map.of("scsi0", storage + ":vm-100-disk-0,size=32G"));
        assertThat(mobility().immovable().cause())
                .isEqualTo("the token cannot see whether the storage " + storage + " is shared");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void cloudInitTpmAndUnusedDisksNeedNoPermissionButAreCopied(boolean mayMigrate) {
        proxmox.config.privileges.removeIf(right -> !mayMigrate && right.equals("VM.Migrate"));
        proxmox.config.guestOptions.put(
                "100",
                Map.of(
                        "ide0",
                        "tank:vm-100-cloudinit,media=cdrom",
                        "tpmstate0",
                        "tank:vm-100-disk-1,size=4M,version=v2.0",
                        "unused0",
                        "local-lvm:vm-100-disk-2"));
        assertThat(mobility().immovable()).isNull();
        assertThat(mobility().localDisks().mibByStorage()).isEqualTo(Map.of("tank", 4.0, "local-lvm", 102_400.0));
        if (mayMigrate) {
            assertThat(migrate("100")).isEqualTo(CommandResult.success());
            assertThat(proxmox.moves.get(0)).doesNotContainKey("with-local-disks");
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ide2   | local-lvm:iso/debian.iso,media=cdrom             | its drive holds
            scsi1  | /dev/disk/by-id/ata-1,size=4T                    | it uses /dev/disk/by-id/ata-1
            scsi1  | tank:base-900-disk-0/vm-100-disk-1,size=8G       | a linked clone
            parent | before-upgrade                                   | has snapshots
            """)
    void someLocalDisksStayWhateverIsAllowed(String key, String value, String cause) {
        allow(Choices.DiskMoves.ALL);
        proxmox.config.guestOptions.put("100", Map.of("scsi0", "tank:vm-100-disk-0,size=32G", key, value));
        assertThat(mobility().immovable().cause()).contains(cause);
    }

    @Test
    void aReplicatedVmMovesOnlyIfAllowedAndThenOnlyToItsReplica() {
        proxmox.config.putOnZfs("100");
        proxmox.config.replicas.put("100", "pve4");
        proxmox.config.haGuests.add("100");
        assertThat(mobility().immovable().remedy().advice()).isEqualTo("Set --move-local-disks to replicated");
        assertIsRefusedUnsent("with a replica on pve4");
        allow(Choices.DiskMoves.REPLICATED);
        assertThat(mobility().barredServers()).containsOnlyKeys("pve1", "pve2", "pve5");
        assertThat(mobility().localDisks())
                .isEqualTo(new Mobility.Disks(Map.of("tank", 32_768.0), List.of("pve4"), Map.of()));
        assertThat(migrate("100")).isEqualTo(CommandResult.success());
        assertThat(proxmox.moves.get(0)).containsKey("with-local-disks");
    }

    @Test
    void aDiskThatIsLeftOutOfReplicationNeedsLeaveToBeCopied() {
        allow(Choices.DiskMoves.REPLICATED);
        proxmox.config.replicas.put("100", "pve4");
        proxmox.config.guestOptions.put(
                "100",
                Map.of("scsi0", "tank:vm-100-disk-0,size=32G", "scsi1", "tank:vm-100-disk-1,replicate=0,size=1G"));
        assertThat(mobility().immovable().remedy().advice())
                .isEqualTo("Put the disk on shared storage, or set --move-local-disks to all");
        allow(Choices.DiskMoves.ALL);
        assertThat(mobility().localDisks().unreplicatedMibByStorage()).isEqualTo(Map.of("tank", 1024.0));
    }

    @Test
    void aCopyNeedsItsStorageOnTheTargetWithRoom() {
        allow(Choices.DiskMoves.ALL);
        proxmox.config.putOnZfs("100");
        proxmox.config.storages.put("tank", Map.of("type", "zfspool", "nodes", "pve1,pve2,pve3,pve4"));
        proxmox.config.usedGib.putAll(Map.of("pve1", 869, "pve4", 868));
        assertThat(mobility().barredServers())
                .isEqualTo(Map.of("pve1", "the room in the storage tank", "pve5", "the lack of the storage tank"));
        assertThat(observer.rules().get("pve4").freeStorageMib()).containsEntry("tank", 32_768.0);
        assertThat(migrate("100")).isEqualTo(CommandResult.success());
    }

    @Test
    void aReplicatedGuestGoesOnlyToItsReplicaWhichNeedsNoRoom() {
        allow(Choices.DiskMoves.ALL);
        proxmox.config.putOnZfs("100");
        proxmox.config.haGuests.add("100");
        proxmox.config.replicas.put("100", "pve2");
        proxmox.config.usedGib.put("pve2", 899);
        assertThat(mobility().barredServers()).containsOnlyKeys("pve1", "pve4", "pve5");
        assertIsRefusedUnsent("the lack of a replica");
    }

    @Test
    void aContainerStaysWithATokenThatCannotSeeStorages() {
        allow(Choices.DiskMoves.NONE);
        proxmox.config.containers.add("100");
        proxmox.config.privileges.remove("Datastore.Audit");
        assertIsRefusedUnsent("cannot see whether the storage nas is shared");
    }

    /** Makes it a container or leaves it a VM, with one more line in its configuration. */
    private void configure(boolean container, String key, String value) {
        allow(Choices.DiskMoves.NONE);
        if (container) {
            proxmox.config.containers.add("100");
        }
        proxmox.config.guestOptions.put("100", Map.of(key, value));
    }

    @ParameterizedTest
    @CsvSource({"true, vmbr1", "false, vmbr1", "true, dmz", "false, dmz"})
    void aGuestGoesOnlyWhereItsBridgeOrVirtualNetworkIs(boolean container, String bridge) {
        configure(container, "net1", "name=eth1,bridge=" + bridge + ",tag=7");
        proxmox.config.bridges.put(bridge, Set.of("pve1", "pve3", "pve4"));
        assertThat(mobility().barredServers())
                .containsOnlyKeys("pve2", "pve5")
                .containsValue("the lack of its bridge " + bridge);
        // It is removed after the last look at that node.
        proxmox.config.bridges.put(bridge, Set.of("pve1", "pve3"));
        assertIsRefusedUnsent("pve4 is ruled out by the lack of its bridge " + bridge);
    }

    @Test
    void aGuestStaysWithATokenThatCannotSeeBridges() {
        proxmox.config.privileges.remove("SDN.Audit");
        assertThat(mobility().immovable())
                .isEqualTo(new Problem(
                        "the token cannot see which nodes have its bridge vmbr0", Rights.GRANT_STORAGE_RIGHT));
    }

    @ParameterizedTest
    @CsvSource({"vmbr1, false", "dmz, true"})
    void aNodeThatSleptThroughAnApplyOfSdnGetsNoGuestOfAVirtualNetwork(String bridge, boolean barred) {
        configure(true, "net1", "name=eth1,bridge=" + bridge);
        proxmox.config.bridges.put(bridge, Set.of("pve1", "pve2", "pve3", "pve4", "pve5"));
        proxmox.config.sdnPending.add("pve4");
        assertThat(mobility().barredServers().keySet()).isEqualTo(barred ? Set.of("pve4") : Set.of());
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            true  | hookscript | local-lvm:snippets/up
            false | hookscript | local-lvm:snippets/up
            false | cicustom   | meta=nas:snippets/meta,user=local-lvm:snippets/up
            """)
    void aSnippetOnItsNodeKeepsAGuestThereUntilTheOperatorSaysThatAllHaveIt(
            boolean container, String key, String value) {
        configure(container, key, value);
        assertThat(mobility().immovable().cause()).endsWith("its snippet local-lvm:snippets/up");
        assertIsRefusedUnsent("its snippet");
        Unknowns unknowns = new Unknowns(Set.of("local-lvm:snippets/up", "misspelt"));
        choose(new Choices(true, Choices.DiskMoves.NONE, false, null, unknowns));
        assertThat(migrate("100")).isEqualTo(CommandResult.success());
        assertThat(unknowns.unmet()).containsExactly("misspelt");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            true  | true  | mp0        | san:subvol-100-disk-1,mp=/data,size=8G
            true  | true  | hookscript | san:snippets/up.sh
            false | false | scsi1      | san:vm-100-disk-1,size=8G
            false | false | ide0       | san:iso/tools.iso,media=cdrom
            false | true  | scsi1      | san:vm-100-disk-1,size=8G
            """)
    void aSharedStorageForSomeNodesBarsTheOthers(boolean container, boolean mayMigrate, String key, String value) {
        configure(container, key, value);
        proxmox.config.storages.put("san", Map.of("type", "dir", "shared", 1, "nodes", "pve2,pve3"));
        proxmox.config.privileges.removeIf(right -> !mayMigrate && right.equals("VM.Migrate"));
        assertThat(mobility().barredServers())
                .containsOnlyKeys("pve1", "pve4", "pve5")
                .containsValue("the lack of the storage san");
        assertIsRefusedUnsent("the lack of the storage san");
    }

    @Test
    void aContainerDoesNotGoWhereItsShareIsNotMounted() {
        configure(true, "swap", "0");
        proxmox.config.unmounted.put("pve4", "nas");
        assertThat(mobility().barredServers()).isEqualTo(Map.of("pve4", "the lack of the storage nas"));
    }

    @ParameterizedTest
    @CsvSource({"1, 1", "1, 0", "0, 1", "0, 0"})
    void aRuleToAvoidNodesBarsThoseAndIfStrictKeepsTwoOfTheOthersAwake(int strict, int failback) {
        proxmox.config.haGuests.add("100");
        proxmox.config.haOptions.put("100", Map.of("failback", failback));
        proxmox.config.haNodes.put("100", "pve1,pve2,pve4");
        proxmox.config.haRuleOptions.put("100", Map.of("affinity", "negative", "strict", strict));
        assertThat(mobility().barredServers()).containsOnlyKeys("pve1", "pve2", "pve4");
        assertIsRefusedUnsent("HA rule for100");
        assertMaySleep("pve4");
        assertThat(observer.objectionToShutdown("pve5", Set.of()))
                .isEqualTo(Optional.of("the quorum 'HA rule for100' needs 2 other nodes up")
                        .filter(unused -> strict == 1));
    }

    @Test
    void proxmoxsOwnBalancerKeepsItsGuestsAndEveryNodeUntilItHasNoGuests() {
        hardware.put("101", "pve1", 0.1);
        proxmox.config.haGuests.add("100");
        proxmox.config.scheduler.putAll(
                Map.of("ha", "dynamic", "ha-auto-rebalance", 1, "ha-auto-rebalance-threshold", 30));
        assertThat(mobility().immovable().text()).contains("own balancer", "switch ha-auto-rebalance off");
        assertIsRefusedUnsent("own balancer");
        assertStaysOn("pve5", "own balancer");
        assertThat(duty("pve5")).contains(Duty.Term.WHILE_UP);
        assertThat(host("pve1").guests().get(0).mobility().immovable()).isNull();

        proxmox.config.scheduler.put("ha", "basic");
        assertMaySleep("pve5");
        proxmox.config.scheduler.put("ha", "static");
        proxmox.config.haOptions.put("100", Map.of("auto-rebalance", 0));
        assertThat(mobility().immovable()).isNull();
        assertMaySleep("pve5");
    }
}
