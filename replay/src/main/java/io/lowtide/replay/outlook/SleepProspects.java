package io.lowtide.replay.outlook;

import io.lowtide.agent.Traits;
import io.lowtide.avro.AppLoad;
import io.lowtide.avro.MoveLimits;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Settings;
import io.lowtide.config.Profiles;
import io.lowtide.event.Defaults;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.planner.SleepSurvey;
import io.lowtide.platform.Duty;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.HostRules;
import io.lowtide.platform.Mobility;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Remedy;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Gathers what keeps each server on. The platform and the agent's gate name their own obstacles, since only they know
 * the remedies. The leader's rules judge all the rest.
 */
public final class SleepProspects {
    private final List<Host> hosts = new ArrayList<>();

    private record Host(
            ServerProfile profile,
            HostRules rules,
            List<GuestReading> guests,
            List<Problem> obstacles,
            double savedWatts) {
        String id() {
            return profile.getServerId();
        }
    }

    /** The guests are those that run on it. The gate's problems may repeat its duties. */
    public void add(
            String id,
            HostRules rules,
            List<GuestReading> guests,
            Optional<ServerProfile> known,
            List<Problem> ofGate) {
        ServerProfile profile = known.map(Defaults::copy).orElseGet(() -> Profiles.generic(id, 1, null));
        profile.setAsleep(false);
        profile.setKeepAwakeReason(null);
        profile.setQuorums(rules.minAwakeByQuorum());
        Stream<Problem> duties = rules.duties().stream()
                .filter(duty -> duty.term() != Duty.Term.UNTIL_JOB_ENDS)
                .map(Duty::problem);
        Stream<Problem> others = ofGate.stream()
                .filter(problem ->
                        rules.duties().stream().noneMatch(duty -> duty.problem().equals(problem)));
        hosts.add(new Host(
                profile,
                rules,
                guests,
                Stream.concat(duties, others).toList(),
                known.map(Profiles::savedWatts).orElse(0.0)));
    }

    /** The same servers, with each one's guests changed. */
    public SleepProspects with(UnaryOperator<List<GuestReading>> change) {
        SleepProspects changed = new SleepProspects();
        hosts.forEach(host -> changed.hosts.add(new Host(
                host.profile(), host.rules(), change.apply(host.guests()), host.obstacles(), host.savedWatts())));
        return changed;
    }

    /** Empty if no server has been added. */
    public Optional<SleepOutlook> under(Settings settings) {
        // One that is in few quorums leaves most room for others.
        List<Host> order = hosts.stream()
                .sorted(Comparator.comparingInt(
                                (Host host) -> host.rules().quorums().size())
                        .thenComparingDouble(host -> -host.savedWatts())
                        .thenComparing(Host::id, Comparator.reverseOrder()))
                .toList();
        SleepSurvey survey = new SleepSurvey(
                settings,
                order.stream().map(Host::profile).toList(),
                hosts.stream().collect(Collectors.toMap(Host::id, SleepProspects::guests)));
        List<Host> sleepers = new ArrayList<>();
        for (Host host : order) {
            if (obstacles(host).isEmpty() && survey.sleepIfAllowed(host.id())) {
                sleepers.add(host);
            }
        }
        return Optional.of(hosts)
                .filter(all -> !all.isEmpty())
                .map(all -> new SleepOutlook(all.stream()
                        .map(host -> new SleepOutlook.Server(
                                host.id(),
                                sleepers.contains(host) ? List.of() : reasons(host, survey),
                                host.savedWatts()))
                        .toList()));
    }

    private static List<AppLoad> guests(Host host) {
        return host.guests().stream()
                .map(guest -> {
                    Mobility mobility = guest.mobility();
                    // Claims are load, which the outlook leaves out.
                    Mobility unclaimed =
                            new Mobility(null, mobility.barredServers(), mobility.grouping(), null, Map.of(), false);
                    MoveLimits limits =
                            new MoveLimits(guest.reasonImmovable().orElse(null), mobility.barredServers(), null, null);
                    return new AppLoad(guest.id(), null, 0.0, 0.0, Traits.of(null, unclaimed), limits, null);
                })
                .toList();
    }

    /** Of the guests that cannot leave, it names one for each remedy. */
    private List<Problem> obstacles(Host host) {
        Map<Remedy, List<String>> tied = new LinkedHashMap<>();
        for (GuestReading guest : host.guests()) {
            guest.obstacleAmong(hosts.size() - 1)
                    .ifPresent(problem -> tied.computeIfAbsent(problem.remedy(), unused -> new ArrayList<>())
                            .add("its guest " + guest.id() + " cannot move: " + problem.cause()));
        }
        List<Problem> obstacles = new ArrayList<>(host.obstacles());
        tied.forEach((remedy, alike) -> obstacles.add(new Problem(
                alike.get(0) + (alike.size() == 1 ? "" : " (and " + (alike.size() - 1) + " more like it)"), remedy)));
        return obstacles;
    }

    /** Of the guests that the rules keep on it, one is named, unless the platform has named that one itself. */
    private List<Problem> reasons(Host host, SleepSurvey survey) {
        Set<String> named = host.guests().stream()
                .filter(guest -> guest.obstacleAmong(hosts.size() - 1).isPresent())
                .map(GuestReading::id)
                .collect(Collectors.toSet());
        List<Problem> reasons = obstacles(host);
        boolean anyGuest = false;
        for (Objection objection : survey.objections(host.id())) {
            boolean ofGuest = objection.subject() != null && objection.kind() != Objection.Kind.NEED;
            if (!ofGuest || !(anyGuest || named.contains(objection.subject()))) {
                reasons.add(new Problem(objection.text(), remedy(host, objection)));
                anyGuest |= ofGuest;
            }
        }
        return reasons;
    }

    private static Remedy remedy(Host host, Objection objection) {
        String subject = objection.subject();
        if (objection.kind() != Objection.Kind.NEED || subject == null) {
            return objection.kind() == Objection.Kind.ORDER ? Remedy.CHANGE_SETTING : Remedy.NONE;
        }
        HostRules.Quorum ofPlatform = host.rules().quorums().get(subject);
        if (ofPlatform != null) {
            return ofPlatform.remedy();
        }
        return subject.equals("spareServers") ? Remedy.DROP_SPARE : Remedy.CHANGE_SETTING;
    }
}
