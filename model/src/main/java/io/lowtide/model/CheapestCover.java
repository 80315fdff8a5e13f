package io.lowtide.model;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/** The covering knapsack: the cheapest items whose sizes add up to a need. */
public final class CheapestCover {
    /** Up to this many items, every subset can be visited. */
    private static final int EXACT_ITEMS = 14;
    /** With more items, the best cover found in this many steps stands. */
    private static final int HEURISTIC_STEPS = 1 << 10;

    private final double[] sizes;
    private final double[] costs;
    private final boolean[] taken;
    private final boolean[] best;
    private double bestCost = Double.POSITIVE_INFINITY;
    private int steps;

    public record Item<T>(T value, double size, double cost) {}

    private CheapestCover(List<? extends Item<?>> items) {
        sizes = new double[items.size()];
        costs = new double[items.size()];
        taken = new boolean[items.size()];
        best = new boolean[items.size()];
        Arrays.setAll(sizes, index -> items.get(index).size());
        Arrays.setAll(costs, index -> items.get(index).cost());
        Arrays.fill(best, true);
    }

    /** The chosen values, or all that have a size if even they fall short. */
    public static <T> List<T> choose(List<Item<T>> offered, double need) {
        List<Item<T>> items = new ArrayList<>(offered);
        items.removeIf(item -> item.size() <= 0);
        items.sort(Comparator.comparingDouble(item -> item.cost() / item.size()));
        CheapestCover search = new CheapestCover(items);
        search.visit(0, need, 0);
        return IntStream.range(0, items.size())
                .filter(index -> search.best[index])
                .mapToObj(index -> items.get(index).value())
                .toList();
    }

    private void visit(int index, double need, double cost) {
        if (need <= 0) {
            if (cost < bestCost) {
                bestCost = cost;
                System.arraycopy(taken, 0, best, 0, taken.length);
            }
            return;
        }
        if (index == sizes.length || (sizes.length > EXACT_ITEMS && steps++ > HEURISTIC_STEPS)) {
            return;
        }
        // No later item is cheaper for its size than this one.
        if (cost + need * costs[index] / sizes[index] >= bestCost) {
            return;
        }
        taken[index] = true;
        visit(index + 1, need - sizes[index], cost + costs[index]);
        taken[index] = false;
        visit(index + 1, need, cost);
    }
}
