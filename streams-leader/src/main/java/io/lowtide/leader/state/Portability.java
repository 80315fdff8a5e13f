package io.lowtide.leader.state;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.AppTraits;
import io.lowtide.avro.Handover;
import io.lowtide.avro.HandoverStep;
import io.lowtide.avro.PortableApp;
import io.lowtide.avro.ReasonCode;
import io.lowtide.event.Defaults;
import io.lowtide.event.InvalidEventException;
import io.lowtide.event.Limits;
import io.lowtide.model.Demand;
import java.nio.ByteBuffer;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** An application as something that can pass between the clusters of a federation. */
public final class Portability {

    private static final long FIRST_WAIT_MS = Duration.ofMinutes(30).toMillis();
    private static final int MOST_DOUBLINGS = 2;

    private final Cluster cluster;
    private final App app;

    Portability(Cluster cluster, App app) {
        this.cluster = cluster;
        this.app = app;
    }

    /** An application from another cluster, on no server yet. Throws {@link InvalidEventException}. */
    public static App unpack(Cluster cluster, PortableApp packed) {
        Demand demand;
        try {
            ByteBuffer samples = packed.getDemand();
            demand = samples == null ? new Demand() : Demand.fromBytes(samples, packed.getWeek());
        } catch (RuntimeException e) {
            throw new InvalidEventException("the application's history cannot be read; upgrade this leader");
        }
        App app = App.create(cluster, packed.getAppId(), packed.getSizeMhz(), packed.getMemoryMib(), null, demand);
        app.edit().setCarriedRules(packed.getTraits().getRules());
        app.edit().setHomeClusterId(cluster.id().equals(packed.getHomeClusterId()) ? null : packed.getHomeClusterId());
        app.edit().setTakenInMs(Math.max(1, cluster.nowMs()));
        app.setTraits(packed.getTraits());
        return app;
    }

    /** Whether it may go alone. The members of an affinity group, and replicas, belong with others. */
    public boolean allowed() {
        return app.rules().portable()
                && app.rules().toRecord().getAntiAffinityGroups().size() <= Limits.RULES_PER_APP
                && app.rules().requiredLabels().size() <= Limits.RULES_PER_APP
                && cluster.membership().federationId() != null
                && app.rules().anyAffinityGroup() == null
                && !app.isReplica()
                && cluster.apps().replicas().members(app.id()).isEmpty();
    }

    /** Whether a handover of it could be asked for now. Advice stays within the cluster, since room elsewhere may cost a real wake. */
    public boolean ready() {
        return allowed()
                && !backingOff()
                && app.action == null
                && app.host != null
                && !app.host.spec().adviceOnly();
    }

    /** The cluster that it left for lack of room, or null if it is at home. */
    public @Nullable String homeClusterId() {
        return app.stored.getHomeClusterId();
    }

    public boolean everTakenIn() {
        return app.stored.getTakenInMs() > 0;
    }

    public boolean arrivedWithin(long spanMs) {
        return everTakenIn() && Math.abs(cluster.nowMs() - app.stored.getTakenInMs()) < spanMs;
    }

    /** Whether a handover of it has lately been declined, or has failed. */
    public boolean backingOff() {
        return cluster.nowMs() < app.stored.getHandoverAfterMs();
    }

    /** The wait doubles while it is asked for again as soon as it may be, so a full federation is left in peace. */
    public void backOffAfterRefusal() {
        boolean inARow = cluster.nowMs() - app.stored.getHandoverAfterMs() < FIRST_WAIT_MS;
        int doublings = inARow ? app.stored.getHandoverRefusals() : 0;
        app.edit().setHandoverRefusals(Math.min(MOST_DOUBLINGS, doublings + 1));
        backOff(FIRST_WAIT_MS << doublings);
    }

    public void backOff(long durationMs) {
        app.edit().setHandoverAfterMs(cluster.nowMs() + durationMs);
    }

    public double copySeconds() {
        double within = cluster.settings().getMigrationMibPerSecond();
        return Math.min(
                86_400, app.mobility().migrationSeconds() * within / Defaults.handoverMibPerSecond(cluster.settings()));
    }

    /** Without its history, as an offer lists it. */
    public PortableApp summary() {
        AppTraits traits = Defaults.copy(requireNonNullElse(app.traits(), new AppTraits()));
        traits.setRules(app.rules().toRecord());
        Load load = app.load();
        double demandMhz =
                Math.max(Math.max(load.nowMhz(), load.laterMhz()), load.meanMhz() + Math.sqrt(load.variance()));
        return new PortableApp(
                app.id(), app.sizeMhz(), app.memoryMib(), demandMhz, traits, homeClusterId(), null, null);
    }

    /** The first step of a handover of it. One that is made for lack of room has it come back later. */
    public Handover request(ReasonCode reason, long expiresMs, String detail) {
        PortableApp packed = summary();
        packed.setHomeClusterId(
                reason == ReasonCode.OBJECTIVE ? null : requireNonNullElse(homeClusterId(), cluster.id()));
        packed.setDemand(app.demand().toBytes());
        packed.setWeek(app.history().isEmpty() ? null : app.history().week());
        Handover request = Defaults.of(Handover.class);
        request.setId(cluster.membership().nextHandoverId());
        request.setStep(HandoverStep.REQUEST);
        request.setReason(reason);
        request.setSourceClusterId(cluster.id());
        request.setApp(packed);
        request.setExpiresMs(expiresMs);
        request.setCopyMs(reason == ReasonCode.ADMISSION ? 0 : Math.round(1000 * copySeconds()));
        request.setDetail(detail);
        return request;
    }
}
