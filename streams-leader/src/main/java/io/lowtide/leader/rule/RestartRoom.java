package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.NEED;

import io.lowtide.avro.FailoverStatus;
import io.lowtide.leader.failover.Failover;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.plan.Stage;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.state.Server;
import java.util.List;
import java.util.Optional;

/** N+k: no plan leaves more applications without a place to restart after the loss of {@code spareServers} servers. */
final class RestartRoom implements Rule.OnResult, Rule.OnSleep {
    @Override
    public Optional<Objection> againstResult(Draft draft, List<Step> steps) {
        Failover failover = Failover.of(draft);
        if (steps.isEmpty() || !(steps.get(steps.size() - 1) instanceof Step.Sleep sleep)) {
            return NEED.ifAny(failover.objection(steps));
        }
        Server server = sleep.server(draft.cluster());
        return NEED.ifAny((steps.size() == 1 && server.vacant()
                                ? failover.objectionToSleep(server)
                                : failover.objection(steps))
                        .map(cause -> "without it, " + cause))
                .map(objection -> objection.about("spareServers"));
    }

    /** For a sleep that has been issued. Judging N+k on each tick would be slow, and is needed only if it was broken. */
    @Override
    public Optional<Objection> againstSleep(Draft draft, Server server) {
        FailoverStatus last = draft.cluster().statistics().failover();
        return NEED.when(
                draft.stage() == Stage.START
                        && (last == null || last.getUnprotected() > 0)
                        && Failover.of(draft).improvedBy(List.of(new Step.Wake(server.id()))),
                "N+k needs it (spareServers)");
    }
}
