package io.lowtide.agent;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.Blame;
import io.lowtide.avro.Decision;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.platform.CommandResult;
import io.lowtide.sam.ServerManager;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** An execution that brings a guest to a server. It is done when the guest is seen there. */
abstract class ArrivalExecution extends Execution {
    /** Monitoring needs a few scrapes to show what a command has done. */
    private static final long MONITORING_LAG_MS = Duration.ofSeconds(90).toMillis();

    final String guestId;

    ArrivalExecution(ExecutionContext context, Decision decision) {
        super(context, decision);
        guestId = requireNonNullElse(ServerManager.arrivingId(decision), requireNonNull(decision.getAppId()));
    }

    boolean arrived(Observation seen) {
        return seen.runs(serverId, guestId);
    }

    /** Whether a command that has ended may yet show its effect. */
    boolean stillArriving(Observation seen) {
        return seen.host(serverId).isEmpty() || seen.holds(serverId, guestId);
    }

    /** What is seen in place of the effect, as a clause. */
    String absence(Observation seen) {
        return seen.host(serverId).isPresent()
                ? guestId + " is not seen on " + serverId
                : serverId + " does not answer";
    }

    @Override
    Optional<ActionOutcome> verify(Observation seen, CommandResult result, long nowMs) {
        if (arrived(seen)) {
            return done();
        }
        boolean targetAnswers = !isOnOwnServer() || seen.host(serverId).isPresent();
        Blame targetIfSilent = targetAnswers || seen.outage() != null ? null : Blame.TARGET;
        if (result instanceof CommandResult.Failed failed) {
            return failed(failed.guestAtFault() ? Blame.APP : targetIfSilent, failed.message());
        }
        // Work that goes on after its command has ended can be neither seen nor called off.
        boolean unobservable = context.platform().guests().returnsEarly();
        if (result instanceof CommandResult.TimedOut timedOut) {
            return giveUp(targetIfSilent, timedOut.message(), unobservable);
        }
        boolean mayYetShow = unobservable
                ? !overdue(nowMs) || sinceCommandEndedMs(nowMs) < Math.min(MONITORING_LAG_MS, timeoutMs())
                : !overdue(nowMs) && stillArriving(seen);
        if (mayYetShow) {
            return Optional.empty();
        }
        if (rejoined()) {
            return giveUp(
                    Blame.NOBODY,
                    "the agent was restarted during it, and " + guestId + " is not seen on " + serverId,
                    unobservable);
        }
        if (seen.outage() != null) {
            return giveUp(Blame.NOBODY, "its result could not be observed: " + seen.outage(), unobservable);
        }
        return giveUp(targetIfSilent, "its command succeeded, but " + absence(seen), unobservable);
    }

    private Optional<ActionOutcome> giveUp(@Nullable Blame blame, String detail, boolean mayStillRun) {
        return Optional.of(new ActionOutcome(decision.getId(), OutcomeKind.FAILED, detail, blame, mayStillRun, null));
    }
}
