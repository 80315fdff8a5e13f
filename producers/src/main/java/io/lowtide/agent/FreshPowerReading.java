package io.lowtide.agent;

import static java.util.Objects.requireNonNull;

import io.lowtide.platform.PowerInspection;
import io.lowtide.platform.PowerReading;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A reading of one server's power for an execution's next look. One that has had to wait is asked for again. */
final class FreshPowerReading {
    private static final long LONGEST_WAIT_MS = 15_000;

    private final ExecutionContext context;
    private final String serverId;
    private PowerWatch.@Nullable Request<PowerReading> request;

    /** The answer has come no earlier than this. */
    private long currentMs;

    private @Nullable CompletableFuture<PowerInspection> inspection;

    FreshPowerReading(ExecutionContext context, String serverId) {
        this.context = context;
        this.serverId = serverId;
    }

    /** Asks if need be, and returns whether the answer is at hand. */
    boolean ready(long nowMs) {
        if (request == null || (request.answer().isDone() && nowMs - currentMs > LONGEST_WAIT_MS)) {
            request = new PowerWatch.Request<>(context.platform().power().readPower(serverId), nowMs);
            currentMs = nowMs;
        } else if (!request.answer().isDone()) {
            currentMs = nowMs;
        }
        return request.answer().isDone();
    }

    /** The same after an inspection, since the address may lead to another BMC than at the last one. */
    boolean readyAfterInspection(long nowMs) {
        if (inspection == null) {
            inspection = context.platform().power().inspectPower(serverId);
        }
        return inspection.isDone() && ready(nowMs);
    }

    /** Uses the answer up, and returns what is believed of it. */
    PowerReading take(long nowMs) {
        if (inspection != null && inspection.isDone()) {
            context.servers().noteInspection(serverId, inspection.join(), nowMs);
            inspection = null;
        }
        PowerWatch.Request<PowerReading> taken = requireNonNull(request);
        request = null;
        return context.servers().notePower(serverId, taken, nowMs);
    }
}
