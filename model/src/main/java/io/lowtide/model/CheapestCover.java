package io.lowtide.model;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;

/** The covering knapsack: the cheapest items whose sizes add up to a need. */
public final class CheapestCover<T> {
    /** Up to this many items, every subset can be visited. */
    private static final int EXACT_ITEMS = 14;
    /** With more items, the best cover found in this many steps stands. */
    private static final int HEURISTIC_STEPS = 1 << 10;

    private final List<Item<T>> items;
    private final BitSet taken = new BitSet();
    private BitSet best = new BitSet();
    private double bestCost = Double.POSITIVE_INFINITY;
    private int steps;

    /** Something that can be chosen. */
    public record Item<T>(T value, double size, double cost) {}

    private CheapestCover(List<Item<T>> items) {
        this.items = items;
    }

    /** The chosen values, or all that have a size if even they fall short. */
    public static <T> List<T> choose(List<Item<T>> offered, double need) {
        List<Item<T>> items = new ArrayList<>(offered);
        items.removeIf(item -> item.size() <= 0);
        items.sort(Comparator.comparingDouble(item -> item.cost() / item.size()));
        CheapestCover<T> search = new CheapestCover<>(items);
        search.visit(0, need, 0);
        if (search.bestCost == Double.POSITIVE_INFINITY) {
            search.best.set(0, items.size());
        }
        return search.best.stream().mapToObj(index -> items.get(index).value()).toList();
    }

    private void visit(int index, double need, double cost) {
        if (need <= 0) {
            if (cost < bestCost) {
                bestCost = cost;
                best = (BitSet) taken.clone();
            }
            return;
        }
        if (index == items.size() || (items.size() > EXACT_ITEMS && steps++ > HEURISTIC_STEPS)) {
            return;
        }
        Item<T> item = items.get(index);
        // No later item is cheaper for its size than this one.
        if (cost + need * item.cost() / item.size() >= bestCost) {
            return;
        }
        taken.set(index);
        visit(index + 1, need - item.size(), cost + item.cost());
        taken.clear(index);
        visit(index + 1, need, cost);
    }
}
