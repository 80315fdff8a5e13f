package io.lowtide.agent.gate;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.Quorum;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.ServerRules;
import io.lowtide.avro.Settings;
import io.lowtide.config.Profiles;
import io.lowtide.platform.Duty;
import io.lowtide.platform.GeneralRemedy;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.HostRules;
import io.lowtide.platform.Problem;
import io.lowtide.platform.SleepOutlook;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;

/** Gathers what keeps each server on, from the platform, the gate and the settings, for doctor and the what-if. */
public final class SleepProspects {
    private final List<Function<Settings, SleepOutlook.Server>> servers = new ArrayList<>();

    /** The guests are those that run on the server. The gate's problems may repeat the server's duties. */
    public void add(
            String id,
            HostRules rules,
            List<GuestReading> guests,
            Optional<ServerProfile> profile,
            List<Problem> ofGate) {
        servers.add(settings -> server(id, rules, guests, profile, ofGate, settings));
    }

    /** Empty if no server has been added. */
    public Optional<SleepOutlook> under(Settings settings) {
        return servers.isEmpty()
                ? Optional.empty()
                : Optional.of(new SleepOutlook(
                        servers.stream().map(server -> server.apply(settings)).toList(),
                        settings.getMinAwakeServers(),
                        settings.getSpareServers()));
    }

    private static SleepOutlook.Server server(
            String id,
            HostRules rules,
            List<GuestReading> guests,
            Optional<ServerProfile> profile,
            List<Problem> ofGate,
            Settings settings) {
        List<Problem> obstacles = new ArrayList<>(rules.duties().stream()
                .filter(duty -> duty.term() != Duty.Term.UNTIL_JOB_ENDS)
                .map(Duty::problem)
                .toList());
        ofGate.stream()
                .filter(problem ->
                        rules.duties().stream().noneMatch(duty -> duty.problem().equals(problem)))
                .forEach(obstacles::add);
        ServerRules set = settings.getServers().getOrDefault(id, new ServerRules());
        if (set.getNeverSleep() || profile.filter(ServerProfile::getNeverSleep).isPresent()) {
            obstacles.add(new Problem("it is set never to sleep", GeneralRemedy.CHANGE_SETTING));
        }
        if (set.getDuty() != null) {
            obstacles.add(new Problem("you have given it a duty: " + set.getDuty(), GeneralRemedy.CHANGE_SETTING));
        }
        guests.stream()
                .filter(guest -> settings.getApplications().containsKey(guest.id())
                        && requireNonNull(settings.getApplications().get(guest.id()))
                                .getPinned())
                .findFirst()
                .ifPresent(guest -> obstacles.add(
                        new Problem("its guest " + guest.id() + " is pinned", GeneralRemedy.CHANGE_SETTING)));
        Map<String, HostRules.Quorum> quorums = new TreeMap<>(rules.quorums());
        requireNonNullElse(settings.getQuorums(), Map.<String, Quorum>of()).forEach((name, quorum) -> {
            if (quorum.getServers().isEmpty() || quorum.getServers().contains(id)) {
                quorums.put(
                        "quorums." + name, new HostRules.Quorum(quorum.getMinAwake(), GeneralRemedy.CHANGE_SETTING));
            }
        });
        return new SleepOutlook.Server(
                id,
                obstacles,
                guests,
                quorums,
                profile.map(Profiles::savedWatts).orElse(0.0));
    }
}
