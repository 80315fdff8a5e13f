package io.lowtide.platform.proxmox;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.platform.fake.FakeProxmox;
import io.lowtide.platform.fake.PromptHardware;
import io.lowtide.platform.fake.ProxmoxConfig;
import io.lowtide.testing.Program;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Checks on real corosync that the nodes which Lowtide keeps awake have quorum. Those with the fewest votes stay on. */
@Tag("lab")
class CorosyncIT {
    @TempDir
    Path folder;

    private static int keptAwake(List<String> votes, boolean bareMajority) {
        FakeProxmox proxmox = new FakeProxmox(new PromptHardware(votes.size(), System::currentTimeMillis));
        IntStream.range(0, votes.size())
                .forEach(index -> proxmox.config.votes.put("pve" + (index + 1), Integer.valueOf(votes.get(index))));
        ProxmoxObserver observer = new ProxmoxObserver(
                new ProxmoxApi(List.of("https://pve1:8006"), Map.of("proxmox.token", ProxmoxConfig.TOKEN), proxmox),
                new ProxmoxOptions(
                        new Choices(false, Choices.DiskMoves.NONE, bareMajority, null),
                        Set.of(),
                        () -> 0,
                        Runnable::run,
                        ProxmoxConfig::resolve));
        observer.read();
        return observer.rules().get("pve1").minAwakeByQuorum().get("corosync");
    }

    @ParameterizedTest
    @ValueSource(strings = {"1 1 1", "1 1 1 1", "1 1 1 1 1", "1 1 1 2"})
    void aBareMajorityIsTheLeastThatHasQuorumAndASpareVoteOutlastsALoss(String text) {
        List<String> votes = List.of(text.split(" "));
        // It starts all nodes, ends them from the last on, and then starts them again.
        List<String> lines = new Program(folder, Program.words(Program.ROOT.resolve("lab/quorum"), votes))
                .endsWith(0)
                .out()
                .lines()
                .toList();
        int bare = keptAwake(votes, true);
        assertThat(lines)
                .contains(
                        "down to " + bare + ": quorate",
                        "down to " + (bare - 1) + ": not quorate",
                        "up to " + bare + ": quorate");
        assertThat(keptAwake(votes, false)).isEqualTo(bare + 1);
    }
}
