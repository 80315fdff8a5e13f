package io.lowtide.agent;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.Decision;
import io.lowtide.platform.PowerReading;
import org.jspecify.annotations.Nullable;

/** An execution that goes by a server's power state, which it reads anew before each look. */
abstract class PowerExecution extends Execution {
    private PowerWatch.@Nullable Request<PowerReading> request;

    PowerExecution(ExecutionContext context, Decision decision) {
        super(context, decision);
    }

    @Override
    boolean prepare(long nowMs) {
        if (request == null) {
            request = new PowerWatch.Request<>(context.platform().power().readPower(serverId), nowMs);
        }
        return request.answer().isDone();
    }

    /** Uses up the reading that {@link #prepare} has fetched, and returns what is believed of it. */
    final PowerReading takePowerReading(long nowMs) {
        PowerWatch.Request<PowerReading> taken = requireNonNull(request);
        request = null;
        return context.servers().notePower(serverId, taken, nowMs);
    }

    /** Call this only after a power reading has been taken. */
    final ManagedServer server() {
        return context.servers().find(serverId).orElseThrow();
    }
}
