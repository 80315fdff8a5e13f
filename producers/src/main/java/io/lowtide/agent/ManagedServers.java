package io.lowtide.agent;

import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.Decision;
import io.lowtide.avro.Settings;
import io.lowtide.config.Inventory;
import io.lowtide.config.text.Names;
import io.lowtide.event.Defaults;
import io.lowtide.model.Outlook;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.HostRules;
import io.lowtide.platform.Platform;
import io.lowtide.platform.PowerReading;
import io.lowtide.sam.ServerManager;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.apache.avro.specific.SpecificRecord;
import org.slf4j.Logger;

/** The servers that an agent watches, each with a manager. It turns readings of them into profiles and reports. */
final class ManagedServers {
    private final Platform platform;
    private final Inventory inventory;
    private final Journal journal;
    private final Logger log;
    private final Consumer<SpecificRecord> events;
    private final ServerIntroductions introductions;
    private final LoadReports reports;
    private final MeterReadings meters;
    private final Map<String, ManagedServer> servers = new LinkedHashMap<>();
    private final List<ManagedServer> awaitingPower = new ArrayList<>();
    private Settings settings = Defaults.settings();
    private boolean hasRead;

    ManagedServers(
            Platform platform,
            Inventory inventory,
            Journal journal,
            AgentOptions options,
            Logger log,
            Consumer<SpecificRecord> events) {
        this.platform = platform;
        this.inventory = inventory;
        this.journal = journal;
        this.log = log;
        this.events = events;
        introductions = new ServerIntroductions(platform, inventory, journal, options, log, events);
        reports = new LoadReports(inventory);
        meters = new MeterReadings(platform.meter(), events);
        inventory.serverIds().forEach(this::server);
    }

    /** A server that is asleep when the agent starts has the sizes that it had when it was last seen. */
    private ManagedServer server(String id) {
        return servers.computeIfAbsent(id, unused -> {
            ManagedServer server = new ManagedServer(id);
            journal.size(id).ifPresent(size -> {
                server.cores = size.cores();
                server.memoryMib = size.memoryMib();
            });
            return server;
        });
    }

    void configure(Settings next) {
        settings = next;
        servers.values().forEach(server -> server.profileStale = true);
    }

    /** For when the leader has been hearing from another agent. */
    void reintroduceAll() {
        servers.values().forEach(server -> {
            server.profileStale = true;
            server.sentProfile = null;
        });
    }

    void follow(ClusterStatus status) {
        if (status.getIntervalSeconds() != settings.getIntervalSeconds()
                || status.getReportEveryIntervals() != settings.getReportEveryIntervals()) {
            Settings next = Defaults.copy(settings);
            next.setIntervalSeconds(status.getIntervalSeconds());
            next.setReportEveryIntervals(status.getReportEveryIntervals());
            configure(next);
        }
    }

    long intervalMs() {
        return 1000L * settings.getIntervalSeconds();
    }

    Set<String> ids() {
        return servers.keySet();
    }

    /** Whether the platform has been read once. Before that no server is known, and no decision can be checked. */
    boolean hasRead() {
        return hasRead;
    }

    /** A server that does not answer gets no report, so that the leader sees it fall silent. */
    AgentCore.Interval endInterval(long nowMs) {
        List<HostReading> hosts = platform.observer().read();
        Set<String> answering = new HashSet<>();
        for (HostReading host : hosts) {
            answering.add(host.id());
            noteAnswer(host);
        }
        Map<String, HostRules> rules = platform.observer().rules();
        rules.keySet().forEach(this::server);
        for (ManagedServer server : servers.values()) {
            noteRules(server, rules.getOrDefault(server.id, HostRules.NONE));
            server.answering = answering.contains(server.id);
            if (server.powerRequest == null && (!server.answering || server.seenOff())) {
                server.powerRequest = platform.power().readPower(server.id);
                awaitingPower.add(server);
            }
        }
        collectPowerReadings(nowMs);
        List<SpecificRecord> alerts = new ArrayList<>();
        int localRises = 0;
        int inClusterRises = 0;
        for (HostReading host : hosts) {
            ManagedServer server = server(host.id());
            introductions.introduce(server, settings, nowMs);
            ServerManager manager = server.manager;
            // Monitoring can go on showing a server's last samples for minutes after it has gone off.
            if (manager == null || server.seenOff()) {
                continue;
            }
            ServerManager.Cycle cycle = manager.cycle(nowMs, reports.samples(host, server, manager.performanceShare()));
            cycle.report().ifPresent(report -> events.accept(reports.complete(report, host)));
            cycle.alert().ifPresent(alerts::add);
            boolean local = cycle.outlook() == Outlook.LOCAL || cycle.outlook() == Outlook.WARN_LOW;
            localRises += local ? cycle.rises() : 0;
            inClusterRises += local ? 0 : cycle.rises();
        }
        meters.request(servers.values(), nowMs);
        meters.collect();
        if (!hasRead) {
            logFirstReading(hosts);
            hasRead = true;
        }
        return new AgentCore.Interval(alerts, localRises, inClusterRises);
    }

