package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Wake-on-LAN and a shutdown over SSH, on the lab's real hosts. Lowtide is told of no BMC. */
@Tag("lab")
@Order(4)
class LabWithoutBmcIT {
    @TempDir
    Path folder;

    @Test
    void aHostSleepsAndWakesAndOneWithAWrongAddressStaysOn() throws IOException {
        try (Lab lab = new Lab(folder)) {
            assertThat(lab.run("run", "ssh", "kvm2", "command -v poweroff")).startsWith("/usr/local/sbin/");
            lab.guest("kvm1", "web", "plain");
            lab.leader();
            lab.configure("servers: {kvm1: {neverSleep: true}}\n");
            Program agent = lab.lowtide(
                    "agent",
                    Lab.libvirt("kvm1", "kvm2", "kvm3"),
                    "--trust=power",
                    "--wake-on-lan=kvm2=02:00:00:00:00:02",
                    "--ssh-shutdown=kvm2=root@kvm2",
                    "--wake-on-lan=kvm3=02:00:00:00:00:03",
                    "--ssh-shutdown=kvm3=root@kvm1");
            agent.awaitText("DONE: Put kvm2 to sleep");
            lab.awaitStatus("SSH to root@kvm1 reaches kvm1, which is not known to be the same machine");
            lab.awaitHosts("web", "off", "");

            lab.configure("servers: {kvm1: {neverSleep: true}, kvm2: {awakeHours: [Mon-Sun]}}\n");
            agent.awaitText("DONE: Wake kvm2");
            lab.awaitHosts("web", "", "");
            assertThat(lab.powerCommands().stream().distinct()).containsExactly("kvm2 poweroff", "kvm2 magic packet");
        }
    }
}
