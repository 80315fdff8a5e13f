package io.lowtide.leader.plan;

import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Resource;
import io.lowtide.leader.state.Resources;
import io.lowtide.leader.state.Server;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Applications that go to one server together. */
public record MoveGroup(List<App> apps, Load load, Resources needs) {
    public static MoveGroup of(List<App> apps) {
        return new MoveGroup(apps, Load.NONE.plusAll(apps), Resources.neededBy(apps));
    }

    /** The memory that they are promised. */
    public double memoryMib() {
        return needs.get(Resource.PROMISED_MEMORY);
    }

    /** The applications of a server that are not leaving it, with each affinity group as one, unless it gives way. */
    public static List<MoveGroup> on(Draft draft, Server server) {
        List<MoveGroup> groups = new ArrayList<>();
        Map<String, List<App>> affinityGroups = new LinkedHashMap<>();
        for (App app : server.apps()) {
            String name =
                    draft.givesWay() ? app.rules().affinityGroup() : app.rules().anyAffinityGroup();
            if (draft.busy(app)) {
                continue;
            }
            if (name == null) {
                groups.add(of(List.of(app)));
            } else {
                affinityGroups
                        .computeIfAbsent(name, unused -> new ArrayList<>())
                        .add(app);
            }
        }
        affinityGroups.values().forEach(members -> groups.add(of(members)));
        return groups;
    }

    public boolean hasPreferences() {
        return apps.stream().anyMatch(app -> app.rules().hasPreferences());
    }

    public String name() {
        return apps.get(0).id() + (apps.size() == 1 ? "" : " and " + (apps.size() - 1) + " more");
    }

    public double migrationSeconds() {
        double sum = 0;
        for (App app : apps) {
            sum += app.mobility().migrationSeconds();
        }
        return sum;
    }

    /** Those of the servers that have a replica of the disks of one of its applications. */
    public List<Server> replicasAmong(List<Server> servers) {
        for (App app : apps) {
            if (app.mobility().localDisks() != null) {
                return servers.stream()
                        .filter(server -> apps.stream()
                                .anyMatch(member -> member.mobility().hasReplicaOn(server)))
                        .toList();
            }
        }
        return List.of();
    }

    public boolean isOn(Server server) {
        for (App app : apps) {
            if (app.host() == server) {
                return true;
            }
        }
        return false;
    }
}
