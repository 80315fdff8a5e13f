package io.lowtide.platform;

import io.lowtide.config.Inventory;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * What a driver is given besides its own options.
 *
 * @param settings those of {@code --client-config}
 * @param commands false if only hooks may act, so that the driver just observes
 * @param hooksMoveGuests a hook moves guests, and may copy their disks
 * @param hooksListGuests a hook says which guests a server has
 * @param inventory the servers that the operator has named or the agent remembers, with their sizes
 * @param notes takes what was assumed, for the user
 */
public record DriverContext(
        Map<String, String> settings,
        Level level,
        boolean commands,
        boolean hooksMoveGuests,
        boolean hooksListGuests,
        Supplier<Inventory> inventory,
        PowerControl bmcs,
        Consumer<String> notes) {

    /** How far the agent is trusted. */
    public enum Level {
        ADVISE,
        MOVE,
        POWER
    }

    public static DriverContext reading(Map<String, String> settings, Inventory inventory, Consumer<String> notes) {
        return new DriverContext(
                settings, Level.ADVISE, false, false, false, () -> inventory, PowerControl.none(), notes);
    }
}
