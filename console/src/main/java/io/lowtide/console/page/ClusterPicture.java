package io.lowtide.console.page;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.AppStatus;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.Proposal;
import io.lowtide.avro.ProposalPhase;
import io.lowtide.avro.ProposalStep;
import io.lowtide.avro.ServerStatus;
import io.lowtide.avro.Trust;
import io.lowtide.console.view.ClusterView;
import io.lowtide.console.view.ServerCondition;
import io.lowtide.event.Defaults;
import io.lowtide.event.Limits;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A snapshot of a cluster, limited to what the page shows at once. What is real and what is planned are separate fields. */
public final class ClusterPicture {
    private static final int SERVERS_PER_PAGE = 24;
    private static final int GUESTS_PER_CARD = 30;
    private static final int MOST_IMMOVABLE = 100;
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

    public Map<String, Object> overview(String search, int wantedPage) {
        List<ServerStatus> ordered = servers.stream()
                .map(server -> Map.entry(sortKey(server.getServerId()), server))
                .sorted(Map.Entry.comparingByKey())
                .map(Map.Entry::getValue)
                .toList();
        List<String> words = List.of(search.toLowerCase(Locale.ROOT).strip().split("\\s+", 8));
        List<ServerStatus> found = search.isBlank()
                ? ordered
                : ordered.stream()
                        .filter(server -> words.stream().allMatch(searchedText(server)::contains))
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
                immovable.subList(0, Math.min(MOST_IMMOVABLE, immovable.size())),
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
                        .map(server -> card(server, GUESTS_PER_CARD, words))
                        .toList()));
        view.plan().ifPresent(plan -> overview.put("plan", plan));
        return overview;
    }

    /** Puts kvm2 before kvm10. */
    private static String sortKey(String name) {
        return NUMBER.matcher(name)
                .replaceAll(number -> "0".repeat(12 - number.group().length()) + number.group());
    }

    private String searchedText(ServerStatus server) {
        StringBuilder text = new StringBuilder(
                server.getServerId() + " " + ServerCondition.of(server).label() + " " + server.getExplanation());
        residents
                .getOrDefault(server.getServerId(), List.of())
                .forEach(app -> text.append(' ').append(app.getAppId()));
        return text.toString().toLowerCase(Locale.ROOT);
    }

    public Optional<Map<String, Object>> server(String serverId) {
        return servers.stream()
                .filter(server -> server.getServerId().equals(serverId))
                .findFirst()
                .map(server -> Map.of(
                        "server", card(server, Limits.APPS_PER_SERVER, List.of()), "load", view.serverLoad(serverId)));
    }

    public Optional<Map<String, Object>> guest(String appId) {
        return apps.stream()
                .filter(app -> app.getAppId().equals(appId))
                .findFirst()
                .map(app -> Map.of("guest", app, "load", view.appLoad(appId), "demand", view.appDemand(appId)));
    }

    /** Guests that were searched for come first, so that the limit on guests does not hide them. */
    private Map<String, Object> card(ServerStatus server, int mostGuests, List<String> words) {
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
                                .sorted(Comparator.comparing((AppStatus app) -> words.stream()
                                                .noneMatch(app.getAppId().toLowerCase(Locale.ROOT)::contains))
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
