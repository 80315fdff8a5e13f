package io.lowtide.console.view;

import io.lowtide.avro.PowerPhase;
import io.lowtide.avro.ServerStatus;
import io.lowtide.avro.Trust;
import java.util.Locale;

/** What a server is really doing, as against what is planned or advised for it. */
public enum ServerCondition {
    ON,
    WAKING,
    SHUTTING_DOWN,
    ASLEEP,

    /** Off without Lowtide having switched it off, or with guests on it. */
    OFF,
    SILENT,
    IN_DOUBT,
    HELD,
    DRAINED;

    public static ServerCondition of(ServerStatus server) {
        if (server.getPowerPhase() == PowerPhase.OFF_UNEXPECTEDLY
                || server.getPowerPhase() == PowerPhase.OFF_WITH_GUESTS) {
            return OFF;
        }
        if (server.getInDoubt() || server.getHeld()) {
            return server.getInDoubt() ? IN_DOUBT : HELD;
        }
        // Nothing carries advice out, so a server that is advised to switch is still as it was.
        boolean advised = server.getTrust() == Trust.ADVISE;
        ServerCondition awake = server.getSilent() ? SILENT : server.getDrained() ? DRAINED : ON;
        return switch (server.getPower()) {
            case AWAKE -> awake;
            case FALLING_ASLEEP -> advised ? awake : SHUTTING_DOWN;
            case WAKING -> advised ? ASLEEP : WAKING;
            case ASLEEP, UNKNOWN -> ASLEEP;
        };
    }

    /** Whether the server's load figures are current. */
    public static boolean reports(ServerStatus server) {
        return !server.getSilent() && (server.getRegion() > 0 || of(server) == ON);
    }

    public String label() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
