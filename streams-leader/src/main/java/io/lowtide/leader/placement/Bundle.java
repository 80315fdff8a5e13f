package io.lowtide.leader.placement;

import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Server;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Applications that go to one server together. */
public record Bundle(List<App> apps, Load load) {
    public static Bundle of(List<App> apps) {
        Load load = Load.NONE;
        for (App app : apps) {
            load = load.plus(app.load());
        }
        return new Bundle(apps, load);
    }

    /** What stays on a server so far, with each affinity group as one bundle. */
    public static List<Bundle> on(Server server) {
        List<Bundle> bundles = new ArrayList<>();
        Map<String, List<App>> groups = new LinkedHashMap<>();
        for (App app : server.apps()) {
            String group = app.rules().affinityGroup();
            if (app.action() == null && group == null) {
                bundles.add(new Bundle(List.of(app), app.load()));
            } else if (app.action() == null) {
                groups.computeIfAbsent(group, unused -> new ArrayList<>()).add(app);
            }
        }
        groups.values().forEach(members -> bundles.add(of(members)));
        return bundles;
    }

    public String name() {
        return apps.get(0).id() + (apps.size() == 1 ? "" : " and " + (apps.size() - 1) + " more");
    }

    public double migrationSeconds() {
        double sum = 0;
        for (App app : apps) {
            sum += app.migrationSeconds();
        }
        return sum;
    }

    /** Why it cannot leave its server now, if it cannot. */
    public Optional<Hold> hold() {
        for (App app : apps) {
            if (app.rules().pinned()) {
                return Optional.of(new Hold(app.id() + " is pinned", true));
            }
        }
        for (App app : apps) {
            if (app.resting()) {
                return Optional.of(new Hold(app.id() + " is resting after its last move (restSeconds)", false));
            }
            if (!app.present()) {
                return Optional.of(new Hold(app.id() + " was missing from the last report", false));
            }
        }
        return Optional.empty();
    }

    /** What keeps a bundle where it is. A lasting hold does not pass with time. */
    public record Hold(String cause, boolean lasting) {}
}
