package io.lowtide.leader.constraint;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.leader.state.App;
import io.lowtide.model.Boundaries;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** What applications claim of a named resource adds up to no more than their server has. */
final class Claims implements Constraint {
    @Override
    public Optional<String> violation(Arrival arrival) {
        Map<String, Double> needed = null;
        for (App app : arrival.apps()) {
            if (app.claims().isEmpty()) {
                continue;
            }
            for (Map.Entry<String, Double> claim : app.claims().entrySet()) {
                needed = needed == null ? new TreeMap<>() : needed;
                needed.merge(claim.getKey(), claim.getValue(), Double::sum);
            }
        }
        if (needed == null) {
            return Optional.empty();
        }
        Map<String, Double> limits =
                requireNonNullElse(arrival.server().spec().profile().getResources(), Map.of());
        List<App> present = arrival.target().apps();
        for (Map.Entry<String, Double> need : needed.entrySet()) {
            double sum = need.getValue();
            for (App other : present) {
                sum += other.claims().getOrDefault(need.getKey(), 0.0);
            }
            if (sum > limits.getOrDefault(need.getKey(), 0.0) + Boundaries.TOLERANCE) {
                return Optional.of("the room for its claim of " + need.getKey());
            }
        }
        return Optional.empty();
    }
}
