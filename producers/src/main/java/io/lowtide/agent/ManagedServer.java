package io.lowtide.agent;

import io.lowtide.avro.ServerProfile;
import io.lowtide.platform.HostRules;
import io.lowtide.platform.PowerReading;
import io.lowtide.sam.ServerManager;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** One server as its agent knows it: its manager, its last sizes and power state, and what the leader has been told. */
final class ManagedServer {
    final String id;

    /** Null until its capacity is known. */
    @Nullable
    ServerManager manager;

    /** As telemetry last gave them, or 0. A gap in telemetry leaves them as they are. */
    double cores;

    double memoryMib;

    boolean answering;
    HostRules rules = HostRules.NONE;

    /** Whether there is a way to wake it and to shut it down. */
    boolean switchable;

    PowerReading power = PowerReading.UNSUPPORTED;

    @Nullable
    CompletableFuture<PowerReading> powerRequest;

    @Nullable
    ServerProfile sentProfile;

    long sentProfileMs;

    /** Whether something that its profile is built from has changed since that was last sent. */
    boolean profileStale = true;

    ManagedServer(String id) {
        this.id = id;
    }

    boolean seenOff() {
        return power.state() == PowerReading.State.OFF;
    }

    /** Null if its power state is not known. */
    @Nullable
    Boolean poweredOn() {
        return switch (power.state()) {
            case ON -> Boolean.TRUE;
            case OFF -> Boolean.FALSE;
            case FAILED, UNSUPPORTED -> null;
        };
    }
}
