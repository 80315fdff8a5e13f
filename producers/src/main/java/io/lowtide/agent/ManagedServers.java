package io.lowtide.agent;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.ApplicationStopped;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Settings;
import io.lowtide.config.Inventory;
import io.lowtide.event.Defaults;
import io.lowtide.platform.HostReading;
import io.lowtide.sam.ServerManager;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A manager for each server that the agent watches. Thread-safe. */
final class ManagedServers {
    private static final Logger LOG = LoggerFactory.getLogger(ManagedServers.class);
    /** A leader may have forgotten a server, so it is told again. */
    private static final long REINTRODUCE_MS = Duration.ofMinutes(10).toMillis();

    private final Inventory inventory;
    private final MissingAppTracker missingApps = new MissingAppTracker();
    private final Map<String, Member> members = new HashMap<>();
    private final Set<String> unsized = new HashSet<>();
    private final Map<String, Integer> frequencies;
    private Settings settings = Defaults.settings();
    private boolean begun;

    private static final class Member {
        final ServerManager manager;
        ServerProfile profile;
        long introducedMs;
        /** When a command put it to sleep, if it has answered ever since; else -1. */
        long sleptMs = -1;

        Member(ServerProfile profile, Settings settings) {
            this.profile = profile;
            manager = new ServerManager(profile, settings);
        }
    }

    /** The frequencies are those that commands have set, by server. */
    ManagedServers(Inventory inventory, Map<String, Integer> frequencies) {
        this.inventory = inventory;
        this.frequencies = Map.copyOf(frequencies);
    }

    synchronized void follow(ClusterStatus status) {
        settings = Defaults.copy(settings);
        settings.setIntervalSeconds(status.getIntervalSeconds());
        settings.setReportEveryIntervals(status.getReportEveryIntervals());
    }

    synchronized long intervalMs() {
        return 1000L * settings.getIntervalSeconds();
    }

    /** The events of one interval. A server that did not answer has none, so that the leader sees it fall silent. */
    synchronized List<SpecificRecord> cycle(List<HostReading> reading, long nowMs) {
        List<SpecificRecord> events = new ArrayList<>();
        List<SpecificRecord> alerts = new ArrayList<>();
        Set<String> answered = reading.stream().map(HostReading::id).collect(Collectors.toSet());
        members.forEach((id, member) -> member.sleptMs = answered.contains(id) ? member.sleptMs : -1);
        for (HostReading host :
                missingApps.complete(reading, nowMs, appId -> events.add(new ApplicationStopped(appId)))) {
            Member member = enrol(host, false, nowMs, events);
            // Prometheus keeps serving a stopped server's last sample for five minutes, so ignore it.
            if (member == null
                    || (member.sleptMs >= 0
                            && nowMs - member.sleptMs < MissingAppTracker.GRACE_MS
                            && host.apps().isEmpty())) {
                continue;
            }
            member.sleptMs = nowMs - member.sleptMs < MissingAppTracker.GRACE_MS ? member.sleptMs : -1;
            double coreMhz = inventory.coreMhz(host.id(), host.cores());
            List<AppLoad> samples = host.apps().stream()
                    .map(usage -> inventory.load(
                            usage.id(),
                            usage.usedCores() == null
                                    ? null
                                    : usage.usedCores() * coreMhz * member.manager.performanceShare(),
                            usage.cores() * coreMhz,
                            usage.memoryMib()))
                    .toList();
            ServerManager.Cycle cycle = member.manager.cycle(nowMs, samples, null);
            cycle.report().ifPresent(events::add);
            cycle.alert().ifPresent(alerts::add);
        }
        if (!begun) {
            inventory.serverIds().stream()
                    .filter(id -> !answered.contains(id))
                    .forEach(id -> enrol(new HostReading(id, 0, 0, List.of()), true, nowMs, events));
            LOG.info(
                    "Watching {} servers with {} applications",
                    answered.size(),
                    reading.stream().mapToInt(host -> host.apps().size()).sum());
            Set<String> unseen = new TreeSet<>(inventory.appIds());
            reading.forEach(host -> host.apps().forEach(app -> unseen.remove(app.id())));
            if (!unseen.isEmpty()) {
                LOG.warn(
                        "The inventory has rules for {} names that telemetry lacks, such as '{}'",
                        unseen.size(),
                        unseen.iterator().next());
            }
            begun = true;
        }
        events.addAll(alerts);
        return events;
    }

