package io.lowtide.agent;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.agent.gate.ShutdownGate;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.Decision;
import io.lowtide.avro.Settings;
import io.lowtide.config.ServerSize;
import io.lowtide.config.text.Names;
import io.lowtide.event.Defaults;
import io.lowtide.model.Outlook;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.HostRules;
import io.lowtide.platform.PowerInspection;
import io.lowtide.platform.PowerReading;
import io.lowtide.sam.ServerManager;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.apache.avro.specific.SpecificRecord;

/** The servers that an agent watches, each with a manager. It turns readings of them into profiles and reports. */
final class ManagedServers {

    private final AgentContext context;
    private final ServerNotes notes;
    private final ServerRoster roster;
    private final Consumer<SpecificRecord> events;
    private final ServerIntroductions introductions;
    private final LoadReports reports;
    private final MeterReadings meters;
    private final Map<String, ManagedServer> servers = new LinkedHashMap<>();
    private final PowerWatch power;
    private final DuplicateGuests duplicates;
    private final ServerReview review;
    private Map<String, List<String>> duplicateGuests = Map.of();
    private Settings settings = Defaults.settings();
    private boolean hasRead;
    private boolean anyHasAnswered;

    ManagedServers(AgentContext context, Consumer<SpecificRecord> events) {
        this.context = context;
        this.events = events;
        notes = new ServerNotes(context.journal());
        roster = new ServerRoster(context, notes);
        power = new PowerWatch(context, notes);
        duplicates = new DuplicateGuests(context.platform().observer());
        review = new ServerReview(context, notes, this::gate);
        introductions = new ServerIntroductions(context, servers.values(), events);
        reports = new LoadReports(context.inventory(), servers.values());
        meters = new MeterReadings(context.platform().meter(), events);
        context.inventory().serverIds().forEach(this::server);
    }

