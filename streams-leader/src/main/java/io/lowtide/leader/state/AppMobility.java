package io.lowtide.leader.state;

import io.lowtide.avro.AppTraits;
import io.lowtide.avro.LocalDisks;
import io.lowtide.avro.MoveLimits;
import io.lowtide.event.Disks;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Where an application's platform can move it, and how long that takes. */
public final class AppMobility {
    private final Cluster cluster;
    private final App app;

    AppMobility(Cluster cluster, App app) {
        this.cluster = cluster;
        this.app = app;
    }

    public @Nullable MoveLimits moveLimits() {
        return app.stored.getMoveLimits();
    }

    /** If the platform lifts its ban on moving it, whatever made its moves fail may be gone too. */
    public void setMoveLimits(@Nullable MoveLimits limits) {
        boolean wasImmovable = reasonImmovable().isPresent();
        app.edit().setMoveLimits(limits);
        if (wasImmovable && reasonImmovable().isEmpty() && app.action == null) {
            app.moveFailures().clear();
        }
    }

    /** Why its platform cannot move it, if it cannot. */
    public Optional<String> reasonImmovable() {
        return Optional.ofNullable(moveLimits()).map(MoveLimits::getImmovable);
    }

    /** Whether it cannot move, but should soon end by itself. */
    public boolean endsSoon() {
        MoveLimits limits = moveLimits();
        return limits != null && Boolean.TRUE.equals(limits.getEndsSoon());
    }

    /** False for nearly all applications, and cheap to ask. */
    public boolean mayBeImmovable() {
        return moveLimits() != null || app.stored.getMoveFailures() != null;
    }

    public @Nullable LocalDisks localDisks() {
        MoveLimits limits = moveLimits();
        return limits == null ? null : limits.getLocalDisks();
    }

    /** Whether this server has a replica of its disks. */
    public boolean hasReplicaOn(Server server) {
        LocalDisks disks = localDisks();
        return disks != null && disks.getReplicaServers().contains(server.id());
    }

    /** By storage, the disks that a move to this server would copy. */
    public Map<String, Double> disksMibTo(Server target) {
        LocalDisks disks = localDisks();
        return disks == null ? Map.of() : Disks.toCopy(disks, hasReplicaOn(target));
    }

    /** The disks that even its cheapest move copies. */
    public double leastDiskMib() {
        LocalDisks disks = localDisks();
        return disks == null ? 0 : Disks.leastMib(disks);
    }

    /** The cost of its cheapest migration (p): as declared, or else the time to copy its memory and its disks. */
    public double migrationSeconds() {
        return secondsWith(leastDiskMib());
    }

    public double migrationSecondsTo(Server target) {
        return secondsWith(Disks.sumMib(disksMibTo(target)));
    }

    private double secondsWith(double diskMib) {
        AppTraits traits = app.traits();
        Double declared = traits == null ? null : traits.getMigrationCostSeconds();
        return declared == null
                ? (app.memoryMib() + diskMib) / cluster.settings().getMigrationMibPerSecond()
                : declared;
    }
}
