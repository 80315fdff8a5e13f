package io.lowtide.console.view;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.AppStatus;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.Condition;
import io.lowtide.avro.DailyTotals;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.PlanSummary;
import io.lowtide.avro.Proposal;
import io.lowtide.avro.ServerStatus;
import io.lowtide.avro.ServerStatusPage;
import io.lowtide.event.Defaults;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The recent past of one cluster, in bounded memory. Thread-safe. */
public final class ClusterView {
    private static final int DECISIONS_KEPT = 500;
    private static final int POINTS_KEPT = 720;

    /** Load charts are kept only for clusters of up to this many applications, which takes 30 MB. */
    private static final int MOST_APPS_FOLLOWED = 20_000;

    private final NavigableMap<Long, Decision> decisions = new TreeMap<>();

    /** Kept apart, so that a burst of moves does not push them out. */
    private final NavigableMap<Long, Decision> escalations = new TreeMap<>();

    private final List<ServerStatus> gathering = new ArrayList<>();
    private final List<AppStatus> gatheringApps = new ArrayList<>();
    private final PeriodTotals totals = new PeriodTotals();
    private final LoadSeries serverLoads = new LoadSeries();
    private final LoadSeries appLoads = new LoadSeries();
    private final LoadSeries appForecasts = new LoadSeries();
    private final LoadSeries appWindowChanges = new LoadSeries();
    private List<ServerStatus> servers = List.of();
    private List<AppStatus> apps = List.of();
    private List<Proposal> proposals = List.of();
    private List<ClusterStatus> history = new ArrayList<>();
    private long spacingMs = 1000;
    private int nextPage;
    private @Nullable PlanSummary plan;
    private @Nullable ClusterStatus status;

    /** Takes any record of the status, servers, totals or decision topics. */
    public synchronized void update(Object value) {
        if (value instanceof ClusterStatus next) {
            status = next;
            remember(next);
            Optional.ofNullable(next.getToday()).ifPresent(totals::add);
        } else if (value instanceof DailyTotals day) {
            totals.add(day);
        } else if (value instanceof Decision decision) {
            keep(decisions, decision);
            if (decision.getKind() == DecisionKind.ESCALATE) {
                keep(escalations, decision);
            }
        } else if (value instanceof ServerStatusPage page && (page.getPage() == 0 || page.getPage() == nextPage)) {
            gather(page);
        }
    }

    private void gather(ServerStatusPage page) {
        if (page.getPage() == 0) {
            gathering.clear();
            gatheringApps.clear();
            plan = page.getPlan();
            proposals = requireNonNullElse(page.getProposals(), List.of());
        }
        gathering.addAll(page.getServers());
        gatheringApps.addAll(requireNonNullElse(page.getApps(), List.of()));
        nextPage = page.getPage() + 1;
        if (nextPage == page.getPages()) {
            servers = List.copyOf(gathering);
            apps = List.copyOf(gatheringApps);
            if (serverLoads.due(page.getTimeMs())) {
                rememberLoads(page.getTimeMs());
            }
        }
    }

    private void rememberLoads(long timeMs) {
        Map<String, Double> percent = new HashMap<>();
        servers.forEach(server -> percent.put(
                server.getServerId(),
                server.getRegion() == 0 || server.getSilent()
                        ? Double.NaN
                        : 100 * server.getDemandMhz() / server.getCapacityMhz()));
        serverLoads.add(timeMs, percent);
        appLoads.add(timeMs, byApp(AppStatus::getCpuMhz));
        appForecasts.add(timeMs, byApp(AppStatus::getForecastMhz));
        appWindowChanges.add(timeMs, byApp(AppStatus::getWindowChangeMhz));
    }

    private Map<String, Double> byApp(Function<AppStatus, @Nullable Double> figure) {
        Map<String, Double> mhz = new HashMap<>();
        if (apps.size() <= MOST_APPS_FOLLOWED) {
            apps.forEach(app -> mhz.put(app.getAppId(), requireNonNullElse(figure.apply(app), Double.NaN)));
        }
        return mhz;
    }

    private static void keep(NavigableMap<Long, Decision> kept, Decision decision) {
        kept.put(decision.getSequence(), decision);
        if (kept.size() > DECISIONS_KEPT) {
            kept.pollFirstEntry();
        }
    }

