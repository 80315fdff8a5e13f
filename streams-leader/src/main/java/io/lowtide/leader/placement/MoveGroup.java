package io.lowtide.leader.placement;

import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Resource;
import io.lowtide.leader.state.Resources;
import io.lowtide.leader.state.Server;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Applications that go to one server together. */
public record MoveGroup(List<App> apps, Load load, Resources needs) {
    public static MoveGroup of(List<App> apps) {
        Load load = Load.NONE;
        for (App app : apps) {
            load = load.plus(app.load());
        }
        return new MoveGroup(apps, load, Resources.neededBy(apps));
    }

    /** The memory that they are promised. */
    public double memoryMib() {
        return needs.get(Resource.PROMISED_MEMORY);
    }

    /** The applications of a server that are not leaving it, with each affinity group as one. */
    public static List<MoveGroup> on(Server server) {
        List<MoveGroup> groups = new ArrayList<>();
        Map<String, List<App>> affinityGroups = new LinkedHashMap<>();
        for (App app : server.apps()) {
            String name = app.rules().affinityGroup();
            if (!app.hasLiveAction() && name == null) {
                groups.add(of(List.of(app)));
            } else if (!app.hasLiveAction()) {
                affinityGroups
                        .computeIfAbsent(name, unused -> new ArrayList<>())
                        .add(app);
            }
        }
        affinityGroups.values().forEach(members -> groups.add(of(members)));
        return groups;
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

    /** Why it cannot leave its server now, if it cannot. */
    public Optional<Obstacle> obstacle() {
        return obstacle(false);
    }

    /** The same for a move that may cut a rest short. */
    public Optional<Obstacle> obstacle(boolean urgent) {
        Obstacle passing = null;
        for (App app : apps) {
            String lasting = lastingObstacle(app);
            if (lasting != null) {
                return Optional.of(new Obstacle(app.id() + lasting, true));
            }
            String cause = passing == null ? passingObstacle(app, urgent) : null;
            passing = cause == null ? passing : new Obstacle(app.id() + cause, false);
        }
        return Optional.ofNullable(passing);
    }

    /** Whether nothing keeps any of a server's groups where it is. */
    public static boolean allMayLeave(Server server) {
        if (server.load().allFreeToMove()) {
            return true;
        }
        for (App app : server.apps()) {
            if (!app.hasLiveAction() && (lastingObstacle(app) != null || passingObstacle(app, false) != null)) {
                return false;
            }
        }
        return true;
    }

    /** This and the next give the words that follow the application's name. */
    private static @Nullable String lastingObstacle(App app) {
        if (app.rules().pinned()) {
            return " is pinned";
        }
        return app.mobility().mayBeImmovable()
                ? app.mobility()
                        .reasonImmovable()
                        .or(() -> app.moveFailures().reasonStuck())
                        .map(cause -> " cannot move: " + cause)
                        .orElse(null)
                : null;
    }

    private static @Nullable String passingObstacle(App app, boolean urgent) {
        if (app.moveFailures().awaitsRetry() || (app.action() != null && !app.hasLiveAction())) {
            return " waits for another try after a move that did not succeed";
        }
        if (!urgent && app.residence().resting()) {
            return " is resting after its last move (restSeconds)";
        }
        return app.residence().inLastReport() ? null : " was missing from the last report";
    }

    /** What keeps a group where it is. A lasting one does not pass with time. */
    public record Obstacle(String cause, boolean lasting) {}

    /** Those that have a replica of the disks of one of its applications. */
    List<Server> replicasAmong(List<Server> servers) {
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

    boolean isOn(Server server) {
        for (App app : apps) {
            if (app.host() == server) {
                return true;
            }
        }
        return false;
    }

    /** Whether a move of one of its applications to this server has lately failed. */
    boolean avoids(Server server) {
        for (App app : apps) {
            if (app.moveFailures().avoids(server.id())) {
                return true;
            }
        }
        return false;
    }
}
