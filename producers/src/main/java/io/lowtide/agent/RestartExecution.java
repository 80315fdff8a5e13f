package io.lowtide.agent;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.Blame;
import io.lowtide.avro.Decision;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.PowerReading;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/** The start of a lost server's guest on another server. Two copies corrupt its disks, so the first must be proven gone. */
final class RestartExecution extends ArrivalExecution {
    private final String lostId;

    private final FreshPowerReading power;

    RestartExecution(ExecutionContext context, Decision decision) {
        super(context, decision);
        lostId = requireNonNull(decision.getSourceServerId());
        power = new FreshPowerReading(context, lostId);
    }

    @Override
    Set<String> serversToObserve() {
        return started() ? Set.of(serverId) : context.servers().ids();
    }

    @Override
    boolean prepare(long nowMs) {
        return started() || power.readyAfterInspection(nowMs);
    }

    @Override
    Optional<ActionOutcome> check(Observation seen, long nowMs) {

        return doubtOfLoss(seen, power.take(nowMs))
                .or(() -> otherCopy(seen))
                .or(() -> context.servers().secondCopies().bootThatStarts(guestId, nowMs))
                .flatMap(cause -> refused(Blame.NOBODY, cause))
                .or(() -> checkServer(seen));
    }

    private Optional<String> doubtOfLoss(Observation seen, PowerReading reading) {
        if (seen.host(lostId).isPresent()) {
            return Optional.of(lostId + " answers again");
        }
        if (reading.state() == PowerReading.State.ON) {
            return Optional.of("the BMC of " + lostId + " says that it is on");
        }
        ManagedServer lost = context.servers().find(lostId).orElseThrow();
        boolean ownBmc = requireNonNull(lost.inspection).bmc() == null || lost.pairing.proven();
        return Boolean.TRUE.equals(decision.getSourceConfirmedOff())
                        || (reading.state() == PowerReading.State.OFF && ownBmc)
                ? Optional.empty()
                : Optional.of("no BMC that is proven to be its own says that " + lostId
                        + " is off; once you have made sure that it is, add --confirm-off");
    }

    private Optional<String> otherCopy(Observation seen) {
        return seen.runsAnywhere(guestId)
                ? Optional.of(guestId + " runs already")
                : context.servers().all().stream()
                        .filter(other -> !other.id.equals(lostId) && other.answering && other.mayHold(guestId))
                        .findFirst()
                        .map(other -> guestId + " may still run on " + other.id);
    }

    @Override
    CompletableFuture<CommandResult> run() {
        context.autostart().expect(decision);
        return context.platform()
                .guests()
                .restart(
                        decision.getId(),
                        guestId,
                        serverId,
                        context.servers().definitions().of(guestId).orElse(null));
    }
}