    private @Nullable Member enrol(HostReading host, boolean asleep, long nowMs, List<SpecificRecord> events) {
        Member member = members.get(host.id());
        ServerProfile profile = inventory
                .profile(host.id(), host.cores(), host.memoryMib())
                .orElse(member == null ? null : member.profile);
        if (profile == null) {
            if (unsized.add(host.id())) {
                LOG.warn("{} is left out until its capacity is known; give its cpu_mhz in --servers", host.id());
            }
            return null;
        }
        profile.setAsleep(asleep);
        // A gap in the telemetry of its size must not lift the limit on its memory.
        if (member != null && profile.getMemoryMib() == null) {
            profile.setMemoryMib(member.profile.getMemoryMib());
        }
        boolean news =
                member == null || !member.profile.equals(profile) || nowMs - member.introducedMs >= REINTRODUCE_MS;
        if (member == null) {
            member = new Member(profile, settings);
            member.manager.setFrequency(frequencies.getOrDefault(host.id(), 0));
            members.put(host.id(), member);
        }
        member.profile = profile;
        member.manager.update(profile, settings);
        if (news) {
            member.introducedMs = nowMs;
            events.add(profile);
        }
        return member;
    }

    /** Reserves room for a decision, or says why it must not be run. The reading must be fresh. */
    synchronized Optional<String> admit(Decision decision, List<HostReading> reading, long nowMs) {
        if (decision.getKind() == DecisionKind.WAKE) {
            return Optional.empty();
        }
        Map<String, HostReading> hosts =
                reading.stream().collect(Collectors.toMap(HostReading::id, host -> host, (one, other) -> one));
        Member member = members.get(decision.getServerId());
        HostReading host = hosts.get(decision.getServerId());
        if (member == null || host == null || member.sleptMs >= 0) {
            return Optional.of(decision.getServerId() + " does not answer");
        }
        String appId = decision.getKind() == DecisionKind.SCALE_IN ? decision.getReplicaId() : decision.getAppId();
        HostReading source = hosts.get(decision.getSourceServerId());
        if (decision.getSourceServerId() != null && (source == null || !source.holds(appId))) {
            return Optional.of(appId + " is not on " + decision.getSourceServerId());
        }
        if (decision.getKind() == DecisionKind.ADMIT && reading.stream().anyMatch(any -> any.holds(appId))) {
            return Optional.of(appId + " runs already");
        }
        if (decision.getKind() == DecisionKind.SLEEP && !host.apps().isEmpty()) {
            return Optional.of(host.id() + " holds " + host.apps().get(0).id());
        }
        Optional<String> refusal = member.manager.refusal(decision);
        if (refusal.isEmpty()) {
            member.manager.accept(decision);
            // From here on nothing may be sent its way, even while the command still runs.
            member.sleptMs = decision.getKind() == DecisionKind.SLEEP ? nowMs : member.sleptMs;
        }
        return refusal;
    }

    synchronized void end(Decision decision, boolean done, long nowMs) {
        Member member = members.get(decision.getServerId());
        if (member == null) {
            return;
        }
        member.manager.end(decision, done);
        String arriving = ServerManager.arrivingId(decision);
        if (done && arriving != null) {
            missingApps.promise(requireNonNull(decision.getServerId()), arriving, decision.getMemoryMib(), nowMs);
        }
        if (done && decision.getKind() == DecisionKind.SCALE_IN) {
            missingApps.forget(requireNonNull(decision.getReplicaId()));
        }
        if (decision.getKind() == DecisionKind.SLEEP || decision.getKind() == DecisionKind.WAKE) {
            member.sleptMs = done && decision.getKind() == DecisionKind.SLEEP ? nowMs : -1;
        }
    }
}
