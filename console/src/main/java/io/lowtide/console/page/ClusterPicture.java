package io.lowtide.console.page;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.AppStatus;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Condition;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.Proposal;
import io.lowtide.avro.ProposalPhase;
import io.lowtide.avro.ProposalStep;
import io.lowtide.avro.ServerStatus;
import io.lowtide.avro.Trust;
import io.lowtide.console.view.ClusterView;
import io.lowtide.console.view.Figures;
import io.lowtide.console.view.ServerCondition;
import io.lowtide.event.Defaults;
import io.lowtide.event.Limits;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.ToDoubleFunction;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A snapshot of a cluster, limited to what the page shows at once. What is real and what is planned are separate fields. */
public final class ClusterPicture {
    private static final int SERVERS_PER_PAGE = 24;
    private static final int GUESTS_PER_CARD = 30;
    private static final int MOST_LISTED = 100;
    private static final Pattern NUMBER = Pattern.compile("\\d{1,12}");

    private final ClusterView view;
    private final ClusterStatus status;
    private final List<ServerStatus> servers;
    private final List<AppStatus> apps;
    private final List<Proposal> proposals;
    private final Map<String, List<AppStatus>> residents;
    private final Map<String, List<AppStatus>> arrivals;
    private final Map<String, String> proposedSwitches = new HashMap<>();

    public ClusterPicture(ClusterView view) {
        this.view = view;
        synchronized (view) {
            status = Defaults.copy(view.status().orElseThrow());
            servers = view.servers();
            apps = view.apps();
            proposals = view.proposals();
        }
        status.setStartable(null);
        residents = apps.stream().collect(Collectors.groupingBy(AppStatus::getServerId));
        arrivals = apps.stream()
                .filter(app -> app.getTargetServerId() != null)
                .collect(Collectors.groupingBy(AppStatus::getTargetServerId));
        for (Proposal proposal : proposals) {
            for (ProposalStep step :
                    proposal.getPhase() == ProposalPhase.STARTED ? List.<ProposalStep>of() : proposal.getSteps()) {
                if (step.getKind() == DecisionKind.SLEEP || step.getKind() == DecisionKind.WAKE) {
                    proposedSwitches.put(step.getServerId(), "Proposed in " + proposal.getId() + ": " + step.getText());
                }
            }
        }
    }

    public Map<String, Object> overview(String typed, int wantedPage) {
        List<ServerStatus> ordered = servers.stream()
                .map(server -> Map.entry(sortKey(server.getServerId()), server))
                .sorted(Map.Entry.comparingByKey())
                .map(Map.Entry::getValue)
                .toList();
        ServerSearch search = new ServerSearch(typed);
        List<ServerStatus> found = ordered.stream()
                .map(server ->
                        Map.entry(server, search.of(server, residents.getOrDefault(server.getServerId(), List.of()))))
                .filter(match -> match.getValue() != ServerSearch.Match.NONE)
                .sorted(Map.Entry.comparingByValue())
                .map(Map.Entry::getKey)
                .toList();
        int pages = Math.max(1, (found.size() + SERVERS_PER_PAGE - 1) / SERVERS_PER_PAGE);
        int page = Math.min(wantedPage, pages - 1);
        List<Map<String, String>> immovable = ordered.stream()
                .flatMap(server ->
                        requireNonNullElse(server.getImmovableApps(), Map.<String, String>of()).entrySet().stream()
                                .map(app -> Map.of(
                                        "appId",
                                        app.getKey(),
                                        "text",
                                        "It cannot move off " + server.getServerId() + ": " + app.getValue() + ".")))
                .toList();
        Map<String, Object> overview = new HashMap<>(Map.of(
                "status",
                status,
                "proposals",
                proposals,
                "immovable",
                immovable.subList(0, Math.min(MOST_LISTED, immovable.size())),
                "immovableCount",
                immovable.size(),
                "map",
                ordered.stream()
                        .map(server -> List.of(
                                server.getServerId(),
                                ServerCondition.of(server).label(),
                                Math.round(100 * server.getDemandMhz() / server.getCapacityMhz()),
                                planned(server) != null))
                        .toList(),
                "found",
                found.size(),
                "page",
                page,
                "pages",
                pages,
                "servers",
                found.stream()
                        .skip((long) page * SERVERS_PER_PAGE)
                        .limit(SERVERS_PER_PAGE)
                        .map(server -> card(server, GUESTS_PER_CARD, search))
                        .toList()));
        view.plan().ifPresent(plan -> overview.put("plan", plan));
        Optional.ofNullable(status.getTotals())
                .ifPresent(totals -> overview.put(
                        "figures", Figures.of(totals, status.getCurrency()).toJson()));
        List<Map<String, String>> orders = orders(ordered);
        overview.put("orders", orders.subList(0, Math.min(MOST_LISTED, orders.size())));
        overview.put("orderCount", orders.size());
        overview.put("steps", view.steps());
        overview.put("refused", refusedForConditions());
        return overview;
    }

