package io.lowtide.leader.policy;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.Settings;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Server;
import java.util.List;

/** What moves and power cycles cost an operator, in the joules that a saving must win back. */
public record Costs(Settings settings) {
    private static final double USUAL_MOVE_WH_PER_GIB = 1;
    private static final double USUAL_POWER_CYCLE_WH = 200;

    /** A move disturbs its application, even if it has little memory to copy. */
    private static final double LEAST_MOVE_GIB = 1;

    /** The disturbance, which grows with the bytes that are copied, and the energy of the copy, which grows with its duration. */
    double moveJoules(App app) {
        return 3600
                        * requireNonNullElse(settings.getMoveWhPerGib(), USUAL_MOVE_WH_PER_GIB)
                        * Math.max(
                                LEAST_MOVE_GIB,
                                (app.memoryMib() + app.mobility().leastDiskMib()) / 1024)
                + settings.getMigrationWatts() * app.mobility().migrationSeconds();
    }

    /** The cost of a move to another cluster, whose copy is slower. */
    public double handoverJoules(App app) {
        return moveJoules(app)
                + settings.getMigrationWatts()
                        * (app.portability().copySeconds() - app.mobility().migrationSeconds());
    }

    double moveJoules(List<App> apps) {
        double sum = 0;
        for (App app : apps) {
            sum += moveJoules(app);
        }
        return sum;
    }

    /** The wear, and the energy of the next boot. */
    public double powerCycleJoules(Server server) {
        return 3600 * requireNonNullElse(settings.getPowerCycleWh(), USUAL_POWER_CYCLE_WH)
                + server.spec().watts(0) * (double) server.spec().profile().getWakeMs() / 1000;
    }
}
