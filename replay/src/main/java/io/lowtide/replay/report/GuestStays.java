package io.lowtide.replay.report;

import io.lowtide.replay.sim.Workload;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Where each guest ran and when, from the rows of a replay's timeline. */
final class GuestStays {
    private static final int MOST_GUESTS = 100_000;

    /** By guest, each second at which it came to a server, with that server. A guest that stops comes to none. */
    private final Map<String, List<List<Object>>> changes = new HashMap<>();

    void note(long timeMs, String event, String server, String app) {
        boolean arrives = event.equals("start") || event.equals("arrive");
        if ((arrives || event.equals("stop")) && (changes.size() < MOST_GUESTS || changes.containsKey(app))) {
            changes.computeIfAbsent(app, unused -> new ArrayList<>(2))
                    .add(List.of(timeMs / 1000, arrives ? server : ""));
        }
    }

    /** A name and its changes for each guest, also for one that never started. */
    List<List<Object>> toReport(Workload workload) {
        Map<String, List<List<Object>>> all = new TreeMap<>(changes);
        for (Workload.AppSpec app : workload.apps()) {
            if (all.size() < MOST_GUESTS) {
                all.putIfAbsent(app.id(), List.of());
            }
        }
        return all.entrySet().stream()
                .map(guest -> List.<Object>of(guest.getKey(), guest.getValue()))
                .toList();
    }
}
