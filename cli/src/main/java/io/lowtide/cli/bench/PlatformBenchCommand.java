package io.lowtide.cli.bench;

import static java.util.Objects.requireNonNull;

import io.lowtide.agent.AgentContext;
import io.lowtide.agent.AgentCore;
import io.lowtide.agent.AgentOptions;
import io.lowtide.agent.Journal;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.Settings;
import io.lowtide.avro.Tick;
import io.lowtide.avro.Trust;
import io.lowtide.event.Defaults;
import io.lowtide.event.JsonWriter;
import io.lowtide.leader.core.Leader;
import io.lowtide.platform.Platform;
import io.lowtide.service.console.Subcommand;
import io.lowtide.service.options.AgentSetup;
import java.lang.ref.Reference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.avro.specific.SpecificRecord;
import org.slf4j.helpers.NOPLogger;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** Runs the agent's core and a leader in this process, on a simulated clock. It acts on no guest or server. */
@Command(
        name = "bench-cluster",
        hidden = true,
        description =
                "Times the reading of a real cluster and the plans for it, and measures the heap. It takes the agent's flags, and only reads.")
public final class PlatformBenchCommand extends Subcommand {
    private static final int INTERVALS = 15;

    @Mixin
    private AgentSetup setup;

    @Override
    protected void run() {
        Platform platform = setup.openPlatform(terminal).platform();
        resources.add(platform.observer());
        List<SpecificRecord> events = new ArrayList<>();
        AgentCore agent = new AgentCore(
                new AgentContext(
                        platform,
                        setup.inventory(terminal),
                        Journal.inMemory(),
                        AgentOptions.live(Trust.ADVISE, Duration.ofMinutes(10)),
                        NOPLogger.NOP_LOGGER),
                events::add);
        Leader leader = new Leader("bench");
        Settings settings = Defaults.settings();
        settings.setSpareServers(1);
        events.add(new OperatorCommand(CommandKind.CONFIGURE, null, settings));
        List<Double> readMs = new ArrayList<>();
        List<Double> planMs = new ArrayList<>();
        ClusterStatus status = new ClusterStatus();
        for (int interval = 1; interval <= INTERVALS; interval++) {
            long nowMs = interval * agent.intervalMs();
            long startNanos = System.nanoTime();
            agent.endInterval(nowMs);
            readMs.add((System.nanoTime() - startNanos) / 1e6);
            leader.handle(new ClusterEvent("bench", nowMs, new Tick(false)));
            events.forEach(event -> leader.handle(new ClusterEvent("bench", nowMs, event)));
            events.clear();
            startNanos = System.nanoTime();
            status = requireNonNull(leader.handle(new ClusterEvent("bench", nowMs, new Tick(true)))
                    .status());
            planMs.add((System.nanoTime() - startNanos) / 1e6);
            leader.discardChanges();
        }
        long heapMib;
        try {
            heapMib = (long) ScaleBench.usedHeapMib();
        } finally {
            Reference.reachabilityFence(List.of(agent, leader));
        }
        terminal.result(JsonWriter.line(new TreeMap<>(Map.of(
                "servers", status.getServersAwake() + status.getServersAsleep(),
                "guests",
                        status.getAppsByClass().stream()
                                .mapToInt(Integer::intValue)
                                .sum(),
                "planned_actions", status.getPendingActions(),
                "first_reading_ms", Math.round(readMs.get(0)),
                "median_reading_ms", Math.round(BenchTopics.median(readMs)),
                "slowest_plan_ms", Math.round(Collections.max(planMs)),
                "heap_mib", heapMib))));
    }
}
