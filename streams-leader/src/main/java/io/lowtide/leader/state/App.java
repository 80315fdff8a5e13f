package io.lowtide.leader.state;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.AppClass;
import io.lowtide.avro.AppLoad;
import io.lowtide.avro.AppTraits;
import io.lowtide.avro.PlacementRules;
import io.lowtide.avro.state.AppState;
import io.lowtide.event.Defaults;
import io.lowtide.leader.state.app.AppRules;
import io.lowtide.leader.state.app.MoveFailures;
import io.lowtide.leader.state.store.Stored;
import io.lowtide.model.Demand;
import io.lowtide.model.DemandHistory;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** An application: what it is, where it is, and one object for each other concern. It is stored with its server, or with the action that will start it. */
public final class App {
    /** A change of memory by this share counts as a new size, and not as a fluctuating measurement. */
    private static final double RESIZE_SHARE = 0.25;

    /** To be changed only through {@link #edit}. */
    final AppState stored;

    final int stagger;

    @Nullable
    Server host;

    @Nullable
    Action action;

    private final Cluster cluster;
    private final Demand demand;
    private AppRules rules = AppRules.NONE;

    // The forecast, and what it was derived from besides the application itself.
    private @Nullable Load load;
    private Forecast.@Nullable Basis loadBasis;
    private double loadSaturation;

    App(Cluster cluster, AppState stored, Demand demand) {
        this.cluster = cluster;
        this.stored = stored;
        this.demand = demand;
        stagger = stored.getAppId().hashCode();
        readRules();
    }

    /** An application that is on no server yet. */
    public static App create(
            Cluster cluster, String id, double sizeMhz, double memoryMib, @Nullable AppTraits traits, Demand demand) {
        AppState stored = new AppState();
        stored.setAppId(id);
        stored.setSizeMhz(sizeMhz);
        stored.setMemoryMib(memoryMib);
        stored.setTraits(traits);
        stored.setAppClass(AppClass.S);
        stored.setClassChangedPlan(cluster.clock().plans());
        stored.setSeenMs(cluster.nowMs());
        stored.setMovedMs(-1);
        return new App(cluster, stored, demand);
    }

    /** A replica that is on no server yet. The whole application's demand says later when it can go again. */
    public App newReplica(String replicaId, double keptShare, double familyMhz) {
        AppTraits traits = Defaults.copy(requireNonNull(traits()));
        traits.setReplicaOf(familyId());
        Demand share = demand.copy();
        share.scale(keptShare);
        App replica = create(cluster, replicaId, sizeMhz(), memoryMib(), traits, share);
        replica.stored.setScaledOutAtMhz(familyMhz);
        return replica;
    }

    /** A copy under another name, with all that has been learned of it. It is on no server yet. */
    public App renamed(String id) {
        App next = create(
                cluster,
                id,
                sizeMhz(),
                memoryMib(),
                traits(),
                Demand.fromBytes(
                        demand.toBytes(), history().isEmpty() ? null : history().week()));
        next.stored.setMoveLimits(stored.getMoveLimits());
        return next;
    }

    /** The same application after a cold start, with its latest demand and memory in use. It is on no server yet. */
    public App restarted() {
        App next = create(cluster, id(), sizeMhz(), memoryMib(), traits(), new Demand());
        next.stored.setMoveLimits(stored.getMoveLimits());
        next.stored.setMemoryUsedMib(stored.getMemoryUsedMib());
        next.stored.setCarriedRules(stored.getCarriedRules());
        next.stored.setHomeClusterId(stored.getHomeClusterId());
        next.stored.setTakenInMs(stored.getTakenInMs());
        next.readRules();
        if (demand.measured()) {
            next.usage().observe(load().nowMhz());
        }
        return next;
    }

    private void readRules() {
        AppTraits traits = stored.getTraits();
        rules = AppRules.NONE
                .and(stored.getCarriedRules())
                .and(traits == null ? null : traits.getRules())
                .and(cluster.settings().getApplications().get(familyId()))
                .and(cluster.overrides().pinned(id()) ? new PlacementRules(true, null, List.of(), List.of()) : null)
                .under(cluster.settings().getGroups(), traits == null ? null : traits.getGroups());
    }

    public String id() {
        return stored.getAppId();
    }

    /** The application that this is a replica of, or its own id. */
    public String familyId() {
        AppTraits traits = stored.getTraits();
        return traits == null ? id() : requireNonNullElse(traits.getReplicaOf(), id());
    }

    public boolean isReplica() {
        return stored.getTraits() != null && !familyId().equals(id());
    }

    /** Its demand at 100%, or 0 if that is unknown. */
    public double sizeMhz() {
        return stored.getSizeMhz();
    }

    public double memoryMib() {
        return stored.getMemoryMib();
    }

    public @Nullable AppTraits traits() {
        return stored.getTraits();
    }

    /** By name, what it takes of its server's further resources. */
    public Map<String, Double> claims() {
        AppTraits traits = stored.getTraits();
        return traits == null ? Map.of() : requireNonNullElse(traits.getClaims(), Map.of());
    }

