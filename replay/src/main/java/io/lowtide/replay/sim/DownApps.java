package io.lowtide.replay.sim;

import io.lowtide.avro.Decision;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;

/** The applications that their leader still has on a lost server. They wait for a restart, and ask for no admission. */
final class DownApps {
    private final Map<Integer, SimulatedServer> lostOn = new TreeMap<>();

    void add(int app, SimulatedServer lost) {
        lostOn.put(app, lost);
    }

    boolean contains(int app) {
        return !lostOn.isEmpty() && lostOn.containsKey(app);
    }

    void remove(int app) {
        lostOn.remove(app);
    }

    void removeIf(Predicate<Integer> running) {
        lostOn.keySet().removeIf(running);
    }

    /** An answer from another cluster does not name the lost server, and its leader no longer has the application there. */
    void noteAnswer(int app, Decision answer) {
        if (answer.getSourceServerId() == null) {
            remove(app);
        }
    }

    List<SimulatedServer> servers() {
        return lostOn.values().stream().distinct().toList();
    }
}
