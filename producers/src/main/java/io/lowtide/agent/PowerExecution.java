package io.lowtide.agent;

import io.lowtide.avro.Decision;

/** An execution that goes by a server's power state, which it reads anew before each look. */
abstract class PowerExecution extends Execution {
    final FreshPowerReading freshPower;

    PowerExecution(ExecutionContext context, Decision decision) {
        super(context, decision);
        freshPower = new FreshPowerReading(context, serverId);
    }

    @Override
    boolean prepare(long nowMs) {
        return started() ? freshPower.ready(nowMs) : freshPower.readyAfterInspection(nowMs);
    }

    /** Call this only after a power reading has been taken. */
    final ManagedServer server() {
        return context.servers().find(serverId).orElseThrow();
    }
}
