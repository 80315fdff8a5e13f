package io.lowtide.platform;

import io.lowtide.model.Units;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Says how many servers could sleep as things are, whatever the load. For each of the others it gives every reason, and
 * what would lift it.
 */
public final class SleepOutlook {
    private static final double KWH_A_YEAR_PER_WATT = 8.766;

    private static final String GUEST = "guest ";

    private final List<Server> servers;
    private final int leastAwake;
    private final Set<String> sleepers = new TreeSet<>();

    /**
     * One server of the cluster.
     *
     * @param obstacles what keeps it on, besides its quorums
     * @param guests those that run on it, which is none if it is off
     * @param savedWatts what it draws idle, less what it draws asleep
     */
    public record Server(
            String id,
            List<Problem> obstacles,
            List<GuestReading> guests,
            Map<String, HostRules.Quorum> quorums,
            double savedWatts) {}

    /** The two numbers are those of the settings of the same names. */
    public SleepOutlook(List<Server> given, int minAwakeServers, int spareServers) {
        Map<Set<String>, String> places = placesOfGuests(given);
        servers = given.stream()
                .map(server -> complete(server, given.size() - 1, places, spareServers))
                .toList();
        leastAwake = Math.max(minAwakeServers, spareServers + 1);
        // A server that is in few quorums is the best to put to sleep, since it blocks the fewest others.
        servers.stream()
                .sorted(Comparator.comparingInt(
                                (Server server) -> server.quorums().size())
                        .thenComparingDouble(server -> -server.savedWatts())
                        .thenComparing(Server::id, Comparator.reverseOrder()))
                .forEach(server -> {
                    if (reasons(server).isEmpty()) {
                        sleepers.add(server.id());
                    }
                });
    }

    /** Each set of servers that some guests are confined to, with the first of those guests. */
    private static Map<Set<String>, String> placesOfGuests(List<Server> servers) {
        Map<Set<String>, String> places = new LinkedHashMap<>();
        for (Server server : servers) {
            for (GuestReading guest : server.guests()) {
                Set<String> barred = guest.mobility().barredServers().keySet();
                if (!barred.isEmpty() && guest.obstacleAmong(servers.size() - 1).isEmpty()) {
                    places.putIfAbsent(
                            servers.stream()
                                    .map(Server::id)
                                    .filter(id -> !barred.contains(id))
                                    .collect(Collectors.toSet()),
                            guest.id());
                }
            }
        }
        return places;
    }

    /** Adds the obstacles that guests cause. A guest confined to some servers needs one of them awake, plus the spares. */
    private static Server complete(Server server, int otherServers, Map<Set<String>, String> places, int spareServers) {
        Map<String, HostRules.Quorum> quorums = new TreeMap<>(server.quorums());
        places.forEach((ids, guestId) -> {
            if (ids.contains(server.id())) {
                quorums.put(
                        GUEST + guestId,
                        new HostRules.Quorum(
                                Math.min(ids.size(), spareServers + 1),
                                spareServers == 0 ? GeneralRemedy.NONE : GeneralRemedy.DROP_SPARE));
            }
        });
        return new Server(
                server.id(),
                Stream.concat(server.obstacles().stream(), tiedGuests(server.guests(), otherServers).stream())
                        .toList(),
                server.guests(),
                quorums,
                server.savedWatts());
    }

    /** The problems of the guests that cannot leave, with one example for each remedy. */
    private static List<Problem> tiedGuests(List<GuestReading> guests, int otherServers) {
        List<Problem> obstacles = new ArrayList<>();
        Map<Remedy, List<Problem>> byRemedy = new LinkedHashMap<>();
        for (GuestReading guest : guests) {
            guest.obstacleAmong(otherServers)
                    .ifPresent(problem -> byRemedy.computeIfAbsent(problem.remedy(), unused -> new ArrayList<>())
                            .add(new Problem(
                                    "its guest " + guest.id() + " cannot move: " + problem.cause(), problem.remedy())));
        }
        byRemedy.forEach((remedy, alike) -> obstacles.add(new Problem(
                alike.get(0).cause() + (alike.size() == 1 ? "" : " (and " + (alike.size() - 1) + " more like it)"),
                remedy)));
        return obstacles;
    }

