package io.lowtide.platform.proxmox;

import io.lowtide.platform.GuestState;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Remedy;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * What ties each guest to its node, or to some nodes. Proxmox tells that only one guest at a time, so each reading asks about
 * a few, and a guest is not moved until its turn has come. For one thread.
 */
final class MigrationChecks {
    private static final long RECHECK_MS = Duration.ofMinutes(30).toMillis();

    private final ProxmoxApi api;
    private final Map<String, Result> results = new HashMap<>();

    private record Result(long timeMs, String node, GuestFacts facts) {}

    MigrationChecks(ProxmoxApi api) {
        this.api = api;
    }

    Optional<GuestFacts> facts(Guest guest) {
        return of(guest).map(Result::facts);
    }

    private Optional<Result> of(Guest guest) {
        return Optional.ofNullable(results.get(guest.id()));
    }

    /** Guests that were never checked go first, and among them those of the emptiest nodes, which move first. */
    void checkSome(int most, ClusterState cluster, Choices choices, long nowMs) {
        List<Guest> guests = cluster.guests();
        results.keySet().retainAll(guests.stream().map(Guest::id).collect(Collectors.toSet()));
        Map<String, Long> crowding = guests.stream().collect(Collectors.groupingBy(Guest::node, Collectors.counting()));
        List<Guest> due = guests.stream()
                .filter(guest -> (!guest.isContainer() || choices.restartContainers())
                        && guest.state() == GuestState.RUNNING
                        && !guest.unknown()
                        && guest.lock().isEmpty())
                .filter(guest -> of(guest)
                        .map(result -> Math.abs(nowMs - result.timeMs()) >= RECHECK_MS
                                || !result.node().equals(guest.node()))
                        .orElse(true))
                .sorted(Comparator.comparing(
                                (Guest guest) -> of(guest).map(Result::timeMs).orElse(Long.MIN_VALUE))
                        .thenComparing(guest -> crowding.getOrDefault(guest.node(), 0L)))
                .limit(most)
                .toList();
        Set<String> silentNodes = new HashSet<>();
        for (Guest guest : due) {
            try {
                if (!silentNodes.contains(guest.node())) {
                    results.put(
                            guest.id(),
                            new Result(
                                    nowMs,
                                    guest.node(),
                                    GuestFacts.read(api, guest, cluster.rules(), choices.unknowns())));
                }
            } catch (ProxmoxApi.Failure e) {
                if (e.refused && e.status != 0) {
                    // The guest is checked again soon, but after the others.
                    results.put(
                            guest.id(),
                            new Result(
                                    nowMs - RECHECK_MS,
                                    guest.node(),
                                    GuestFacts.tied(new Problem(
                                            "it could not be checked: " + e.text(), Remedy.MEND_OR_ACCEPT))));
                } else {
                    silentNodes.add(guest.node());
                }
            }
        }
    }
}
