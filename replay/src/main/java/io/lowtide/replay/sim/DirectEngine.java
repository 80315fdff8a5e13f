package io.lowtide.replay.sim;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.AppDemand;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.Decision;
import io.lowtide.avro.FederationEvent;
import io.lowtide.avro.Round;
import io.lowtide.avro.ServerStatus;
import io.lowtide.event.FederationCheck;
import io.lowtide.leader.core.Leader;
import io.lowtide.leader.federation.FederationBroker;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** The cores of the leaders and the broker in this process, without Kafka. */
public final class DirectEngine implements Engine {
    private final Map<String, Led> clusters = new LinkedHashMap<>();
    private final FederationBroker broker = new FederationBroker();
    private final List<FederationEvent> forBroker = new ArrayList<>();
    private final BiConsumer<Leader, Leader.Result> afterEvent;
    private boolean collectsDemand;

    /** A cluster's leader, and what it has said since it was last asked. */
    private static final class Led {
        final Leader leader;
        final List<Decision> decisions = new ArrayList<>();
        final List<AppDemand> demand = new ArrayList<>();

        @Nullable
        ClusterStatus status;

        Led(String clusterId) {
            leader = new Leader(clusterId);
        }
    }

    public DirectEngine() {
        this((leader, result) -> leader.discardChanges());
    }

    /** The step after each event must save or discard the leader's changes. */
    public DirectEngine(BiConsumer<Leader, Leader.Result> afterEvent) {
        this.afterEvent = afterEvent;
    }

    @Override
    public void collectDemand() {
        collectsDemand = true;
    }

    @Override
    public void send(ClusterEvent event) {
        Led led = clusters.computeIfAbsent(event.getClusterId(), Led::new);
        Leader.Result result = led.leader.handle(event);
        if (!result.errors().isEmpty()) {
            throw result.errors().get(0);
        }
        afterEvent.accept(led.leader, result);
        led.decisions.addAll(result.decisions());
        if (collectsDemand && result.planned()) {
            led.demand.addAll(led.leader.demand());
        }
        led.status = result.status();
        forBroker.addAll(result.federationEvents());
    }

    @Override
    public void runBroker(Round round, long timeMs) {
        forBroker.forEach(FederationCheck::check);
        List<ClusterEvent> events = broker.handleRound(forBroker, round, timeMs);
        forBroker.clear();
        events.forEach(this::send);
    }

    @Override
    public Answer await(String clusterId) {
        Led led = requireNonNull(clusters.get(clusterId));
        Answer answer = new Answer(
                List.copyOf(led.decisions),
                List.copyOf(led.demand),
                requireNonNull(led.status, "the last event must be a tick"));
        led.decisions.clear();
        led.demand.clear();
        return answer;
    }

    /** Every server, with what the last plan found in its way. */
    public List<ServerStatus> servers() {
        return clusters.values().stream()
                .flatMap(led -> led.leader.serverPages().stream())
                .flatMap(page -> page.getServers().stream())
                .toList();
    }

    @Override
    public void close() {}
}