    private List<Map<String, String>> orders(List<ServerStatus> ordered) {
        return Stream.concat(
                        ordered.stream()
                                .filter(server -> server.getOrder() != null)
                                .map(server -> Map.of(
                                        "serverId", server.getServerId(), "text", requireNonNull(server.getOrder()))),
                        apps.stream()
                                .filter(AppStatus::getPinnedByCommand)
                                .map(app -> Map.of(
                                        "appId", app.getAppId(), "text", "It is pinned to " + app.getServerId() + ".")))
                .toList();
    }

    /** By each server that a condition names, the commands that would be refused for it. */
    private Map<String, List<CommandKind>> refusedForConditions() {
        Set<String> named =
                view.conditions().stream().map(Condition::getServerId).collect(Collectors.toSet());
        return servers.stream()
                .filter(server -> server.getRefusedCommands() != null && named.contains(server.getServerId()))
                .collect(Collectors.toMap(
                        ServerStatus::getServerId, server -> requireNonNull(server.getRefusedCommands())));
    }

    /** The figures of each day and each month. */
    public static Map<String, List<Map<String, Object>>> totals(ClusterView view) {
        Map<String, List<Map<String, Object>>> periods = new HashMap<>();
        view.totals()
                .forEach((name, own) -> periods.put(
                        name,
                        own.stream()
                                .map(period -> Map.<String, Object>of(
                                        "name",
                                        period.getDay(),
                                        "figures",
                                        Figures.of(period).toJson()))
                                .toList()));
        return periods;
    }

    /** Puts kvm2 before kvm10. */
    private static String sortKey(String name) {
        return NUMBER.matcher(name)
                .replaceAll(number -> "0".repeat(12 - number.group().length()) + number.group());
    }

    public Optional<Map<String, Object>> server(String serverId) {
        return servers.stream()
                .filter(server -> server.getServerId().equals(serverId))
                .findFirst()
                .map(server -> Map.of(
                        "server",
                        card(server, Limits.APPS_PER_SERVER, new ServerSearch("")),
                        "load",
                        view.serverLoad(serverId)));
    }

    public Optional<Map<String, Object>> guest(String appId) {
        return apps.stream()
                .filter(app -> app.getAppId().equals(appId))
                .findFirst()
                .map(app -> Map.of("guest", app, "load", view.appLoad(appId), "demand", view.appDemand(appId)));
    }

    /** Guests that were searched for come first, so that the limit on guests does not hide them. */
    private Map<String, Object> card(ServerStatus server, int mostGuests, ServerSearch search) {
        List<AppStatus> here = residents.getOrDefault(server.getServerId(), List.of());
        List<AppStatus> arriving = arrivals.getOrDefault(server.getServerId(), List.of());
        List<AppStatus> leaving =
                here.stream().filter(app -> app.getTargetServerId() != null).toList();
        ToDoubleFunction<AppStatus> mhz = app -> requireNonNullElse(app.getCpuMhz(), 0.0);
        Map<String, Object> card = new HashMap<>(Map.of(
                "status", server,
                "condition", ServerCondition.of(server).label(),
                "reports", ServerCondition.reports(server),
                "guests",
                        here.stream()
                                .sorted(Comparator.comparing((AppStatus app) -> search.ofName(app.getAppId()))
                                        .thenComparing(app -> sortKey(app.getAppId())))
                                .limit(mostGuests)
                                .toList(),
                "arriving", arriving.stream().limit(mostGuests).toList(),
                "arrivingCount", arriving.size(),
                "plannedChangeMhz",
                        arriving.stream().mapToDouble(mhz).sum()
                                - leaving.stream().mapToDouble(mhz).sum(),
                "plannedChangeMib",
                        arriving.stream().mapToDouble(AppStatus::getMemoryMib).sum()
                                - leaving.stream()
                                        .mapToDouble(AppStatus::getMemoryMib)
                                        .sum()));
        Optional.ofNullable(planned(server)).ifPresent(text -> card.put("planned", text));
        List<String> stopped = ServerSearch.stoppedIn(server);
        card.put(
                "stopped",
                stopped.stream()
                        .sorted(Comparator.comparing(search::ofName))
                        .limit(mostGuests)
                        .toList());
        card.put(
                "exact",
                Stream.of(Stream.of(server.getServerId()), here.stream().map(AppStatus::getAppId), stopped.stream())
                        .flatMap(names -> names)
                        .filter(name -> search.ofName(name) == ServerSearch.Match.EXACT)
                        .toList());
        return card;
    }

    /** Describes a planned or advised wake or shutdown that has not begun. Null if there is none. */
    private @Nullable String planned(ServerStatus server) {
        boolean advised = server.getTrust() == Trust.ADVISE;
        if (server.getEvacuating()) {
            return (advised ? "Advised" : "Planned") + ": Empty " + server.getServerId();
        }
        if (advised && (server.getPower() == PowerState.FALLING_ASLEEP || server.getPower() == PowerState.WAKING)) {
            return server.getPower() == PowerState.WAKING
                    ? "Advised: Wake " + server.getServerId()
                    : "Advised: Switch " + server.getServerId() + " off";
        }
        return proposedSwitches.get(server.getServerId());
    }
}
