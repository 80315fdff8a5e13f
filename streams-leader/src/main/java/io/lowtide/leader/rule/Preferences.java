package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.FIT;

import io.lowtide.leader.plan.Arrival;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.state.app.ConfiguredGroup;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A member of a group with {@code strict: false} goes only where its group is as it should be, or nearer to that than before, unless the
 * draft {@link Draft#givesWay gives way}. A move that left it as far off would let a saving undo each repair.
 */
public final class Preferences implements Rule.OnArrival {
    @Override
    public Optional<Objection> againstArrival(Draft draft, Arrival arrival) {
        for (App app : arrival.apps()) {
            if (draft.givesWay() || !app.rules().hasPreferences()) {
                continue;
            }
            for (ConfiguredGroup group : app.rules().configuredGroups()) {
                if (!group.strict() && goesAgainst(draft, arrival, app, group)) {
                    return FIT.of("the preference of " + group.describe());
                }
            }
        }
        return Optional.empty();
    }

    private static boolean goesAgainst(Draft draft, Arrival arrival, App app, ConfiguredGroup group) {
        int after = faults(
                draft,
                app,
                group,
                arrival.server(),
                other -> arrival.apps().contains(other)
                        ? arrival.server()
                        : arrival.destinations().apply(other));
        Server host = app.host();
        return after > 0 && (host == null || after >= faults(draft, app, group, host, App::host));
    }

    /** How far an application would be from its preferences on a server, with all others where the draft puts them. */
    public static int faults(Draft draft, App app, Server server) {
        return app.rules().configuredGroups().stream()
                .filter(group -> !group.strict())
                .mapToInt(group -> faults(draft, app, group, server, draft::destination))
                .sum();
    }

    /** One for each other member in the wrong place. Across domains, a shared server is worse than a shared domain. */
    private static int faults(
            Draft draft, App app, ConfiguredGroup group, Server server, Function<App, @Nullable Server> places) {
        int faults = 0;
        for (App other : draft.cluster().apps().configuredGroups().members(group.describe())) {
            Server place = other == app ? null : places.apply(other);
            if (place != null && !place.power().down()) {
                faults += (place == server) == group.together() ? 0 : 1;
                faults += group.acrossDomains() && mayShareDomain(server, place) ? 1 : 0;
            }
        }
        return faults;
    }

    private static boolean mayShareDomain(Server one, Server other) {
        return one.spec().domain() == null
                || other.spec().domain() == null
                || one.spec().sharesDomainWith(other);
    }
}