    private void noteRules(ManagedServer server, HostRules rules) {
        boolean switchable = platform.power().controls(server.id);
        server.profileStale |= switchable != server.switchable || !rules.equals(server.rules);
        server.switchable = switchable;
        server.rules = rules;
    }

    private ManagedServer noteAnswer(HostReading host) {
        ManagedServer server = server(host.id());
        double cores = host.cores() > 0 ? host.cores() : server.cores;
        double memoryMib = host.memoryMib() > 0 ? host.memoryMib() : server.memoryMib;
        server.profileStale |= !server.answering;
        server.answering = true;
        if (cores != server.cores || memoryMib != server.memoryMib) {
            server.cores = cores;
            server.memoryMib = memoryMib;
            server.profileStale = true;
            journal.recordSize(server.id, new Journal.Size(cores, memoryMib));
        }
        return server;
    }

    private void logFirstReading(List<HostReading> hosts) {
        log.info(
                "Watching {} servers with {} applications",
                hosts.size(),
                hosts.stream().mapToInt(host -> host.activeGuests().size()).sum());
        Set<String> unseen = new TreeSet<>(inventory.appIds());
        hosts.forEach(host -> host.guests().forEach(guest -> unseen.remove(Names.normal(guest.id()))));
        if (!unseen.isEmpty()) {
            log.warn(
                    "The inventory has rules for {} names that telemetry lacks, such as '{}'",
                    unseen.size(),
                    unseen.iterator().next());
        }
    }

    /** A server that does not answer is introduced only once its BMC has said whether it is off. */
    void collectPowerReadings(long nowMs) {
        meters.collect();
        awaitingPower.removeIf(server -> {
            CompletableFuture<PowerReading> request = server.powerRequest;
            if (request != null && request.isDone()) {
                notePower(server.id, request.join(), nowMs);
            }
            return server.powerRequest == null;
        });
    }

    /** Takes a reading, which replaces any older one that is still under way. */
    void notePower(String serverId, PowerReading reading, long nowMs) {
        ManagedServer server = server(serverId);
        if (reading.state() == PowerReading.State.FAILED && !reading.equals(server.power)) {
            log.warn("The power state of {} cannot be read: {}", serverId, reading.problem());
        }
        server.profileStale |= !reading.equals(server.power);
        server.power = reading;
        server.powerRequest = null;
        introductions.introduce(server, settings, nowMs);
    }

    /** Takes a look that was had between two intervals, so that the server's manager judges by it. */
    void refresh(HostReading host, long nowMs) {
        ManagedServer server = noteAnswer(host);
        introductions.introduce(server, settings, nowMs);
        ServerManager manager = server.manager;
        if (manager != null) {
            manager.refresh(reports.samples(host, server, manager.performanceShare()));
        }
    }

    /** Empty for a server whose capacity is not known, or whose BMC says that it is off. */
    Optional<ServerManager> usableManager(String serverId) {
        return Optional.ofNullable(servers.get(serverId))
                .filter(server -> !server.seenOff())
                .map(server -> server.manager);
    }

    /** Frees what a decision had reserved on its server, and applies the decision if it was done. */
    void end(Decision decision, boolean done) {
        ManagedServer server = servers.get(decision.getServerId());
        if (server != null && server.manager != null) {
            server.manager.end(decision, done);
        }
    }

    /** Reports a server out of turn if it has become empty, so that it can sleep without waiting for an interval. */
    void reportIfEmpty(HostReading host) {
        usableManager(host.id())
                .filter(ServerManager::vacant)
                .ifPresent(manager -> events.accept(reports.complete(manager.report(), host)));
    }
}
