package io.lowtide.leader.rule;

import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Server;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/** Builds a rule's answer to {@link Rule.OnPlacement}. */
final class Violations {
    private Violations() {}

    /** Asks about each application that is not leaving the server already. */
    static Map<App, String> of(Draft draft, Server server, Function<App, Optional<String>> violation) {
        Map<App, String> violations = new HashMap<>();
        for (App app : server.apps()) {
            if (!draft.busy(app)) {
                violation.apply(app).ifPresent(cause -> violations.put(app, cause));
            }
        }
        return violations;
    }

    /** For a rule that an operator sets on applications. The function names the rule that one breaks. */
    static Map<App, String> ofAppRule(Draft draft, Server server, Function<App, Optional<String>> broken) {
        return server.load().summary().anyRestricted()
                ? of(
                        draft,
                        server,
                        app -> broken.apply(app).map(rule -> app.id() + " on " + server.id() + " breaks " + rule))
                : Map.of();
    }
}
