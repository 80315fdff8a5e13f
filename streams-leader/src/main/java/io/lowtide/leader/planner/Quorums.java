package io.lowtide.leader.planner;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.Quorum;
import io.lowtide.avro.Settings;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** Counts the awake members of each group of which some must stay awake, from the settings and from the profiles. */
final class Quorums {
    private final Map<String, Quorum> configured;
    private final Map<Group, Integer> awake = new HashMap<>();

    /** Servers' profiles may disagree for a moment on a group's number, so that is looked up by server. */
    private record Group(String name, boolean configured) {}

    Quorums(Settings settings) {
        configured = new TreeMap<>(requireNonNullElse(settings.getQuorums(), Map.of()));
    }

    /** Each of its groups, with how many members must stay awake. */
    private Map<Group, Integer> groupsOf(Server server, boolean bare) {
        Map<String, Integer> reported = server.spec().profile().getQuorums();
        if (reported == null && configured.isEmpty()) {
            return Map.of();
        }
        Map<Group, Integer> groups = new LinkedHashMap<>();
        configured.forEach((name, quorum) -> {
            if (quorum.getServers().isEmpty() || quorum.getServers().contains(server.id())) {
                groups.put(new Group(name, true), quorum.getMinAwake());
            }
        });
        if (reported != null) {
            Map<String, Integer> lower =
                    bare ? requireNonNullElse(server.spec().profile().getBareQuorums(), Map.of()) : Map.of();
            new TreeMap<>(reported)
                    .forEach((name, least) -> groups.put(new Group(name, false), lower.getOrDefault(name, least)));
        }
        return groups;
    }

    void count(Server server, int change) {
        groupsOf(server, false).keySet().forEach(group -> awake.merge(group, change, Integer::sum));
    }

    /** The first of a server's groups that has too few awake, as a clause. A bare quorum goes without its spare member. */
    Optional<String> shortfall(Server server, boolean bare) {
        for (Map.Entry<Group, Integer> group : groupsOf(server, bare).entrySet()) {
            if (awake.getOrDefault(group.getKey(), 0) < group.getValue()) {
                return Optional.of("the quorum '" + group.getKey().name() + "' would have fewer than "
                        + Units.count(group.getValue(), "server") + " awake");
            }
        }
        return Optional.empty();
    }
}
