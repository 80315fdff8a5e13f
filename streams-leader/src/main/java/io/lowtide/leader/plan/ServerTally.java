package io.lowtide.leader.plan;

import io.lowtide.avro.PowerState;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import java.util.BitSet;
import java.util.Collection;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/** Some of a draft's servers, with their number and their CPU. It is good until the draft or the cluster next changes. */
public final class ServerTally {
    /** No quorum has this name, since it is empty. */
    private static final String TAKING_GUESTS = "";

    private final Cluster cluster;
    /** By their places in the cluster. */
    private final BitSet included;
    /** By name, the cluster's servers in each group that has been asked about. */
    private final Map<String, BitSet> groups;

    private double capacityMhz;

    private enum Members {
        PLANNED,
        REPORTING,
        GOING_OFF;

        boolean include(Draft draft, Server server) {
            return switch (this) {
                case PLANNED -> draft.willBeAwake(server) && draft.dependable(server);
                case REPORTING -> server.reporting() && draft.dependable(server);
                case GOING_OFF -> draft.emptying(server) || server.power().is(PowerState.FALLING_ASLEEP);
            };
        }
    }

    /** Keeps a round's tallies up to date, so that each plan need not visit every server. */
    private static final class Current {
        private final Draft round;
        private final ServerChanges changes;
        private final Map<Members, ServerTally> tallies = new EnumMap<>(Members.class);

        Current(Draft round) {
            this.round = round;
            changes = new ServerChanges(round);
        }

        ServerTally get(Members wanted) {
            Collection<Server> changed = changes.next();
            tallies.forEach((members, tally) -> tally.update(changed, server -> members.include(round, server)));
            return tallies.computeIfAbsent(
                    wanted,
                    members -> new ServerTally(round.cluster())
                            .update(round.cluster().servers(), server -> members.include(round, server)));
        }
    }

    private ServerTally(Cluster cluster) {
        this.cluster = cluster;
        included = new BitSet();
        groups = new HashMap<>();
    }

    private ServerTally(ServerTally other) {
        cluster = other.cluster;
        included = (BitSet) other.included.clone();
        groups = other.groups;

        capacityMhz = other.capacityMhz;
    }

    /** Those that can be counted on, and are known to be awake. */
    public static ServerTally reporting(Draft draft) {
        return of(draft, Members.REPORTING);
    }

    /** Those that can be counted on, and are awake or about to be. */
    public static ServerTally planned(Draft draft) {
        return of(draft, Members.PLANNED);
    }

    /** Those that are being emptied or shut down. */
    public static ServerTally goingOff(Draft draft) {
        return of(draft, Members.GOING_OFF);
    }

    private static ServerTally of(Draft draft, Members members) {
        return draft.shared(Current.class, Current::new)
                .get(members)
                .changed(draft.touchedInForks(), server -> members.include(draft, server));
    }

    public ServerTally with(Server server) {
        return changed(List.of(server), unused -> true);
    }

    public ServerTally without(Server server) {
        return changed(List.of(server), unused -> false);
    }

    private ServerTally changed(Collection<Server> servers, Predicate<Server> belongs) {
        return servers.stream().allMatch(server -> belongs.test(server) == included.get(cluster.indexOf(server)))
                ? this
                : new ServerTally(this).update(servers, belongs);
    }

    private ServerTally update(Collection<Server> servers, Predicate<Server> belongs) {
        for (Server server : servers) {
            int index = cluster.indexOf(server);
            if (belongs.test(server) != included.get(index)) {
                included.flip(index);
                int sign = included.get(index) ? 1 : -1;
                capacityMhz += sign * server.spec().offeredMhz();
            }
        }
        return this;
    }

    public int count() {
        return included.cardinality();
    }

    public boolean includes(Server server) {
        return included.get(cluster.indexOf(server));
    }

    /** Those that applications may be given to. */
    public int countTakingGuests() {
        return count(TAKING_GUESTS, server -> server.spec().takesGuests());
    }

    /** Those in a group. A name must stand for one group throughout a round, since the group's members are kept under it. */
    public int count(String name, Predicate<Server> includes) {
        BitSet both = (BitSet) included.clone();
        both.and(groups.computeIfAbsent(
                name,
                unused -> cluster.servers().stream()
                        .filter(includes)
                        .mapToInt(cluster::indexOf)
                        .collect(BitSet::new, BitSet::set, BitSet::or)));
        return both.cardinality();
    }

    /** At full speed, and of those that take guests. */
    public double capacityMhz() {
        return capacityMhz;
    }
}
