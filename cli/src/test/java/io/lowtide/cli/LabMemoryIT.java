package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Memory in use, with a real Linux guest. */
@Tag("lab")
@Order(4)
class LabMemoryIT {
    @TempDir
    Path folder;

    @Test
    void aHostThatRunsShortOfMemoryIsRelieved() throws IOException {
        try (Lab lab = new Lab(folder)) {
            lab.guest("kvm1", "cache", "linux");
            // The guest is promised a quarter of the host. That fits as promised, and as used for as long as it is
            // idle.
            lab.run("use-memory", "kvm1", 1450);
            lab.leader();
            lab.configure("servers: {kvm1: {neverSleep: true}}\n");
            Program agent = lab.libvirtAgent("--trust", "power");
            lab.awaitHosts("cache", "off", "off");

            lab.run("fill", "cache", 350);
            agent.awaitText("DONE: Move cache").awaitText("kvm1 is running short of memory");
            lab.awaitHosts(hosts -> assertThat(hosts.get("kvm1")).isEmpty());
        }
    }
}
