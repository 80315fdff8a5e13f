package io.lowtide.leader.plan;

import io.lowtide.avro.PowerState;
import io.lowtide.leader.state.Server;
import java.util.Collection;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** Some of a draft's servers, with their number and their CPU. It is good until the draft or the cluster next changes. */
public final class ServerTally {
    private final Set<Server> base;

    /** By name, the groups that have been asked about, each with its members in the base. */
    private final Map<String, Group> groups;

    /** The servers that are members although the base lacks them, or the other way round. A copy thus costs little. */
    private final Set<Server> exceptions;

    /** How many members have each capacity, largest first. */
    private final NavigableMap<Double, Integer> sizes;

    private int count;
    private double capacityMhz;

    private record Group(Predicate<Server> includes, Set<Server> members) {}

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
            tallies.forEach((members, tally) -> tally.recountBase(changed, members, round));
            return tallies.computeIfAbsent(wanted, members -> {
                ServerTally tally = new ServerTally();
                tally.recountBase(round.cluster().servers(), members, round);
                return tally;
            });
        }
    }

    private ServerTally() {
        base = new HashSet<>();
        groups = new HashMap<>();
        exceptions = Set.of();
        sizes = new TreeMap<>(Comparator.reverseOrder());
    }

    private ServerTally(ServerTally other) {
        base = other.base;
        groups = other.groups;
        exceptions = new HashSet<>(other.exceptions);
        sizes = new TreeMap<>(other.sizes);
        count = other.count;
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
        ServerTally result = this;
        for (Server server : servers) {
            if (belongs.test(server) != result.contains(server)) {
                result = result == this ? new ServerTally(this) : result;
                result.add(server, result.contains(server) ? -1 : 1);
                if (!result.exceptions.remove(server)) {
                    result.exceptions.add(server);
                }
            }
        }
        return result;
    }

    private void recountBase(Collection<Server> servers, Members members, Draft round) {
        for (Server server : servers) {
            boolean belongs = members.include(round, server);
            if (belongs ? base.add(server) : base.remove(server)) {
                add(server, belongs ? 1 : -1);
                groups.values().forEach(group -> group.members().remove(server));
                groups.values().stream()
                        .filter(group -> belongs && group.includes().test(server))
                        .forEach(group -> group.members().add(server));
            }
        }
    }

    private void add(Server server, int sign) {
        count += sign;
        capacityMhz += sign * server.spec().fullCapacityMhz();
        sizes.merge(server.spec().fullCapacityMhz(), sign, Integer::sum);
    }

    private boolean contains(Server server) {
        return base.contains(server) != exceptions.contains(server);
    }

    public int count() {
        return count;
    }

    /** Those in a group. A name must stand for one group throughout a round, since the group's members are kept under it. */
    public int count(String name, Predicate<Server> includes) {
        Group group = groups.computeIfAbsent(
                name,
                unused -> new Group(
                        includes, base.stream().filter(includes).collect(Collectors.toCollection(HashSet::new))));
        return group.members().size()
                + exceptions.stream()
                        .filter(includes)
                        .mapToInt(server -> base.contains(server) ? -1 : 1)
                        .sum();
    }

    /** Their capacity at full speed, less that of so many of the largest. */
    public double capacityMhzWithoutLargest(int largest) {
        double leftMhz = capacityMhz;
        int wanted = largest;
        for (Map.Entry<Double, Integer> size : sizes.entrySet()) {
            if (wanted == 0) {
                break;
            }
            int taken = Math.min(wanted, size.getValue());
            leftMhz -= taken * size.getKey();
            wanted -= taken;
        }
        return leftMhz;
    }
}
