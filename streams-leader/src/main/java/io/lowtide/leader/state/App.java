package io.lowtide.leader.state;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.AppClass;
import io.lowtide.avro.AppLoad;
import io.lowtide.avro.AppTraits;
import io.lowtide.avro.MoveLimits;
import io.lowtide.avro.Settings;
import io.lowtide.avro.state.AppState;
import io.lowtide.avro.state.HistoryState;
import io.lowtide.event.Defaults;
import io.lowtide.model.Demand;
import io.lowtide.model.DemandHistory;
import io.lowtide.model.Trend;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** An application. It is stored with its server, or with the action that will start it. */
public final class App {
    /** A change of memory by this share counts as a new size, and not as a fluctuating measurement. */
    private static final double RESIZE_SHARE = 0.25;

    private final Cluster cluster;
    final AppState stored;
    private final Demand demand;
    private final int stagger;
    private @Nullable Load load;
    Rules rules = Rules.NONE;

    @Nullable
    Server host;

    @Nullable
    Action action;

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

    private void readRules() {
        AppTraits traits = stored.getTraits();
        rules = Rules.NONE
                .and(stored.getCarriedRules())
                .and(traits == null ? null : traits.getRules())
                .and(cluster.settings().getApplications().get(familyId()));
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
        return !familyId().equals(id());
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

    public AppClass appClass() {
        return stored.getAppClass();
    }

    /** Whether it arrived or changed class in the interval before the latest plan. */
    public boolean classIsNew() {
        return stored.getClassChangedPlan() == cluster.clock().plans() - 1;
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
        stored.setSizeMhz(sizeMhz > 0 ? sizeMhz : sizeMhz());
        stored.setMemoryMib(memoryMib > 0 ? memoryMib : memoryMib());
        markChanged();
    }

    public @Nullable MoveLimits moveLimits() {
        return stored.getMoveLimits();
    }

    /** If the platform lifts its ban on moving it, whatever made its moves fail may be gone too. */
    public void setMoveLimits(@Nullable MoveLimits limits) {
        boolean wasImmovable = reasonImmovable().isPresent();
        stored.setMoveLimits(limits);
        if (wasImmovable && reasonImmovable().isEmpty() && action == null) {
            moveFailures().clear();
        }
        markChanged();
    }

    /** Why its platform cannot move it, if it cannot. */
    public Optional<String> reasonImmovable() {
        return Optional.ofNullable(moveLimits()).map(MoveLimits::getImmovable);
    }

    /** False for nearly all applications, and cheap to ask. */
    public boolean mayBeImmovable() {
        return stored.getMoveLimits() != null || stored.getMoveFailures() != null;
    }

    public Portability portability() {
        return new Portability(cluster, this);
    }

    public MoveFailures moveFailures() {
        return new MoveFailures(cluster, this, stored);
    }

    /** Whether an action that is expected to succeed concerns it. */
    public boolean hasLiveAction() {
        return action != null && !action.unconfirmed();
    }

    /** Whether an entry in a report is this application, with nothing new but its demand. */
    boolean matches(AppLoad listed) {
        return listed.getAppId().equals(id())
                && (listed.getSizeMhz() == 0 || listed.getSizeMhz() == sizeMhz())
                && (listed.getMemoryMib() == 0 || listed.getMemoryMib() == memoryMib())
                && Objects.equals(listed.getMoveLimits(), moveLimits())
                && (listed.getTraits() == null || listed.getTraits().equals(traits()));
    }

    /** Notes that it is known to be on its server now. */
    public void markSeen() {
        stored.setSeenMs(cluster.nowMs());
        markChanged();
    }

    /** The time since it was last known to be on its server. */
    public long unseenMs() {
        return cluster.nowMs() - stored.getSeenMs();
    }

    /** Records that it has started on a server, or has moved there from the one that it was on. */
    public void arriveOn(Server server) {
        if (host == null) {
            stored.setClassChangedPlan(cluster.clock().plans());
        } else {
            stored.setPreviousServerId(host.id());
            startRest();
            moveFailures().clear();
        }
        boolean bringsHistory = host == null && !history().isEmpty();
        cluster.place(this, server);
        if (bringsHistory) {
            saveHistory();
        }
        markSeen();
        server.reports().requireNewEmptyReport();
    }

    /** Keeps it where it is for restSeconds. */
    public void startRest() {
        stored.setMovedMs(cluster.nowMs());
        markChanged();
    }

    /** Whether it left this server so recently that a late report from there may still list it. */
    public boolean justLeft(Server server) {
        return server.id().equals(stored.getPreviousServerId())
                && cluster.nowMs() - stored.getMovedMs() < cluster.silenceMs();
    }

    /** Rescales its history, for when its replicas come to share the demand differently. */
    public void scaleDemand(double factor) {
        demand.scale(factor);
        markChanged();
        if (host == null) {
            cluster.pending().store(requireNonNull(action));
        } else if (!history().isEmpty()) {
            saveHistory();
        }
    }

    void setTraits(@Nullable AppTraits traits) {
        stored.setTraits(traits);
        readRules();
        markChanged();
    }

    void markChanged() {
        invalidateLoad();
        if (host != null) {
            host.markAppsChanged();
        }
    }

    /** Not to be changed. */
    public Demand demand() {
        return demand;
    }

    public Rules rules() {
        return rules;
    }

    public @Nullable Server host() {
        return host;
    }

    public @Nullable Action action() {
        return action;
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

    /** Whether its server's last report listed it. */
    public boolean inLastReport() {
        return host != null && stored.getSeenMs() >= host.reports().heardMs();
    }

    public boolean resting() {
        return stored.getMovedMs() >= 0
                && cluster.nowMs() - stored.getMovedMs()
                        < 1000L * cluster.settings().getRestSeconds();
    }

    public Load load() {
        if (load == null) {
            load = Forecast.of(this, cluster);
        }
        return load;
    }

    void invalidateLoad() {
        load = null;
        if (action != null) {
            action.server().load().invalidatePlans();
        }
    }

    /** The fastest rise of its demand (λ): as declared, or else as learned. */
    public double growthMhzPerSecond() {
        AppTraits traits = stored.getTraits();
        Double declared = traits == null ? null : traits.getPeakGrowthMhzPerSecond();
        return declared == null ? demand.growthMhzPerSecond() : declared;
    }

    /** The cost of a migration (p): as declared, or else the time to copy its memory. */
    public double migrationSeconds() {
        AppTraits traits = stored.getTraits();
        Double declared = traits == null ? null : traits.getMigrationCostSeconds();
        return declared == null ? stored.getMemoryMib() / cluster.settings().getMigrationMibPerSecond() : declared;
    }

    /** Its class as of its last sample. */
    Trend trend() {
        return switch (stored.getAppClass()) {
            case RI -> Trend.RI;
            case MI -> Trend.MI;
            case S, UNKNOWN -> Trend.S;
            case MD -> Trend.MD;
            case RD -> Trend.RD;
        };
    }

    /** Takes a sample at the cluster's clock, and classifies the application anew. */
    public void observe(double cpuMhz) {
        markChanged();
        learn(cpuMhz, cluster.nowMs());
        classify(cluster.clock().plans());
    }

    /** Takes a sample without having its server stored whole. */
    void learn(double cpuMhz, long timeMs) {
        invalidateLoad();
        stored.setSeenMs(timeMs);
        demand.observe(timeMs, cpuMhz, cluster.window());
    }

    /** Adds its latest sample to its history, once its server's report has shown whether it got all that it wanted. */
    void recordHistory(long timeMs) {
        if (history().record(timeMs, assumedDemandMhz(), stagger)) {
            saveHistory();
        }
    }

    /** Its server is stored whole too, since the rest of the history is there, and the two parts must agree. */
    private void saveHistory() {
        cluster.changes().put(Storage.HISTORY + id(), new HistoryState(history().saveWeek()));
        requireNonNull(host).markChanged();
    }

    public DemandHistory history() {
        return demand.history();
    }

    /** Its latest sample. On a saturated server it is taken to want more than it got, up to its size. */
    double assumedDemandMhz() {
        double measured = demand.latestMhz();
        if (host == null || !host.reports().saturated()) {
            return measured;
        }
        double raised = measured * host.reports().demandFactor();
        return sizeMhz() > 0 ? Math.max(measured, Math.min(sizeMhz(), raised)) : raised;
    }

    void classify(long plans) {
        Settings settings = cluster.settings();
        AppClass appClass = switch (Trend.of(
                demand.trendRatio(cluster.window(), growthMhzPerSecond()),
                settings.getModerateRatio(),
                settings.getRapidRatio())) {
            case RI -> AppClass.RI;
            case MI -> AppClass.MI;
            case S -> AppClass.S;
            case MD -> AppClass.MD;
            case RD -> AppClass.RD;
        };
        if (appClass != stored.getAppClass()) {
            stored.setAppClass(appClass);
            stored.setClassChangedPlan(plans);
        }
    }

    /** Its state with its demand in a shared buffer, so it is good only until that is used again. */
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
