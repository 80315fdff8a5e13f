package io.lowtide.replay.outlook;

import io.lowtide.model.Units;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Remedy;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * Says how many servers could sleep as things are, whatever the load. For each of the others it gives the reasons, and
 * what would lift each.
 */
public final class SleepOutlook {
    private static final double KWH_A_YEAR_PER_WATT = 8.766;

    private final List<Server> servers;
    private final List<Server> sleepers;

    /**
     * One server of the cluster.
     *
     * @param reasons why it stays on, or none if it could sleep
     * @param savedWatts what it draws idle, less what it draws asleep
     */
    record Server(String id, List<Problem> reasons, double savedWatts) {}

    SleepOutlook(List<Server> servers) {
        this.servers = servers;
        sleepers = servers.stream().filter(server -> server.reasons().isEmpty()).toList();
    }

    public boolean anyCanSleep() {
        return !sleepers.isEmpty();
    }

    /** A sentence on the whole cluster. */
    public String headline() {
        return headline("As things are");
    }

    /** The same, after other words for the circumstances. */
    public String headline(String lead) {
        if (anyCanSleep()) {
            double watts = sleepers.stream().mapToDouble(Server::savedWatts).sum();
            return lead + ", " + sleepers.size() + " of " + Units.count(servers.size(), "server")
                    + " could sleep when the load allows, such as "
                    + Units.names(sleepers.stream().map(Server::id).sorted().toList())
                    + ". That would save " + saving(watts) + ".";
        }
        return lead + ", no server can sleep"
                + (servers.stream()
                                .allMatch(server -> hopeless(server.reasons()).isPresent())
                        ? ", and no setting changes that."
                        : ".");
    }

    private static Optional<Problem> hopeless(List<Problem> reasons) {
        return reasons.stream()
                .filter(reason -> reason.remedy().equals(Remedy.NOTHING_HELPS))
                .findFirst();
    }

    /** Indented lines on the servers that stay on. Those with the same reasons are named together. */
    public List<String> details() {
        Map<List<Problem>, List<Server>> byReasons = new LinkedHashMap<>();
        for (Server server : servers) {
            List<Problem> reasons = server.reasons();
            if (!reasons.isEmpty()) {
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
                    && reasons.stream().anyMatch(reason -> !reason.remedy().equals(Remedy.NONE));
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
        if (!remedy.equals(Remedy.NONE)) {
            lines.add("    " + (remedy.equals(Remedy.NOTHING_HELPS) ? "" : "Choice: ") + remedy.advice() + ".");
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
