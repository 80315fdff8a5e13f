package io.lowtide.leader.status;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.PlanSummary;
import io.lowtide.avro.ServerStatus;
import io.lowtide.avro.ServerStatusPage;
import io.lowtide.event.Defaults;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The recent past of one cluster, in bounded memory. Thread-safe. */
public final class ClusterView {
    private static final int DECISIONS_KEPT = 500;
    private static final int POINTS_KEPT = 720;

    private final NavigableMap<Long, Decision> decisions = new TreeMap<>();

    /** Kept apart, so that a burst of moves does not push them out. */
    private final NavigableMap<Long, Decision> escalations = new TreeMap<>();

    private final List<ServerStatus> gathering = new ArrayList<>();
    private List<ServerStatus> servers = List.of();
    private List<ClusterStatus> history = new ArrayList<>();
    private long spacingMs = 1000;
    private int nextPage;
    private @Nullable PlanSummary plan;
    private @Nullable ClusterStatus status;

    /** Takes any record of the status, servers or decision topics. */
    public synchronized void update(Object value) {
        if (value instanceof ClusterStatus next) {
            status = next;
            remember(next);
        } else if (value instanceof Decision decision) {
            keep(decisions, decision);
            if (decision.getKind() == DecisionKind.ESCALATE) {
                keep(escalations, decision);
            }
        } else if (value instanceof ServerStatusPage page && (page.getPage() == 0 || page.getPage() == nextPage)) {
            if (page.getPage() == 0) {
                gathering.clear();
                plan = page.getPlan();
            }
            gathering.addAll(page.getServers());
            nextPage = page.getPage() + 1;
            servers = nextPage == page.getPages() ? List.copyOf(gathering) : servers;
        }
    }

    private static void keep(NavigableMap<Long, Decision> kept, Decision decision) {
        kept.put(decision.getSequence(), decision);
        if (kept.size() > DECISIONS_KEPT) {
            kept.pollFirstEntry();
        }
    }

    /** Keeps a day, ever more thinly. */
    private void remember(ClusterStatus next) {
        if (history.isEmpty()
                || next.getTimeMs() - history.get(history.size() - 1).getTimeMs() >= spacingMs) {
            ClusterStatus point = Defaults.copy(next);
            point.setStartable(null);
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

    public synchronized Optional<PlanSummary> plan() {
        return Optional.ofNullable(plan);
    }

    /** Newest first. */
    synchronized List<Decision> decisions() {
        return List.copyOf(decisions.descendingMap().values());
    }

    /** Newest first. */
    synchronized List<Decision> escalations() {
        return List.copyOf(escalations.descendingMap().values());
    }

    synchronized List<Map<String, Number>> history() {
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
