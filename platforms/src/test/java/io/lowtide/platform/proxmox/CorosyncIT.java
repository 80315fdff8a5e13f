package io.lowtide.platform.proxmox;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.event.JsonWriter;
import io.lowtide.http.Http;
import io.lowtide.platform.HostRules;
import io.lowtide.platform.fake.FakeProxmox;
import io.lowtide.platform.fake.PromptHardware;
import io.lowtide.platform.fake.ProxmoxConfig;
import io.lowtide.platform.fake.ProxmoxCorosync;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Checks on real corosync that the nodes which Lowtide keeps awake have quorum. Those with the fewest votes stay on. The
 * driver reads what the real programs have printed, in place of the fake's answers.
 */
@Tag("lab")
class CorosyncIT {
    @TempDir
    Path folder;

    /** It starts all nodes and ends them from the last on. Without a QDevice it then starts them again. */
    private List<String> run(List<String> options, List<String> votes) {
        return new Program(folder, Program.words(Program.ROOT.resolve("lab/quorum"), options, votes))
                .endsWith(0)
                .out()
                .lines()
                .toList();
    }

    private HostRules.Quorum judge(List<String> votes) throws IOException {
        FakeProxmox proxmox = new FakeProxmox(new PromptHardware(votes.size(), System::currentTimeMillis));
        IntStream.range(0, votes.size())
                .forEach(index -> proxmox.config.votes.put("pve" + (index + 1), Integer.valueOf(votes.get(index))));
        Map<String, Object> real = Map.of(
                "report",
                ProxmoxCorosync.report(
                        Files.readString(folder.resolve("quorum.txt")),
                        Files.readString(folder.resolve("corosync.conf"))),
                "qdevice",
                Files.readAllLines(folder.resolve("qdevice.txt")).stream()
                        .filter(line -> line.matches("(Algorithm|Last poll call|State):.*"))
                        .map(line -> line.split(":\\s*", 2))
                        .collect(Collectors.toMap(pair -> pair[0], pair -> pair[1])));
        Http.Transport http = request -> {
            Object data = real.get(request.url().replaceFirst(".*/", ""));
            return data == null
                    ? proxmox.send(request)
                    : new Http.Reply(
                            200, "OK", JsonWriter.line(Map.of("data", data)).getBytes(UTF_8), Map.of());
        };
        ProxmoxObserver observer = new ProxmoxObserver(
                new ProxmoxApi(List.of("https://pve1:8006"), Map.of("proxmox.token", ProxmoxConfig.TOKEN), http),
                new ProxmoxOptions(OnFakeProxmox.CAREFUL, Set.of(), () -> 0, Runnable::run, ProxmoxConfig::resolve));
        observer.read();
        assertThat(observer.rules().get("pve1").duties()).as("doubts").isEmpty();
        return observer.rules().get("pve1").quorums().get("corosync");
    }

    /** The fewest nodes with which the first one had quorum. */
    private static int fewestQuorate(List<String> lines) {
        return lines.stream()
                .filter(line -> line.matches("(all|down to) \\d+: quorate"))
                .mapToInt(line -> Integer.parseInt(line.replaceAll("\\D", "")))
                .min()
                .orElseThrow();
    }

    @ParameterizedTest
    @ValueSource(strings = {"1 1 1", "1 1 1 1", "1 1 1 1 1", "1 1 1 2"})
    void aBareMajorityIsTheLeastThatHasQuorumAndASpareVoteOutlastsALoss(String text) throws IOException {
        List<String> votes = List.of(text.split(" "));
        List<String> lines = run(List.of(), votes);
        HostRules.Quorum judged = judge(votes);
        assertThat(judged.bareMinimum()).isEqualTo(fewestQuorate(lines));
        assertThat(lines).contains("up to " + judged.bareMinimum() + ": quorate");
        assertThat(judged.minAwake()).isEqualTo(judged.bareMinimum() + 1);
    }

    /** A spare vote must outlast the loss of a node, or that of the device while it is up. */
    @ParameterizedTest
    @CsvSource({
        "ffsplit, up, 4, 2, 3",
        "ffsplit, down, 4, 3, 4",
        "ffsplit, unreachable, 4, 3, 4",
        "lms, up, 5, 1, 5",
        "lms, down, 5, 5, 5",
        "lms, unreachable, 5, 5, 5"
    })
    void soItIsWithAQDevice(String algorithm, String state, int nodes, int bare, int withSpare) throws IOException {
        List<String> votes = Collections.nCopies(nodes, "1");
        assertThat(fewestQuorate(run(List.of("--qdevice", algorithm, state), votes)))
                .isEqualTo(bare);
        HostRules.Quorum judged = judge(votes);
        assertThat(List.of(judged.bareMinimum(), judged.minAwake())).containsExactly(bare, withSpare);
    }
}
