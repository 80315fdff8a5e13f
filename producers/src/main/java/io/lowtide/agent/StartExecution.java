package io.lowtide.agent;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.Blame;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.GuestControl;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/** The start of a guest, or of a replica of one. */
final class StartExecution extends ArrivalExecution {
    StartExecution(ExecutionContext context, Decision decision) {
        super(context, decision);
    }

    private boolean admission() {
        return decision.getKind() == DecisionKind.ADMIT;
    }

    /** A guest that runs twice corrupts its disks, so every server is looked at before a start. */
    @Override
    Set<String> serversToObserve() {
        return started() ? Set.of(serverId) : context.servers().ids();
    }

    @Override
    Optional<ActionOutcome> check(Observation seen, long nowMs) {
        if (seen.runsAnywhere(guestId)) {
            return refused(Blame.NOBODY, guestId + " runs already");
        }
        return context.servers()
                .secondCopies()
                .bootThatStarts(guestId, nowMs)
                .flatMap(cause -> refused(Blame.NOBODY, cause))
                .or(() -> checkServer(seen))
                .or(() -> {
                    if (!admission()
                            && !seen.holds(decision.getSourceServerId(), requireNonNull(decision.getAppId()))) {
                        return refused(
                                Blame.SOURCE, decision.getAppId() + " is not on " + decision.getSourceServerId());
                    }
                    boolean defined = seen.host(serverId)
                            .flatMap(host -> host.guest(guestId))
                            .isPresent();
                    return admission()
                                    && !defined
                                    && context.platform().guests().startsOnlyStoppedGuests()
                            ? refused(Blame.APP, guestId + " is not defined on " + serverId)
                            : Optional.empty();
                });
    }

    @Override
    CompletableFuture<CommandResult> run() {
        GuestControl guests = context.platform().guests();
        return admission()
                ? guests.start(decision.getId(), guestId, serverId)
                : guests.addReplica(
                        decision.getId(),
                        requireNonNull(decision.getAppId()),
                        requireNonNull(decision.getSourceServerId()),
                        guestId,
                        serverId);
    }
}
