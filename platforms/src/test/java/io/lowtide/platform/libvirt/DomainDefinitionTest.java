package io.lowtide.platform.libvirt;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.platform.GuestReading;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.Listing;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Remedy;
import io.lowtide.platform.Unknowns;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DomainDefinitionTest {
    private static final String CAPABILITIES =
            "<capabilities><host><cpu><arch>x86_64</arch><model>EPYC</model></cpu></host></capabilities>";
    private static final SharedStorage SHARED = SharedStorage.of(
            List.of("/srv/ceph"),
            List.of(
                    "<pool type='netfs'><name>nfs</name><target><path>/mnt/nfs</path></target></pool>",
                    "<pool type='iscsi'><name>san</name><target><path>/dev/disk/by-path</path></target></pool>",
                    "<pool type='dir'><name>default</name><target><path>/images</path></target></pool>"));

    private static DomainDefinition parse(String inner) {
        return DomainDefinition.parse(
                "<domain type='kvm'><os><type arch='x86_64'/></os>" + inner + "</domain>",
                CAPABILITIES,
                SHARED,
                false,
                Unknowns.NONE_ACCEPTED);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            <disk type='file'><source file='/mnt/nfs/a'/></disk>                |
            <disk type='file'><source file='/srv/ceph/a'/></disk>               |
            <disk type='volume'><source pool='san' volume='unit:0'/></disk>     |
            <disk type='network'><source protocol='rbd' name='a'/></disk>       |
            <disk type='file'><source file='/images/a.iso'/><readonly/></disk>  |
            <disk type='file'><source file='/mnt/nfs2/a'/></disk>               | its disk /mnt/nfs2/a is not known
            <disk type='block'><source dev='/dev/disk/by-path/pci-0'/></disk>   | its disk /dev/disk/by-path/pci-0 is not known
            <disk type='volume'><source pool='default' volume='a'/></disk>      | its disk a is in the local pool default
            <disk type='file'><source file='/images/q'/><shareable/></disk>     | its disk /images/q is not known
            <hostdev mode='subsystem' type='pci'/>                              | it uses a device of its host
            <interface type='hostdev'/>                                         | it uses a device of its host
            """)
    void aGuestWithALocalDiskOrAHostDeviceCannotMove(String device, String cause) {
        Problem immovable = parse("<devices>" + device + "</devices>").immovable();
        if (cause == null) {
            assertThat(immovable).isNull();
        } else {
            assertThat(immovable.cause()).startsWith(cause);
            assertThat(immovable.remedy().advice())
                    .startsWith(
                            device.startsWith("<disk")
                                    ? "Put the disk on shared storage"
                                    : Remedy.DETACH_DEVICE.advice());
        }
    }

    @Test
    void aGuestNeedsItsOwnCpuModelOrWithPassThroughItsHosts() {
        assertThat(parse("<cpu mode='custom'><model>Haswell</model></cpu>").requirements())
                .containsExactly(
                        new Requirement.Cpu("<cpu mode=\"custom\"><model>Haswell</model></cpu>", "x86_64", "kvm"));
        assertThat(parse("<cpu mode='host-passthrough'/>").requirements())
                .singleElement()
                .asString()
                .contains("EPYC");
        assertThat(parse("").requirements()).isEmpty();
    }

    @Test
    void aGuestNeedsItsNetworksBridgesAndImages() {
        assertThat(parse("""
                <devices>
                  <interface type='network'><source network='default' bridge='virbr0'/></interface>
                  <interface type='bridge'><source bridge='br7'/></interface>
                  <interface type='direct'><source dev='eno2'/></interface>
                  <disk device='cdrom'><source file='/root/a.iso'/><readonly/></disk>
                  <disk device='cdrom'><source file='/root/b.iso' startupPolicy='optional'/><readonly/></disk>
                  <disk device='cdrom'><source file='/mnt/nfs/c.iso'/><readonly/></disk>
                </devices>""").requirements())
                .containsExactly(
                        new Requirement.Network("default"),
                        new Requirement.Interface("br7"),
                        new Requirement.Interface("eno2"),
                        new Requirement.Image("/root/a.iso", true));
    }

    @Test
    void aGuestIsBarredFromHostsWithTooFewCpusWithoutItsModelOrWithItsUuid() {
        Requirement cpu = new Requirement.Cpu("<cpu/>", null, null);
        Function<Boolean, LibvirtSession.Reading> source = lacksOwn -> new LibvirtSession.Reading(
                host("a", 8, GuestReading.running("x", null, 4, 1)),
                Map.of("x", List.of(cpu)),
                Map.of(cpu, lacksOwn),
                Map.of("x", "1"),
                null,
                Map.of());
        List<LibvirtSession.Reading> others = List.of(
                new LibvirtSession.Reading(host("small", 2), Map.of(), Map.of(cpu, false), Map.of(), null, Map.of()),
                new LibvirtSession.Reading(host("old", 8), Map.of(), Map.of(cpu, true), Map.of(), null, Map.of()),
                new LibvirtSession.Reading(host("clone", 8), Map.of(), Map.of(), Map.of("y", "1"), null, Map.of()),
                new LibvirtSession.Reading(
                        host("fine", 4), Map.of(), Map.of(cpu, false), Map.of("x", "1"), null, Map.of()));
        assertThat(LibvirtObserver.withBarredServers(source.apply(false), others)
                        .guests()
                        .get(0)
                        .mobility()
                        .barredServers())
                .isEqualTo(Map.of(
                        "small",
                        "its 4 vCPUs",
                        "old",
                        "its CPU model",
                        "clone",
                        "a domain there with its UUID and another name"));
        assertThat(LibvirtObserver.withBarredServers(source.apply(true), others)
                        .guests()
                        .get(0)
                        .mobility()
                        .barredServers())
                .containsOnlyKeys("small", "clone");
    }

    private static HostReading host(String id, int cores, GuestReading... guests) {
        return new HostReading(id, cores, 1, null, List.of(guests), Listing.VERIFIED, null);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            <launchSecurity type='sev'/>                                | launchSecurity
            <qemu:commandline xmlns:qemu='urn:q'/>                      | qemu:commandline
            <devices><teleporter/></devices>                            | teleporter
            <devices><interface type='vdpa'/></devices>                 | interface=vdpa
            <devices><tpm><backend type='passthrough'/></tpm></devices> | tpm/backend=passthrough
            """)
    void whatIsNotKnownKeepsAGuestInPlaceUntilItIsAccepted(String part, String name) {
        assertThat(parse(part).immovable().cause()).isEqualTo("Lowtide does not know " + name + " in its definition");
        assertThat(DomainDefinition.parse(
                                "<domain>" + part + "</domain>",
                                CAPABILITIES,
                                SHARED,
                                false,
                                new Unknowns(Set.of(name)))
                        .immovable())
                .isNull();
    }
}