    /** For a replica, the whole application's demand when the leader added it; otherwise 0. */
    public double scaledOutAtMhz() {
        return stored.getScaledOutAtMhz();
    }

    /** Takes the sizes from a report, in which 0 means unknown. */
    public void resize(double sizeMhz, double memoryMib) {
        if (memoryMib > 0 && moveFailures().stuck() && Math.abs(memoryMib - memoryMib()) > RESIZE_SHARE * memoryMib()) {
            moveFailures().clear();
        }
        edit().setSizeMhz(sizeMhz > 0 ? sizeMhz : sizeMhz());
        edit().setMemoryMib(memoryMib > 0 ? memoryMib : memoryMib());
    }

    void setTraits(@Nullable AppTraits traits) {
        edit().setTraits(traits);
        readRules();
    }

    /** Whether an entry in a report is this application, with nothing new but its demand. */
    boolean matches(AppLoad listed) {
        return listed.getAppId().equals(id())
                && (listed.getSizeMhz() == 0 || listed.getSizeMhz() == sizeMhz())
                && (listed.getMemoryMib() == 0 || listed.getMemoryMib() == memoryMib())
                && Objects.equals(listed.getMoveLimits(), stored.getMoveLimits())
                && (listed.getTraits() == null || listed.getTraits().equals(traits()));
    }

    public AppRules rules() {
        return rules;
    }

    /** Whether there may be applications that it must not share a server with. */
    public boolean keepsApart() {
        return isReplica()
                || !rules.antiAffinityGroups().isEmpty()
                || cluster.apps().replicas().has(id());
    }

    /** The reason, if there is one, for which it may not share a server with some others. */
    public Optional<String> conflictWith(List<App> others) {
        for (App other : others) {
            if (other == this) {
                continue;
            }
            if (other.familyId().equals(familyId())) {
                return Optional.of("keeping the replicas of " + familyId() + " apart");
            }
            for (String name : rules.antiAffinityGroups()) {
                if (other.rules.antiAffinityGroups().contains(name)) {
                    return Optional.of("anti-affinity group " + name);
                }
            }
        }
        return Optional.empty();
    }

    /** Not to be changed. */
    public Demand demand() {
        return demand;
    }

    public DemandHistory history() {
        return demand.history();
    }

    public AppUsage usage() {
        return new AppUsage(cluster, this);
    }

    public Residence residence() {
        return new Residence(cluster, this);
    }

    public AppMobility mobility() {
        return new AppMobility(cluster, this);
    }

    public Portability portability() {
        return new Portability(cluster, this);
    }

    public MoveFailures moveFailures() {
        return new MoveFailures(cluster, new Stored<>(stored, this::edit));
    }

    public @Nullable Server host() {
        return host;
    }

    public @Nullable Action action() {
        return action;
    }

    /** Its host's sums change too. After a move by hand, the host may be neither the action's source nor its target. */
    void setAction(@Nullable Action next) {
        action = next;
        if (host != null) {
            host.revise();
        }
    }

    /** Whether an action that is expected to succeed concerns it. */
    public boolean hasLiveAction() {
        return action != null && !action.unconfirmed();
    }

    /** Where it will be once its pending action is done, or null if nowhere. */
    public @Nullable Server destination() {
        return action == null || action.unconfirmed()
                ? host
                : switch (action.kind()) {
                    case ADMIT, MIGRATE -> action.server();
                    case SCALE_OUT -> host == null ? action.server() : host;
                    default -> null;
                };
    }

    @SuppressWarnings("ReferenceEquality") // A basis stays the same object for as long as it holds.
    public Load load() {
        Forecast.Basis basis = cluster.statistics().basis();
        double saturation = host == null ? 0 : host.reports().saturationFactor();
        if (load == null || loadBasis != basis || loadSaturation != saturation) {
            load = Forecast.of(this, cluster, basis);
            loadBasis = basis;
            loadSaturation = saturation;
        }
        return load;
    }

    /** For any change to its state or its demand. It is then stored with its server. */
    AppState edit() {
        if (host != null) {
            host.stored.edit();
        } else if (action != null) {
            action.server().revise();
        }
        return editLogged();
    }

    /** For a change that a {@link SampleLog} entry stores, so that its server need not be stored whole. */
    AppState editLogged() {
        load = null;
        if (host != null) {
            host.editLogged();
        }
        return stored;
    }

    /** Its state for the store. The demand is in a shared buffer, so it must be encoded before the next application is. */
    @SuppressWarnings("ReferenceEquality") // Writing the same reference again would cost the collector work.
    AppState toStoredIn(ByteBuffer shared) {
        ByteBuffer bytes = demand.toBytes(shared);
        if (bytes != stored.getDemand()) {
            stored.setDemand(bytes);
        }
        return stored;
    }

    AppState toStored() {
        stored.setDemand(demand.toBytes());
        return stored;
    }
}
