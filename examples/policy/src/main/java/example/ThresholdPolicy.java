package example;

import io.lowtide.policy.AppView;
import io.lowtide.policy.PlacementPolicy;
import io.lowtide.policy.ServerView;
import java.util.Optional;
import org.jspecify.annotations.NullMarked;

/** A static limit of 80%. A server above it sheds the guest that is quickest to move. */
@NullMarked
public final class ThresholdPolicy implements PlacementPolicy {
    private static final double LIMIT = 0.8;

    @Override
    public String name() {
        return "threshold";
    }

    @Override
    public boolean fits(ServerView server) {
        return server.utilization() <= LIMIT;
    }

    @Override
    public Optional<String> overload(ServerView server) {
        return fits(server)
                ? Optional.empty()
                : Optional.of("it is at " + Math.round(100 * server.utilization()) + "%, and the limit is 80%");
    }

    @Override
    public double shedRank(AppView app) {
        return app.migrationSeconds();
    }
}
