package io.lowtide.agent;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.Blame;
import io.lowtide.avro.Decision;
import io.lowtide.platform.CommandResult;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** A change of frequency. No platform shows a server's present step, so the command's own result is trusted. */
final class FrequencyExecution extends Execution {
    FrequencyExecution(ExecutionContext context, Decision decision) {
        super(context, decision);
    }

    @Override
    Optional<ActionOutcome> check(Observation seen, long nowMs) {
        return checkServer(seen);
    }

    @Override
    CompletableFuture<CommandResult> run() {
        return context.platform()
                .power()
                .setFrequency(decision.getId(), serverId, requireNonNull(decision.getFrequencyMhz()));
    }

    @Override
    Optional<ActionOutcome> verify(Observation seen, CommandResult result, long nowMs) {
        if (result.failure().isPresent()) {
            return failed(null, result.failure().get());
        }
        return rejoined() ? failed(Blame.NOBODY, "the agent was restarted during it") : done();
    }
}
