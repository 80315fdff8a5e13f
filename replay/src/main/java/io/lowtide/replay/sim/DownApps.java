package io.lowtide.replay.sim;

import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;

/** The applications that their leader still has on a lost server. They wait for a restart, and ask for no admission. */
final class DownApps {
    private final Map<Integer, SimulatedServer> lostOn = new TreeMap<>();
    private final Set<Integer> rejected = new TreeSet<>();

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

    void noteAnswer(int app, Decision answer) {
        if (answer.getKind() == DecisionKind.REJECT && contains(app)) {
            rejected.add(app);
        }
    }

    /** Removes and returns the chosen ones among those whose restart has been rejected since the last call. */
    List<Integer> takeRejected(Predicate<Integer> chosen) {
        List<Integer> taken =
                rejected.stream().filter(this::contains).filter(chosen).toList();
        rejected.clear();
        taken.forEach(this::remove);
        return taken;
    }

    List<SimulatedServer> servers() {
        return lostOn.values().stream().distinct().toList();
    }
}
