package io.lowtide.leader.planner;

import io.lowtide.leader.action.Dispatcher;
import io.lowtide.leader.action.ExceptionBarrier;
import io.lowtide.leader.action.Outbox;
import io.lowtide.leader.failover.Failover;
import io.lowtide.leader.goal.Goal;
import io.lowtide.leader.maintenance.MaintenanceTurn;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.proposal.Proposer;
import io.lowtide.leader.rule.Rules;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import java.util.List;

/** The pipeline's third stage: decides, by a round of all goals once an interval, and of one goal when a server asks. */
public record Planner(Cluster cluster, Outbox outbox, Dispatcher dispatcher, ExceptionBarrier barrier) {

    public void plan(List<Goal> goals) {
        cluster.servers().forEach(server -> server.setStatusText(""));
        barrier.run("ending proposals", () -> Proposer.noteEnded(cluster, outbox));
        Draft draft = Rules.draft(cluster);
        if (mayAct()) {
            cluster.servers().forEach(this::stopEvacuationIfFutile);
            Round round = new Round(draft, outbox, dispatcher, barrier);
            round.act(goals);
            round.closeForEnds();
            barrier.run("maintenance", () -> new MaintenanceTurn(draft, outbox).advance());
            round.propose();
        }
        barrier.run(
                "judging N+k",
                () -> cluster.statistics().setFailover(Failover.of(draft).status()));
    }

    /** Pursues one goal between two rounds, and returns whether a plan was queued. What needs approval waits for the next round. */
    public boolean pursue(Goal goal) {
        return mayAct() && new Round(Rules.draft(cluster), outbox, dispatcher, barrier).act(List.of(goal));
    }

    private boolean mayAct() {
        return cluster.clock().running() && !cluster.paused();
    }

    /** That is so if something will stay on the server, or if its sleep has come to need an approval that it lacks. */
    private void stopEvacuationIfFutile(Server server) {
        if (server.evacuating()
                && (server.load().planned().apps() > 0
                        || (server.vacant()
                                && server.spec().switchable()
                                && server.proposalId() == null
                                && ApprovalNeed.UNDER_POWER.waits(cluster.settings())))) {
            cluster.pending().stopEvacuation(server);
        }
    }
}
