package io.lowtide.faults;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Loses, repeats, delays and so reorders messages, while it is faulty. */
final class Network<T> {
    /** Shorter than the time after which a server counts as silent, as the guarantees require. */
    static final long MOST_DELAY_MS = 60_000;

    private final SeededRandom random;
    private final List<Map.Entry<Long, T>> flying = new ArrayList<>();
    double faultChance;

    Network(SeededRandom random) {
        this.random = random;
    }

    void send(T message, long nowMs) {
        int copies = random.chance(faultChance) ? 0 : random.chance(faultChance) ? 2 : 1;
        for (int copy = 0; copy < copies; copy++) {
            flying.add(Map.entry(
                    nowMs + (copy > 0 || random.chance(2 * faultChance) ? random.nextInt((int) MOST_DELAY_MS) : 0),
                    message));
        }
    }

    List<T> deliver(long nowMs) {
        List<T> due = flying.stream()
                .filter(entry -> entry.getKey() <= nowMs)
                .sorted(Map.Entry.comparingByKey())
                .map(Map.Entry::getValue)
                .toList();
        flying.removeIf(entry -> entry.getKey() <= nowMs);
        return due;
    }
}
