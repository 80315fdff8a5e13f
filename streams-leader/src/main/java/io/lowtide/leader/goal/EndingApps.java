package io.lowtide.leader.goal;

import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Outcome;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * Closes a server that could sleep once some of its applications have ended by themselves. Its platform's scheduler would
 * otherwise keep giving it new ones. Nothing moves before they have ended, and the other servers must have room for as many again.
 */
final class EndingApps {
    /** Each takes a search over the cluster. */
    private static final int MOST_TRIED = 16;

    private EndingApps() {}

    /** A closed server is of use only if it may then sleep without an operator's approval. */
    static List<Task> tasks(Draft draft) {
        return ApprovalNeed.UNDER_POWER.waits(draft.cluster().settings())
                ? List.of()
                : List.of(new Task(ApprovalNeed.NEVER, false, () -> close(draft)));
    }

    /** Those that are closed already come first, so that two servers do not take turns. */
    private static List<Outcome> close(Draft draft) {
        Policy.Optimising policy = Policy.of(draft).optimising().orElseThrow();
        List<Server> candidates = draft.cluster().servers().stream()
                .filter(server -> server.spec().scheduled()
                        && server.reporting()
                        && !ending(server).isEmpty()
                        && server.apps().stream()
                                .allMatch(app -> ends(app) || draft.rules().mayLeave(List.of(app)))
                        && draft.rules().againstSleep(server).isEmpty())
                .sorted(Comparator.comparing((Server server) -> !server.awaitsEnds())
                        .thenComparingDouble(policy::evacuationRank))
                .limit(MOST_TRIED)
                .toList();
        Draft later = draft.fork();
        List<Outcome> closed = new ArrayList<>();
        for (Server server : candidates) {
            if (new Consolidation(later).evacuate(server, EndingApps::ends) instanceof Plan plan) {
                plan.steps().forEach(later::add);
                closed.add(new Outcome.AwaitsEnds(
                        server,
                        "it takes no new applications, so that it can sleep after the end of "
                                + Units.names(ending(server))));
            }
        }
        return closed;
    }

    private static boolean ends(App app) {
        return app.mobility().endsSoon();
    }

    private static List<String> ending(Server server) {
        return server.apps().stream().filter(EndingApps::ends).map(App::id).toList();
    }
}
