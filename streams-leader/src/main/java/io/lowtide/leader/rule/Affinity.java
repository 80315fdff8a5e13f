package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.FIT;

import io.lowtide.leader.plan.Arrival;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.state.App;
import java.util.Collection;
import java.util.List;
import java.util.Optional;

/** If an affinity group has other members, an application goes where one of them will be. They hold no restart back. */
final class Affinity implements Rule.OnArrival {
    @Override
    public Optional<Objection> againstArrival(Draft draft, Arrival arrival) {
        for (App app : arrival.apps()) {
            String name = app.rules().affinityGroup();
            if (name != null
                    && !arrival.restart()
                    && splits(arrival, draft.cluster().apps().affinityGroups().members(name))) {
                return FIT.of("affinity group " + name);
            }
        }
        return Optional.empty();
    }

    private static boolean splits(Arrival arrival, Collection<App> members) {
        List<App> others = members.stream()
                .filter(member -> !arrival.apps().contains(member))
                .toList();
        return !others.isEmpty()
                && others.stream().noneMatch(member -> arrival.destinations().apply(member) == arrival.server());
    }
}
