package io.lowtide.leader.state;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.AppClass;
import io.lowtide.avro.AppTraits;
import io.lowtide.avro.Settings;
import io.lowtide.avro.state.AppState;
import io.lowtide.model.Demand;
import io.lowtide.model.Trend;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** An application. It is stored with its server, or with the action that will start it. */
public final class App {
    private final Cluster cluster;
    private final AppState state;
    private final Demand demand;
    private @Nullable Load load;
    Rules rules = Rules.NONE;

    @Nullable
    Server host;

    @Nullable
    Action action;

    App(Cluster cluster, AppState state, Demand demand) {
        this.cluster = cluster;
        this.state = state;
        this.demand = demand;
        readRules();
    }

    /** An application that is on no server yet. */
    public static App create(
            Cluster cluster, String id, double sizeMhz, double memoryMib, @Nullable AppTraits traits, Demand demand) {
        return new App(
                cluster,
                new AppState(
                        id,
                        sizeMhz,
                        memoryMib,
                        traits,
                        demand.toBytes(),
                        AppClass.S,
                        cluster.state().getPlans(),
                        cluster.nowMs(),
                        -1L,
                        null,
                        0.0),
                demand);
    }

    void readRules() {
        AppTraits traits = state.getTraits();
        rules = Rules.NONE
                .and(traits == null ? null : traits.getRules())
                .and(cluster.settings().getApplications().get(familyId()));
    }

    public String id() {
        return state.getAppId();
    }

    /** The application that this is a replica of, or its own id. */
    public String familyId() {
        AppTraits traits = state.getTraits();
        return traits == null ? id() : requireNonNullElse(traits.getReplicaOf(), id());
    }

    public boolean isReplica() {
        return !familyId().equals(id());
    }

    /** For reading only. */
    public AppState state() {
        return state;
    }

    /** For a change to the state or to the demand. */
    public AppState edit() {
        load = null;
        if (host != null) {
            host.edit();
        }
        if (action != null) {
            action.server().forgetLoads();
        }
        return state;
    }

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
        return action == null
                ? host
                : switch (action.kind()) {
                    case ADMIT, MIGRATE -> action.server();
                    case SCALE_OUT -> host == null ? action.server() : host;
                    default -> null;
                };
    }

    /** Whether its server's last report listed it. */
    public boolean present() {
        return host != null && state.getSeenMs() >= host.state().getHeardMs();
    }

    public boolean resting() {
        return state.getMovedMs() >= 0
                && cluster.nowMs() - state.getMovedMs()
                        < 1000L * cluster.settings().getRestSeconds();
    }

    public Load load() {
        if (load == null) {
            load = Forecast.of(this, cluster);
        }
        return load;
    }

    void forgetLoad() {
        load = null;
    }

    /** λ: as declared, or else as learned. */
    public double growthMhzPerSecond() {
        AppTraits traits = state.getTraits();
        Double declared = traits == null ? null : traits.getPeakGrowthMhzPerSecond();
        return declared == null ? demand.growthMhzPerSecond() : declared;
    }

    /** p: as declared, or else the time to copy its memory. */
    public double migrationSeconds() {
        AppTraits traits = state.getTraits();
        Double declared = traits == null ? null : traits.getMigrationCostSeconds();
        return declared == null ? state.getMemoryMib() / cluster.settings().getMigrationMibPerSecond() : declared;
    }

    /** Its class as of its last sample. */
    Trend trend() {
        return switch (state.getAppClass()) {
            case RI -> Trend.RI;
            case MI -> Trend.MI;
            case S, UNKNOWN -> Trend.S;
            case MD -> Trend.MD;
            case RD -> Trend.RD;
        };
    }

    /** Takes a sample at the cluster's clock, and classifies the application anew. */
    public void observe(double cpuMhz) {
        edit();
        learn(cpuMhz, cluster.nowMs());
        classify(cluster.state().getPlans());
    }

    /** Takes a sample without marking its server as changed. */
    void learn(double cpuMhz, long timeMs) {
        load = null;
        if (action != null) {
            action.server().forgetLoads();
        }
        demand.observe(timeMs, cpuMhz, cluster.window());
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
        if (appClass != state.getAppClass()) {
            state.setAppClass(appClass);
            state.setClassChangedPlan(plans);
        }
    }

    /** Its state with its demand in a buffer of its own. */
    AppState stored() {
        state.setDemand(demand.toBytes());
        return state;
    }

    /** The same in the cluster's one buffer, so it is good only until the next call for any application. */
    @SuppressWarnings("ReferenceEquality") // Writing the same reference again would cost the collector work.
    AppState storedBriefly() {
        ByteBuffer bytes = demand.toBytes(cluster.scratch);
        if (bytes != state.getDemand()) {
            state.setDemand(bytes);
        }
        return state;
    }
}