    /** Why a server must stay on while the chosen servers sleep. */
    private List<Problem> reasons(Server server) {
        List<Problem> reasons = new ArrayList<>(server.obstacles());
        Set<List<Server>> named = new HashSet<>();
        new TreeMap<>(server.quorums()).forEach((name, quorum) -> {
            List<Server> members = servers.stream()
                    .filter(other -> other.quorums().containsKey(name))
                    .toList();
            // Of several quorums that hold the same servers back, one is enough to name.
            if (members.stream().filter(other -> !sleepers.contains(other.id())).count() <= quorum.minAwake()
                    && named.add(members)) {
                reasons.add(new Problem(
                        name.startsWith(GUEST)
                                ? name + " can run only on "
                                        + Units.names(
                                                members.stream().map(Server::id).toList())
                                        + (quorum.minAwake() == 1
                                                ? ", so one of those stays awake"
                                                : ", and needs a spare among them")
                                : "the quorum '" + name + "' needs " + quorum.minAwake() + " of its "
                                        + Units.count(members.size(), "server") + " awake",
                        quorum.remedy()));
            }
        });
        if (reasons.isEmpty() && servers.size() - sleepers.size() <= leastAwake) {
            reasons.add(new Problem(Units.count(leastAwake, "server") + " must stay awake for the guests"
                    + (leastAwake > 1 ? " (spareServers, minAwakeServers)" : "")));
        }
        return reasons;
    }

    public boolean anyCanSleep() {
        return !sleepers.isEmpty();
    }

    /** A sentence on the whole cluster. */
    public String headline() {
        if (anyCanSleep()) {
            double watts = servers.stream()
                    .filter(server -> sleepers.contains(server.id()))
                    .mapToDouble(Server::savedWatts)
                    .sum();
            return "As things are, " + sleepers.size() + " of " + Units.count(servers.size(), "server")
                    + " could sleep when the load allows, such as " + Units.names(List.copyOf(sleepers))
                    + ". That would save " + saving(watts) + ".";
        }
        return "As things are, no server can sleep"
                + (servers.stream()
                                .allMatch(server -> hopeless(server.obstacles()).isPresent())
                        ? ", and no setting changes that."
                        : ".");
    }

    private static Optional<Problem> hopeless(List<Problem> reasons) {
        return reasons.stream()
                .filter(reason -> reason.remedy() == GeneralRemedy.NOTHING_HELPS)
                .findFirst();
    }

    /** Indented lines on the servers that stay on. Those with the same reasons are named together. */
    public List<String> details() {
        Map<List<Problem>, List<Server>> byReasons = new LinkedHashMap<>();
        for (Server server : servers) {
            if (!sleepers.contains(server.id())) {
                List<Problem> reasons = reasons(server);
                byReasons
                        .computeIfAbsent(hopeless(reasons).map(List::of).orElse(reasons), unused -> new ArrayList<>())
                        .add(server);
            }
        }
        List<String> lines = new ArrayList<>();
        byReasons.forEach((reasons, alike) -> {
            double watts =
                    alike.stream().mapToDouble(Server::savedWatts).average().orElse(0);
            boolean anyChoice = hopeless(reasons).isEmpty()
                    && reasons.stream().anyMatch(reason -> reason.remedy() != GeneralRemedy.NONE);
            lines.add(alike.stream().map(Server::id).collect(Collectors.joining(", "))
                    + (alike.size() == 1 ? " stays on." : " stay on.")
                    + (anyChoice
                            ? " Asleep, " + (alike.size() == 1 ? "it" : "each") + " would save " + saving(watts) + "."
                            : ""));
            reasons.forEach(reason -> lines.addAll(describe(reason)));
        });
        return lines;
    }

    private static List<String> describe(Problem reason) {
        Remedy remedy = reason.remedy();
        List<String> lines = new ArrayList<>(List.of("  Reason: " + reason.cause() + "."));
        if (remedy != GeneralRemedy.NONE) {
            lines.add("    " + (remedy == GeneralRemedy.NOTHING_HELPS ? "" : "Choice: ") + remedy.advice() + ".");
        }
        if (!remedy.risk().isEmpty()) {
            lines.add("    Risk: " + remedy.risk() + ".");
        }
        return lines;
    }

    private static String saving(double watts) {
        return "about " + Units.watts(watts) + ", or " + 10 * Math.round(watts * KWH_A_YEAR_PER_WATT / 10)
                + " kWh a year";
    }
}
