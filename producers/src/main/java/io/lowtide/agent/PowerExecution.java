package io.lowtide.agent;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.Decision;
import io.lowtide.platform.PowerReading;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** An execution that goes by a server's power state, which it reads anew before each look. */
abstract class PowerExecution extends Execution {
    private @Nullable CompletableFuture<PowerReading> request;

    PowerExecution(ExecutionContext context, Decision decision) {
        super(context, decision);
    }

    @Override
    final boolean prepare() {
        if (request == null) {
            request = context.platform().power().readPower(serverId);
        }
        return request.isDone();
    }

    /** Uses up the reading that {@link #prepare} has fetched. */
    final PowerReading takePowerReading(long nowMs) {
        PowerReading reading = requireNonNull(request).join();
        request = null;
        context.servers().notePower(serverId, reading, nowMs);
        return reading;
    }
}
