package io.lowtide.leader.rule;

import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.RuleIndex;
import io.lowtide.leader.plan.Stage;
import io.lowtide.leader.state.Cluster;
import java.util.List;

/** The one list of rules. Whatever asks whether a step may happen gets its draft here. */
public final class Rules {
    /** Of two objections that last equally long, a person is shown the one whose rule comes first. */
    private static final RuleIndex ALL = new RuleIndex(List.of(
            new Drains(),
            new KeptOn(),
            new GuestlessServers(),
            new Silence(),
            new PendingShutdown(),
            new UnaccountedApps(),
            new Pauses(),
            new PowerRights(),
            new Approvals(),
            new LapsedPurpose(),
            new LostServers(),
            new RunningMaintenance(),
            new ActionsUnderWay(),
            new ImmovableApps(),
            new FailedActions(),
            new Rests(),
            new ConsolidationHours(),
            new ResourceLimits(),
            new BarredServers(),
            new RequiredLabels(),
            new CpuSize(),
            new AntiAffinity(),
            new Affinity(),
            new DomainSpread(),
            new Preferences(),
            new CpuLimit(),
            new Quorums(),
            new MinAwakeServers(),
            new RestartRoom(),
            new StartHeadroom(),
            new WakeCover(),
            new ShortLulls(),
            new DailyBudget()));

    private Rules() {}

    /** A draft without steps, for making and checking plans. */
    public static Draft draft(Cluster cluster) {
        return draft(cluster, Stage.PLAN);
    }

    public static Draft draft(Cluster cluster, Stage stage) {
        return new Draft(cluster, stage, ALL);
    }
}
