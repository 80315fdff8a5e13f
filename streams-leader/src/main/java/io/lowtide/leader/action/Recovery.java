package io.lowtide.leader.action;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.HistoryEntry;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.ServerProfile;
import io.lowtide.event.Require;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.PlanChecker;
import io.lowtide.leader.rule.Rules;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.state.server.PowerEvidence;
import io.lowtide.model.Units;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * Restarts the applications of a server that is off. Each gets an ADMIT or a REJECT. One that is not restarted stays on
 * that server, so that it is known to be down, and the next recovery tries it again.
 */
public record Recovery(Cluster cluster, Outbox outbox, ActionLifecycle lifecycle) {
    private static final int MOST_LINES = 100;

    /** No request stands behind a restart, and an answer to one must name it. */
    static String requestId(Cluster cluster) {
        return "restart-" + cluster.nowMs();
    }

    /** Whether whoever carries out decisions on a server would restart its guests. Of other programs that is assumed. */
    public static boolean possible(Server server) {
        ServerProfile profile = server.reportedProfile();
        return profile.getTrust() == null || Boolean.TRUE.equals(profile.getRecoverable());
    }

    /** How a lost server's guests come back where no recovery is {@link #possible}. */
    public static String advice(Server server) {
        return requireNonNullElse(
                server.reportedProfile().getPlatformRecovery(),
                "The agent may not restart guests, or has no way to. Start each of them once by hand.");
    }

    /** What shows that a server may be on, whatever an operator says. */
    public static Optional<String> signOfPower(Server server) {
        if (Boolean.TRUE.equals(server.reportedProfile().getPoweredOn())) {
            return Optional.of("its BMC says that it is on. If it hangs, switch it off first");
        }
        if (server.power().is(PowerState.WAKING) || server.power().is(PowerState.FALLING_ASLEEP)) {
            return Optional.of("it is being switched on or off");
        }
        return (server.reporting() && !server.spec().seenOff())
                        || server.power().reportsWhileAsleep()
                ? Optional.of("it has reported within the silence period")
                : Optional.empty();
    }

    /** Takes an operator's word in place of a BMC's. Returns what it did. */
    public String confirmOff(Server server) {
        signOfPower(server)
                .ifPresent(sign -> Require.that(false, server.id() + " does not count as off, since " + sign));
        server.power().apply(PowerEvidence.OFF_WITH_GUESTS);
        if (server.power().down()) {
            server.power().recordConfirmedOff();
        }
        return "Confirmed that " + server.id() + " is off.";
    }

    /** Returns the plan that it has queued. */
    public RecoveryPlan recover(Server lost) {
        signOfPower(lost).ifPresent(sign -> Require.that(false, lost.id() + "'s guests may still run, since " + sign));
        Require.that(
                lost.power().is(PowerState.ASLEEP) || lost.spec().seenOff(),
                lost.id()
                        + " is not known to be off, so its guests may still run. Once you have made sure that it is, add --confirm-off");
        Require.that(
                !lost.apps().isEmpty() || !cluster.pending().restartsFrom(lost).isEmpty(),
                lost.id() + " has no guest left to restart");
        Require.that(possible(lost), "Lowtide restarts no guest of " + lost.id() + ". " + advice(lost));
        lost.power().apply(PowerEvidence.OFF_WITH_GUESTS);
        Require.that(lost.power().down(), lost.id() + " is not known to be off, so its guests may still run");
        lost.power().recordRecovery();
        lost.apps().stream().filter(app -> !RecoveryPlan.mayHaveLeft(app)).forEach(lifecycle::endWithItsServer);
        RecoveryPlan recovery = RecoveryPlan.of(cluster, lost);

        for (Plan plan : recovery.plans()) {
            new PlanQueue(cluster).add(PlanChecker.verified(Rules.draft(cluster), plan), ApprovalNeed.NEVER);
        }
        recovery.leftDown()
                .forEach((app, cause) -> outbox.rejectRestart(requestId(cluster), app.id(), lost.id(), cause));

        return recovery;
    }

    /** Completes the history's entry for a recovery. */
    public void describe(HistoryEntry entry, Server lost, RecoveryPlan recovery) {
        List<Action> restarts = cluster.pending().restartsFrom(lost);
        List<String> down = recovery.linesOfThoseLeftDown();
        entry.setText(
                restarts.isEmpty()
                        ? "Restarted no guest of " + lost.id() + "."
                        : "Began to restart "
                                + Units.names(restarts.stream()
                                        .map(restart -> restart.decision().getAppId() + " on "
                                                + restart.server().id())
                                        .toList())
                                + ".");
        entry.setDetail(down.isEmpty() ? null : down.stream().limit(MOST_LINES).collect(Collectors.joining("\n")));
        entry.setAppIds(restarts.stream()
                .map(restart -> requireNonNull(restart.newApp()).id())
                .toList());
    }
}
