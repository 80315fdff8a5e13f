package io.lowtide.leader.failover;

import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Resource;
import io.lowtide.leader.state.Resources;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * What restarts on one server: an application, or an affinity group.
 *
 * @param restricted more than its size decides where it may go
 */
record RestartUnit(List<App> apps, Room needs, boolean restricted) {
    /** A pinned application is not to run elsewhere, and is left out. */
    static List<RestartUnit> allOf(List<App> lost, CpuDemand demand) {
        List<RestartUnit> units = new ArrayList<>(lost.size());
        Map<String, List<App>> groups = new LinkedHashMap<>();
        for (App app : lost) {
            String group = app.rules().affinityGroup();
            if (app.rules().pinned()) {
                continue;
            }
            if (group == null) {
                units.add(of(List.of(app), demand));
            } else {
                groups.computeIfAbsent(group, unused -> new ArrayList<>()).add(app);
            }
        }
        groups.values().forEach(group -> units.add(of(group, demand)));
        return units;
    }

    private static RestartUnit of(List<App> apps, CpuDemand demand) {
        boolean restricted = false;
        double cpuMhz = 0;
        for (App app : apps) {
            cpuMhz += demand.mhz(app);
            restricted |= app.rules().restrictsPlace()
                    || app.mobility().moveLimits() != null
                    || !app.claims().isEmpty()
                    || app.keepsApart();
        }
        return new RestartUnit(apps, new Room(Resources.neededBy(apps), cpuMhz), restricted);
    }

    double memoryMib() {
        return needs.resources().get(Resource.PROMISED_MEMORY);
    }

    double cpuMhz() {
        return needs.cpuMhz();
    }

    /** Whether the two could change places anywhere. */
    boolean isLike(RestartUnit other) {
        return !restricted
                && !other.restricted
                && needs.covers(other.needs)
                && other.needs.covers(needs)
                && apps.get(0).sizeMhz() == other.apps.get(0).sizeMhz();
    }
}
