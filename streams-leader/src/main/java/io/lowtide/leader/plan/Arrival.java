package io.lowtide.leader.plan;

import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Occupancy;
import io.lowtide.leader.state.Resources;
import io.lowtide.leader.state.Server;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Some applications that are to go to one server together.
 *
 * @param target what they would join, which includes what is leaving, so that a rule also holds during a move
 * @param cpuLimitMhz the demand that the server may have with them
 * @param destinations where each other application will be, or null if nowhere
 * @param restart they are started anew after the loss of their server, and not moved
 */
public record Arrival(
        List<App> apps,
        Resources needs,
        Occupancy target,
        double cpuLimitMhz,
        Function<App, @Nullable Server> destinations,
        boolean restart) {
    public static final double NO_CPU_LIMIT = Double.POSITIVE_INFINITY;

    public static Arrival byRestart(
            List<App> apps, Resources needs, Occupancy target, Function<App, @Nullable Server> destinations) {
        return new Arrival(apps, needs, target, NO_CPU_LIMIT, destinations, true);
    }

    public Server server() {
        return target.server();
    }
}
