package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The data folder is on a small ext4 image. A copy of the image holds what the file system has written to its disk, and
 * nothing of what it still had in memory, as after a power cut. It needs root.
 */
@Tag("lab")
class PowerCutIT {
    @TempDir
    Path folder;

    private AutoCloseable mount(String name) {
        Program.shell(folder, "mkdir %1$s && mount -o loop %1$s.img %1$s".formatted(name));
        return () -> Program.shell(folder, "umount " + name);
    }

    @Test
    void theStateAgreesWithEveryDecisionThatWasSeen() throws Exception {
        Program.shell(folder, "truncate -s 128M before.img && mkfs.ext4 -q before.img");
        List<String> seen;
        try (AutoCloseable disk = mount("before")) {
            seen = decideUntilThePowerCut();
        }
        try (AutoCloseable disk = mount("after");
                Up up = new Up(folder.resolve("after"))) {
            assertThat(up.call("tail", "--no-follow").endsWith(0).out().lines()).containsAll(seen);
            assertThat(up.call("admit", "cache", "--cpu-mhz", 1000).endsWith(1).out())
                    .contains("already");
            up.call("admit", "queue", "--cpu-mhz", 1000).endsWith(0);
            assertThat(up.call("tail", "--no-follow")
                            .endsWith(0)
                            .out()
                            .lines()
                            .map(line -> line.replaceAll(".*\"sequence\":(\\d+).*", "$1")))
                    .hasSizeGreaterThan(seen.size())
                    .doesNotHaveDuplicates();
        }
    }

    private List<String> decideUntilThePowerCut() throws IOException {
        try (Up up = new Up(folder.resolve("before"));
                Program tail = up.run("tail")) {
            // As if it had run for long, so that only the latest records are at stake.
            Program.shell(folder, "sync -f before");
            up.run("send")
                    .type(Files.readString(Program.ROOT.resolve("examples/events.jsonl")))
                    .endsWith(0);
            tail.awaitText("\"kind\":\"MIGRATE\"");
            up.call("admit", "cache", "--cpu-mhz", 1000).endsWith(0);
            tail.awaitText("\"kind\":\"ADMIT\"");
            up.program.kill();
            Program.shell(folder, "cp --sparse=always before.img after.img");
            return tail.out().lines().toList();
        }
    }
}
