package io.lowtide.leader.state;

import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.ServerRules;
import io.lowtide.model.Units;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A reason to keep a server on whatever the load. Every setting, command and report that asks for this becomes one here.
 *
 * @param reason a clause
 * @param end words that begin with "until", or null if it lasts for as long as its reason holds
 */
public record KeepOn(String reason, @Nullable String end) {
    /** The first reason for which the server is needed on, and is woken if it sleeps. */
    static Optional<KeepOn> needed(Cluster cluster, Server server) {
        ServerProfile profile = server.spec().profile();
        ServerRules rules = cluster.settings().getServers().get(server.id());
        // The operator's own word comes first, since no remedy for another reason would change anything.
        if (rules != null && rules.getDuty() != null) {
            return whileItHolds("it has a duty: " + rules.getDuty());
        }
        if (profile.getNeverSleep() || (rules != null && rules.getNeverSleep())) {
            return whileItHolds("it never sleeps (neverSleep)");
        }
        if (profile.getKeepAwakeReason() != null) {
            return whileItHolds(profile.getKeepAwakeReason());
        }
        return rules != null && cluster.inAwakeHours(server.id(), profile.getWakeMs())
                ? whileItHolds("these are its hours awake (awakeHours)")
                : byCommand(cluster, server);
    }

    /** An operator has woken the server, or has rejected its sleep. */
    public static Optional<KeepOn> byCommand(Cluster cluster, Server server) {
        return cluster.overrides()
                .keptAwake(server.id())
                .map(kept -> new KeepOn(
                        kept.getCause(),
                        "until "
                                + Units.time(
                                        kept.getUntilMs(), cluster.calendar().zone()) + ", or until 'lowtide clear "
                                + server.id() + "'"));
    }

    /** Also the reasons that stop a shutdown, but wake nothing. */
    static Optional<KeepOn> any(Cluster cluster, Server server) {
        return needed(cluster, server)
                .or(() -> server.hold()
                        .cause()
                        .map(cause -> new KeepOn(cause, server.hold().describeEnd())))
                .or(() -> cluster.maintenance().isNeededSoon(server.id())
                        ? whileItHolds("the maintenance needs it")
                        : Optional.empty());
    }

    private static Optional<KeepOn> whileItHolds(String reason) {
        return Optional.of(new KeepOn(reason, null));
    }

    public String describe() {
        return end == null ? reason : reason + ", so it stays on " + end;
    }
}
