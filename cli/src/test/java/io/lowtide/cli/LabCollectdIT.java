package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The steps of docs/start/collectd.md, with real collectd as the only telemetry of the lab's hosts. */
@Tag("lab")
@Order(2)
class LabCollectdIT {
    private static final Path GUIDE = Program.ROOT.resolve("docs/start/collectd.md");

    @TempDir
    Path folder;

    private static List<String> arguments(String block) {
        return Stream.of(block.lines().findFirst().orElseThrow().split(" +"))
                .dropWhile(word -> !word.equals("lowtide"))
                .skip(1)
                .toList();
    }

    @Test
    void collectdLeadsThroughKafkaToAMoveAndASleepAndSeesTheHostComeBack() throws IOException {
        try (Lab lab = new Lab(folder)) {
            lab.guest("kvm1", "web", "plain");
            lab.guest("kvm2", "db", "plain");
            Program up =
                    lab.lowtide(arguments(ManualIT.blocks(GUIDE, "sh").get(0))).awaitText("Lowtide is ready");
            lab.run(
                    "collectd",
                    Files.writeString(
                            folder.resolve("collectd.conf"),
                            ManualIT.blocks(GUIDE, "apache").get(0)));
            Files.copy(Program.ROOT.resolve("examples/hooks/libvirt.yaml"), folder.resolve("hooks.yaml"));

            assertThat(lab.lowtide(arguments(ManualIT.blocks(GUIDE, "console").get(0)))
                            .endsWith(0)
                            .out())
                    .contains("Found 3 servers with 2 running guests");
            up.close();
            Path file = folder.resolve("lowtide.yaml");
            assertThat(file).content().contains("kvm3: 1 CPU, 2048 MiB");
            Files.writeString(
                    file,
                    Files.readString(file).replace("trust: advise", "trust: power")
                            + (Files.readString(lab.file("settings.yaml"))
                                            + "servers: {kvm2: {neverSleep: true}, kvm3: {neverSleep: true}}")
                                    .indent(2));

            Program service = lab.lowtide("run").awaitText("DONE: Move web").awaitText("DONE: Put kvm1 to sleep");
            lab.awaitHosts(hosts -> assertThat(hosts).containsEntry("kvm1", "off"));
            lab.call("wake", "kvm1").endsWith(0);
            service.awaitText("DONE: Wake kvm1");

            assertThat(lab.call("tail", "--topic=demand", "--no-follow")
                            .endsWith(0)
                            .out())
                    .containsPattern("\"appId\":\"db\",\"serverId\":\"kvm\\d\",\"cpuMhz\":[1-9]");
            assertThat(service.err()).doesNotContain("could not be read", "could not be used", "runs on kvm1 and");

            // The service has taken the topic's Kafka with it.
            service.kill();
            assertThat(lab.lowtide("wake-all", "--wait=1s").endsWith(1).err())
                    .contains("these have power, but cannot be seen to be up: kvm1, kvm2, kvm3")
                    .doesNotContain("by hand");
        }
    }
}