    /** Keeps a day of statuses, and drops every other one when there are too many. */
    private void remember(ClusterStatus next) {
        if (history.isEmpty()
                || next.getTimeMs() - history.get(history.size() - 1).getTimeMs() >= spacingMs) {
            ClusterStatus point = Defaults.copy(next);
            point.setStartable(null);
            point.setConditions(null);
            history.add(point);
        }
        history.removeIf(
                old -> next.getTimeMs() - old.getTimeMs() > Duration.ofDays(1).toMillis());
        if (history.size() > POINTS_KEPT) {
            List<ClusterStatus> dense = history;
            history = IntStream.range(0, dense.size() / 2)
                    .mapToObj(index -> dense.get(2 * index))
                    .collect(Collectors.toCollection(ArrayList::new));
            spacingMs = (next.getTimeMs() - dense.get(0).getTimeMs()) / (POINTS_KEPT / 2);
        }
    }

    public synchronized Optional<ClusterStatus> status() {
        return Optional.ofNullable(status);
    }

    /** As of the last plan whose pages have all come. */
    public synchronized List<ServerStatus> servers() {
        return status != null && status.getServersAwake() + status.getServersAsleep() == 0 ? List.of() : servers;
    }

    /** The open ones, the most fundamental first. */
    public synchronized List<Condition> conditions() {
        return status == null ? List.of() : requireNonNullElse(status.getConditions(), List.of());
    }

    /** How many are open, by kind. It also counts those that a long list leaves out. */
    public synchronized Map<String, Integer> conditionsByKind() {
        return status == null ? Map.of() : requireNonNullElse(status.getConditionsByKind(), Map.of());
    }

    public synchronized List<AppStatus> apps() {
        return servers().isEmpty() ? List.of() : apps;
    }

    public synchronized List<Proposal> proposals() {
        return servers().isEmpty() ? List.of() : proposals;
    }

    public synchronized Map<String, List<DailyTotals>> totals() {
        return Map.of("days", totals.byDay(), "months", totals.byMonth());
    }

    public synchronized boolean hasTotals() {
        return !totals.isEmpty();
    }

    /** A server's recent load, in percent of its capacity. */
    public synchronized List<List<Number>> serverLoad(String serverId) {
        return serverLoads.of(serverId);
    }

    /** An application's recent load, in MHz. */
    public synchronized List<List<Number>> appLoad(String appId) {
        return appLoads.of(appId);
    }

    /** The policy's recent forecasts of an application, and its recent c^w, in MHz. */
    public synchronized Map<String, List<List<Number>>> appDemand(String appId) {
        return Map.of("forecast", appForecasts.known(appId), "windowChange", appWindowChanges.known(appId));
    }

    /** The steps that are planned or under way. The plan also lists the sleeps and wakes that have no decision yet. */
    public synchronized int steps() {
        return Math.max(
                status == null ? 0 : status.getPendingActions(),
                plan == null ? 0 : plan.getMoves() + plan.getWakes() + plan.getSleeps());
    }

    /** Takes from a view of the past what nothing newer has given yet. */
    public synchronized void fillFrom(ClusterView past) {
        if (status == null) {
            past.status().ifPresent(this::update);
        }
        if (servers.isEmpty()) {
            servers = past.servers;
            apps = past.apps;
            proposals = past.proposals;
            plan = past.plan;
        }
    }

    public synchronized Optional<PlanSummary> plan() {
        return Optional.ofNullable(plan);
    }

    /** Newest first. */
    public synchronized List<Decision> decisions() {
        return List.copyOf(decisions.descendingMap().values());
    }

    /** Newest first. */
    public synchronized List<Decision> escalations() {
        return List.copyOf(escalations.descendingMap().values());
    }

    public synchronized List<Map<String, Number>> history() {
        return history.stream()
                .map(point -> Map.<String, Number>of(
                        "timeMs",
                        point.getTimeMs(),
                        "watts",
                        point.getWatts(),
                        "allAwakeWatts",
                        point.getAllAwakeWatts(),
                        "measuredWatts",
                        requireNonNullElse(point.getMeasuredWatts(), -1.0),
                        "serversAwake",
                        point.getServersAwake()))
                .toList();
    }
}