    /** A server that is asleep when the agent starts has the sizes that it had when it was last seen. */
    private ManagedServer server(String id) {
        return servers.computeIfAbsent(id, unused -> {
            ManagedServer server = new ManagedServer(id);
            server.size = notes.size(id).orElse(context.inventory().members().getOrDefault(id, ServerSize.UNKNOWN));
            server.autostartGuests = notes.autostartGuests(id);
            server.switchable = context.platform().power().controls(id);
            server.restartDelay = context.options().live() ? ServerReview.NOT_LOOKED_AT : null;
            roster.judge(server);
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

    void reintroduce(ManagedServer server, long nowMs) {
        server.profileStale = true;
        introductions.introduce(server, settings, nowMs);
    }

    void follow(ClusterStatus status) {
        review.follow(status);
        if (status.getIntervalSeconds() != settings.getIntervalSeconds()
                || status.getReportEveryIntervals() != settings.getReportEveryIntervals()) {
            Settings next = Defaults.copy(settings);
            next.setIntervalSeconds(status.getIntervalSeconds());
            next.setReportEveryIntervals(status.getReportEveryIntervals());
            configure(next);
        }
    }

    /** For the agent whose profiles the leader hears. */
    void dropForgotten(ClusterStatus status) {
        for (ManagedServer server : roster.takeForgotten(status, servers.values())) {
            context.log().info("{} is no longer listed and the leader does not know it, so it is dropped", server.id);
            servers.remove(server.id);
            power.drop(server);
        }
    }

    /** All but those that are gone. */
    private List<ManagedServer> present() {
        return servers.values().stream().filter(server -> !server.gone).toList();
    }

    long intervalMs() {
        return 1000L * settings.getIntervalSeconds();
    }

    Set<String> ids() {
        return servers.keySet();
    }

    Collection<ManagedServer> all() {
        return servers.values();
    }

    Optional<ManagedServer> find(String serverId) {
        return Optional.ofNullable(servers.get(serverId));
    }

    LoadReports reports() {
        return reports;
    }

    /** The silent servers that their BMC shows as off, or that have no BMC and were put to sleep. */
    Set<String> knownOff() {
        return servers.values().stream()
                .filter(server -> !server.answering
                        && (server.seenOff()
                                || (server.power.state() == PowerReading.State.UNSUPPORTED
                                        && notes.putToSleep(server.id))))
                .map(server -> server.id)
                .collect(Collectors.toSet());
    }

    KeptDefinitions definitions() {
        return new KeptDefinitions(context.journal(), context.platform().observer());
    }

    ServerNotes notes() {
        return notes;
    }

    /** The servers on which a guest runs twice over, or none. */
    List<String> duplicatesOf(String guestId) {
        return duplicateGuests.getOrDefault(guestId, List.of());
    }

    /** Whether the platform has been read once. Before that no server is known, and no decision can be checked. */
    boolean hasRead() {
        return hasRead;
    }

    /** Whether the last reading showed no server, although some may be on. */
    boolean noneAnswers() {
        return servers.values().stream().noneMatch(server -> server.answering)
                && servers.values().stream().anyMatch(server -> !server.seenOff() && !server.gone);
    }

    /** A server that does not answer gets no report, so that the leader sees it fall silent. */
    AgentCore.Interval endInterval(long nowMs) {
        List<HostReading> hosts = context.platform().observer().read();
        if (context.options().live()) {
            duplicateGuests = duplicates.confirm(hosts, nowMs);
            definitions().update(hosts, notes.servers(), nowMs);
        }
        reports.beginInterval();
        noteReading(hosts, nowMs);
        boolean first = !hasRead;
        hasRead = true;
        List<ManagedServer> present = present();
        power.request(present, true, nowMs);
        collectPowerReadings(nowMs);
        if (context.options().live()) {
            power.pairAll(present, nowMs);
            review.judge(present, duplicateGuests);
            servers.values().stream()
                    .filter(server -> server.gone)
                    .forEach(server -> introductions.introduce(server, settings, nowMs));
        }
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
        meters.request(present, nowMs);
        meters.collect();
        if (first) {
            logFirstReading(hosts);
        }
        return new AgentCore.Interval(alerts, localRises, inClusterRises);
    }

    private void noteReading(List<HostReading> hosts, long nowMs) {
        Set<String> answering = new HashSet<>();
        for (HostReading host : hosts) {
            answering.add(host.id());
            noteAnswer(host, nowMs);
        }
        Map<String, HostRules> rules = context.platform().observer().rules();
        roster.update(answering, servers).forEach(this::server);
        for (ManagedServer server : servers.values()) {
            if (!answering.contains(server.id)) {
                server.profileStale |= server.answering;
                if (server.answering && shuttingDown(nowMs).contains(server.id)) {
                    notes.recordPutToSleep(server.id, true);
                }
                server.answering = false;
                server.toldToShutDownMs = null;
                server.bmc.noteLook(false, nowMs, 0);
            }
            roster.judge(server);
            if (server.gone) {
                power.drop(server);
            }
            noteRules(server, rules.getOrDefault(server.id, HostRules.NONE));
        }
    }

    /** Before the first power inspection, a server that can be switched is assumed to have no problem with that. */
    ShutdownGate gate(ManagedServer server, HostReading host) {
        return new ShutdownGate(
                host,
                server.rules,
                server.power,
                requireNonNullElse(
                        server.inspection, server.switchable ? PowerInspection.DIRECT : PowerInspection.NONE),
                server.pairing,
                this::hostOf);
    }

    Optional<String> hostOf(String guestId) {
        return servers.values().stream()
                .filter(server -> server.runs(guestId))
                .map(server -> server.id)
                .findFirst();
    }

    SecondCopies secondCopies() {
        return new SecondCopies(servers.values());
    }

    /** The BMCs are still read, since a server that sleeps through an outage must not become unwakeable unseen. */
    void noteOutage(long nowMs) {
        context.inventory().members().keySet().forEach(this::server);
        servers.values().forEach(server -> noteRules(server, server.rules));
        power.request(present(), false, nowMs);
    }

    private void noteRules(ManagedServer server, HostRules rules) {
        boolean switchable = !server.gone && context.platform().power().controls(server.id);
        server.profileStale |= switchable != server.switchable || !rules.equals(server.rules);
        server.switchable = switchable;
        server.rules = rules;
        if (rules.allocatable() != null) {
            server.size = new ServerSize(
                    rules.allocatable().cores(), rules.allocatable().memoryMib());
        }
    }

    private ManagedServer noteAnswer(HostReading host, long lookMs) {
        ManagedServer server = server(host.id());
        ServerSize size = new ServerSize(
                host.cores() > 0 ? host.cores() : server.size.cores(),
                host.memoryMib() > 0 ? host.memoryMib() : server.size.memoryMib());
        notes.recordPutToSleep(server.id, false);
        server.profileStale |= !server.answering;
        server.answering = true;
        server.toldToWakeMs = null;
        anyHasAnswered = true;
        server.bmc.noteLook(true, lookMs, context.platform().observer().lag().toMillis());
        if (!size.equals(server.size)
                || (server.host == null && notes.size(server.id).isEmpty())) {
            server.size = size;
            server.profileStale = true;
            notes.recordSize(server.id, size);
        }
        server.host = host;
        noteAutostartGuests(server, host);
        // A platform that restarts guests by itself also keeps a server that returns from starting them again.
        if (context.options().live()
                && host.listing().doubt() == null
                && context.platform().observer().ownRecovery().isEmpty()) {
            notes.recordGuests(
                    server.id,
                    host.activeGuests().stream().map(GuestReading::id).collect(Collectors.toCollection(TreeSet::new)));
        }
        return server;
    }

    private void noteAutostartGuests(ManagedServer server, HostReading host) {
        Set<String> guestIds = new TreeSet<>(host.listing().doubt() == null ? Set.of() : server.autostartGuests);
        for (GuestReading guest : host.guests()) {
            if (guest.autostart()) {
                guestIds.add(guest.id());
            }
        }
        if (!guestIds.equals(server.autostartGuests)) {
            notes.recordAutostartGuests(server.id, guestIds);
            server.autostartGuests = guestIds;
        }
    }

    private void logFirstReading(List<HostReading> hosts) {
        context.log()
                .info(
                        "Watching {} servers with {} applications",
                        hosts.size(),
                        hosts.stream()
                                .mapToInt(host -> host.activeGuests().size())
                                .sum());
        Set<String> unseen = new TreeSet<>(context.inventory().appIds());
        hosts.forEach(host -> host.guests().forEach(guest -> unseen.remove(Names.normal(guest.id()))));
        if (!unseen.isEmpty()) {
            context.log()
                    .warn(
                            "The inventory has rules for {} names that telemetry lacks, such as '{}'",
                            unseen.size(),
                            unseen.iterator().next());
        }
    }

    /** A server that does not answer is introduced only once its BMC has said whether it is off. */
    void collectPowerReadings(long nowMs) {
        meters.collect();
        for (ManagedServer server : power.collect(nowMs)) {
            // Until some server has answered, silence may only mean that the agent reaches none of them.
            if (anyHasAnswered || server.poweredOn() != null || !server.troubles.isEmpty()) {
                introductions.introduce(server, settings, nowMs);
            }
        }
    }

    /** Takes a reading that an execution has fetched, and returns what is believed of it. */
    PowerReading notePower(String serverId, PowerWatch.Request<PowerReading> request, long nowMs) {
        ManagedServer server = server(serverId);
        power.noteReading(server, request, nowMs);
        introductions.introduce(server, settings, nowMs);
        return server.power;
    }

    void noteInspection(String serverId, PowerInspection inspection, long nowMs) {
        if (context.options().live()) {
            power.pairAll(present(), Long.MIN_VALUE);
        }
        power.noteInspection(server(serverId), inspection, nowMs);
    }

    /** The servers that have lately been told to shut down and still answer. The leader does not count on them either. */
    Set<String> shuttingDown(long nowMs) {
        return servers.values().stream()
                .filter(server -> server.shuttingDown(nowMs))
                .map(server -> server.id)
                .collect(Collectors.toSet());
    }

    /** Takes a look that was had between two intervals, so that the server's manager judges by it. */
    void refresh(HostReading host, long nowMs) {
        ManagedServer server = noteAnswer(host, nowMs);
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
            server.startingGuests.remove(decision.getAppId());
        }
    }

    /** Reports a server out of turn if it has become empty, so that it can sleep without waiting for an interval. */
    void reportIfEmpty(HostReading host) {
        if (usableManager(host.id()).filter(ServerManager::vacant).isPresent()) {
            reportNow(host);
        }
    }

    void reportNow(HostReading host) {
        usableManager(host.id()).ifPresent(manager -> events.accept(reports.complete(manager.report(), host)));
    }
}
