package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What libvirt would refuse in mid-move is found beforehand. */
@Tag("lab")
class LabMoveChecksIT {
    @TempDir
    Path folder;

    private static final String UUID = "<uuid>10471de0-0000-4000-8000-0000000000aa</uuid>";

    private void define(Lab lab, String host, String name, String head, String devices) throws IOException {
        Path xml = Files.writeString(
                folder.resolve("domain.xml"),
                "<domain type='qemu'><name>%s</name>%s<memory unit='MiB'>32</memory><os><type arch='x86_64' machine='pc'>hvm</type></os><devices>%s</devices></domain>"
                        .formatted(name, head, devices));
        lab.run("on", host, "virsh", "define", xml);
    }

    private void start(Lab lab, String name, String head, String devices) throws IOException {
        define(lab, "kvm1", name, head, devices);
        lab.run("on", "kvm1", "virsh", "start", name);
    }

    @Test
    void doctorNamesWhatTheOtherHostLacks() throws IOException {
        try (Lab lab = new Lab(folder)) {
            for (String bridge : List.of("kvm1 br7", "kvm1 br8", "kvm2 br8", "kvm1 br9")) {
                lab.run("on", bridge.substring(0, 4), "ip", "link", "add", bridge.substring(5), "up", "type", "bridge");
            }
            lab.run(
                    "on",
                    "kvm1",
                    "virsh",
                    "net-create",
                    Files.writeString(
                            folder.resolve("net.xml"),
                            "<network><name>dmz</name><forward mode='bridge'/><bridge name='br9'/></network>"));
            lab.run("on", "kvm1", "truncate", "-s", "1M", "/var/lib/local/setup.iso", "/var/lib/local/quorum.img");
            start(
                    lab,
                    "bridged",
                    "",
                    "<interface type='bridge'><source bridge='br7'/><model type='virtio'/><rom enabled='no'/></interface>");
            start(
                    lab,
                    "fine",
                    "",
                    "<interface type='bridge'><source bridge='br8'/><model type='virtio'/><rom enabled='no'/></interface>");
            start(
                    lab,
                    "networked",
                    "",
                    "<interface type='network'><source network='dmz'/><model type='virtio'/><rom enabled='no'/></interface>");
            start(
                    lab,
                    "installing",
                    "",
                    "<disk type='file' device='cdrom'><source file='/var/lib/local/setup.iso'/><target dev='hdc'/></disk>");
            start(
                    lab,
                    "sharing",
                    "",
                    "<disk type='file'><source file='/var/lib/local/quorum.img'/><target dev='vda'/><shareable/></disk>");
            start(lab, "original", UUID, "");
            define(lab, "kvm2", "clone", UUID, "");
            define(lab, "kvm1", "saved", "", "");
            lab.run(
                    "on",
                    "kvm1",
                    "virsh",
                    "snapshot-create",
                    "saved",
                    "--redefine",
                    Files.writeString(
                            folder.resolve("snapshot.xml"),
                            "<domainsnapshot><name>before</name><state>shutoff</state><creationTime>1</creationTime>"
                                    + lab.run("on", "kvm1", "virsh", "dumpxml", "saved") + "</domainsnapshot>"));
            lab.run("on", "kvm1", "virsh", "start", "saved");

            assertThat(lab.doctor("", Map.of("kvm1", "qemu+ssh://kvm1/system", "kvm2", "qemu+ssh://kvm2/system"))
                            .endsWith(0)
                            .out())
                    .contains(
                            "bridged on kvm1 cannot move: every other server is ruled out by the lack of its bridge or network card br7",
                            "networked on kvm1 cannot move: every other server is ruled out by the lack of its network dmz",
                            "installing on kvm1 cannot move: every other server is ruled out by its image /var/lib/local/setup.iso",
                            "sharing on kvm1 cannot move: its disk /var/lib/local/quorum.img",
                            "original on kvm1 cannot move: every other server is ruled out by a domain there with its UUID",
                            "saved on kvm1 cannot move: it has snapshots")
                    .doesNotContain("fine on kvm1");
        }
    }
}
