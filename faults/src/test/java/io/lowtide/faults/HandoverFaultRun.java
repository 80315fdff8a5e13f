package io.lowtide.faults;

import io.lowtide.avro.AdmissionRequest;
import io.lowtide.avro.Decision;
import io.lowtide.avro.FederationEvent;
import io.lowtide.avro.GridRates;
import io.lowtide.avro.Objective;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.event.Commands;
import io.lowtide.event.Defaults;
import io.lowtide.event.FederationCheck;
import io.lowtide.leader.federation.FederationBroker;
import io.lowtide.platform.ClusterObserver;
import io.lowtide.platform.ForwardingObserver;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.Platform;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;

/**
 * A federation of a small cluster, which is asked for most admissions, and one or two others. The broker crashes and
 * is out of reach, and its messages are lost, repeated and overtaken.
 */
final class HandoverFaultRun extends HardwareFaultRun {
    private final Map<String, FaultyCluster> byHost = new HashMap<>();
    private final Map<String, FaultyCluster> askedByRequest = new HashMap<>();
    private final Map<String, FederationEvent> brokerStore = new TreeMap<>();
    private final List<FederationEvent> brokerLog = new ArrayList<>();
    private FederationBroker broker = new FederationBroker();
    private long brokerDownUntilMs;

    HandoverFaultRun(long seed, Plant plant) {
        super(seed, 0, 0.3, false);
        random.chanceOfPortable = 0.7;
        world.settings.setFederation("f");
        world.settings.setObjective(Objective.CARBON);
        world.settings.setOfferIntervalSeconds(random.pick(List.of(60, 300)));
        world.settings.setMinAwakeServers(1);
        List<World.Host> hosts = List.copyOf(world.hosts.values());
        int split = random.chance(0.5) ? 4 : hosts.size();
        Stream.of(hosts.subList(0, 2), hosts.subList(2, split), hosts.subList(split, hosts.size()))
                .filter(own -> !own.isEmpty())
                .forEach(own -> {
                    Set<String> ids = own.stream().map(World.Host::id).collect(Collectors.toSet());
                    ClusterObserver observer = new ForwardingObserver(platform) {
                        @Override
                        protected List<HostReading> amend(List<HostReading> all) {
                            return all.stream()
                                    .filter(host -> ids.contains(host.id()))
                                    .toList();
                        }
                    };
                    FaultyCluster cluster = new FaultyCluster(
                            "c" + clusters.size(),
                            random,
                            checker,
                            own,
                            () -> new Platform(observer, platform, platform),
                            plant);
                    cluster.outage = () -> world.nowMs < platform.outageUntilMs;
                    cluster.seen = platform::seen;
                    cluster.toBroker = brokerLog::add;
                    clusters.add(cluster);
                    ids.forEach(id -> byHost.put(id, cluster));
                });
    }

    @Override
    void fromOperator(SpecificRecord body) {
        if (body instanceof AdmissionRequest request) {
            World.Host host = world.guests.get(request.getAppId()).host;
            FaultyCluster home =
                    host != null ? byHost.get(host.id()) : random.chance(0.8) ? clusters.get(0) : random.pick(clusters);
            askedByRequest.put(request.getRequestId(), home);
            home.append(request);
        } else if (((OperatorCommand) body).getServerId() != null) {
            byHost.get(((OperatorCommand) body).getServerId()).append(body);
        } else {
            clusters.forEach(cluster -> cluster.append(body));
        }
    }

    @Override
    void strike() {
        if (random.chance(0.02)) {
            broker = new FederationBroker();
            brokerStore.values().stream().map(Defaults::copy).forEach(broker::restore);
            brokerDownUntilMs = world.nowMs + random.nextInt(random.chance(0.2) ? 600_000 : 20_000);
        }
        if (random.chance(0.02)) {
            random.pick(clusters)
                    .append(Commands.setRates(new GridRates(null, random.pick(List.of(20.0, 400.0, 900.0)))));
        }
    }

    @Override
    void beforeClusters() {
        if (world.nowMs < brokerDownUntilMs && !checker.calm()) {
            return;
        }
        List<FederationEvent> again = new ArrayList<>();
        for (FederationEvent event : brokerLog) {
            FederationCheck.check(event);
            if (random.chance(platform.faultChance)) {
                again.add(Defaults.copy(event));
            }
            if (!random.chance(platform.faultChance)) {
                broker.handle(event)
                        .forEach(sent -> clusters.get(
                                        Integer.parseInt(sent.getClusterId().substring(1)))
                                .append(sent));
                broker.save((clusterId, offer) -> brokerStore.put(clusterId, Defaults.copy(offer)));
            }
        }
        brokerLog.clear();
        brokerLog.addAll(again);
    }

    /** The checker has made sure that each leader ends up with just the guests and reservations that its hosts really have. */
    @Override
    List<Decision> run() {
        List<Decision> decisions = super.run();
        // A guest that was sent away for lack of room stays for a day. By then its home has room, and takes it back.
        world.nowMs += Duration.ofHours(25).toMillis();
        world.hosts.values().forEach(host -> host.startedByHand = false);
        world.guests.values().forEach(guest -> guest.load = 0.1);
        settle();
        askedByRequest.forEach((requestId, asked) -> checker.answersTo(requestId)
                .forEach(answer -> checker.hold(
                        "ONLY_PORTABLE_GUESTS_LEAVE",
                        answer.getClusterId().equals(asked.id)
                                || world.guests.get(answer.getAppId()).portable(),
                        answer.getExplanation())));
        return decisions;
    }
}
