package io.lowtide.agent;

import io.lowtide.avro.Decision;
import io.lowtide.platform.PowerReading;

/** An execution that goes by a server's power state, which it reads anew before each look. */
abstract class PowerExecution extends Execution {
    private final FreshPowerReading power;

    PowerExecution(ExecutionContext context, Decision decision) {
        super(context, decision);
        power = new FreshPowerReading(context, serverId);
    }

    @Override
    boolean prepare(long nowMs) {
        return power.ready(nowMs);
    }

    /** Uses up the reading that {@link #prepare} has fetched, and returns what is believed of it. */
    final PowerReading takePowerReading(long nowMs) {
        return power.take(nowMs);
    }

    /** Call this only after a power reading has been taken. */
    final ManagedServer server() {
        return context.servers().find(serverId).orElseThrow();
    }
}
