package io.lowtide.replay.sim;

import io.lowtide.agent.PlatformCommands;
import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.platform.CommandResult;
import io.lowtide.sam.ServerManager;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Carries decisions out on the simulated platform, if the server's manager accepts them, and collects the outcomes. */
final class SimulatedExecutor {
    private final SimulatedCluster cluster;
    private final PlatformCommands commands;
    private final List<ActionOutcome> outcomes = new ArrayList<>();
    private final Set<SimulatedServer> emptied = new LinkedHashSet<>();

    SimulatedExecutor(SimulatedCluster cluster, SimulatedPlatform platform) {
        this.cluster = cluster;
        commands = new PlatformCommands(platform, platform);
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The platform completes it on this thread.
    void begin(Decision decision) {
        ServerManager manager = cluster.server(decision.getServerId()).manager;
        Optional<String> refusal = decision.getSourceServerId() != null && cluster.guest(decision.getAppId()) == null
                ? Optional.of("the application has stopped")
                : manager.refusal(decision);
        if (refusal.isPresent()) {
            refuse(decision, refusal.get());
            return;
        }
        manager.accept(decision);
        commands.start(decision).thenAccept(result -> {
            manager.end(decision, result instanceof CommandResult.Succeeded);
            if (result instanceof CommandResult.Refused refused) {
                refuse(decision, refused.reason());
                return;
            }
            if (decision.getKind() == DecisionKind.MIGRATE) {
                emptied.add(cluster.server(decision.getSourceServerId()));
            }
            outcomes.add(new ActionOutcome(decision.getId(), OutcomeKind.DONE, ""));
        });
    }

    private void refuse(Decision decision, String cause) {
        cluster.totals.refusals++;
        outcomes.add(new ActionOutcome(decision.getId(), OutcomeKind.REFUSED, cause));
    }

    boolean hasOutcomes() {
        return !outcomes.isEmpty();
    }

    List<ActionOutcome> drainOutcomes() {
        List<ActionOutcome> drained = List.copyOf(outcomes);
        outcomes.clear();
        return drained;
    }

    /** The servers whose last application has moved away since the last call. */
    List<SimulatedServer> drainEmptied() {
        List<SimulatedServer> drained = emptied.stream()
                .filter(server -> server.ready() && server.manager.vacant())
                .toList();
        emptied.clear();
        return drained;
    }
}
