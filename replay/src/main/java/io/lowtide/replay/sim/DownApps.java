package io.lowtide.replay.sim;

import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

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

    /** Only a refusal that names the lost server leaves the application there. */
    void noteAnswer(int app, Decision answer) {
        if (answer.getKind() == DecisionKind.ADMIT || answer.getSourceServerId() == null) {
            remove(app);
        }
    }

    List<SimulatedServer> servers() {
        return lostOn.values().stream().distinct().toList();
    }
}
