package io.lowtide.leader.state;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.RegionBounds;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.ServerRules;
import io.lowtide.avro.Settings;
import io.lowtide.avro.state.AppState;
import io.lowtide.avro.state.SampleState;
import io.lowtide.avro.state.ServerState;
import io.lowtide.model.Boundaries;
import io.lowtide.model.Hardware;
import io.lowtide.model.PowerCurve;
import io.lowtide.model.Speed;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A server with its applications and the actions that concern it. */
public final class Server {
    private final Cluster cluster;
    private final ServerState state;
    private Hardware hardware;
    private Speed speed;
    // A search for a target reads these two for every server.
    private double capacityMhz;
    private double mhzPerWatt;
    private @Nullable Census census;
    private @Nullable Growth growth;
    private @Nullable Lineup lineup;
    private @Nullable Load held;
    private @Nullable Load staying;
    private String note = "";
    final List<App> apps = new ArrayList<>();
    /** In the order of planning. */
    final List<Action> incoming = new ArrayList<>(0);

    @Nullable
    Action control;

    /** Never read. Writing it keeps the compiler from dropping the early reads in {@link #apply}. */
    double prefetched;

    int movesUnderWay;
    boolean changed;
    /** The reports of samples alone since it was last stored whole. */
    int resamples;

    /** The state's list of applications becomes a view of this server's, for an encoder to read one by one. */
    Server(Cluster cluster, ServerState state) {
        this.cluster = cluster;
        this.state = state;
        state.setApps(new AbstractList<>() {
            @Override
            public AppState get(int index) {
                return apps.get(index).storedBriefly();
            }

            @Override
            public int size() {
                return apps.size();
            }
        });
        readHardware();
    }

    private void readHardware() {
        hardware = hardware(state.getProfile());
        speed = hardware.speedAt(state.getFrequencyMhz());
        capacityMhz = hardware.capacityMhz(speed);
        mhzPerWatt = hardware.fullLoadMhzPerWatt();
    }

    private static Hardware hardware(ServerProfile profile) {
        RegionBounds bounds = profile.getBounds();
        return new Hardware(
                profile.getCpuMhz(),
                new PowerCurve(profile.getWatts()),
                bounds == null
                        ? Boundaries.DEFAULT
                        : new Boundaries(
                                bounds.getSuboptimalLow(),
                                bounds.getOptimalLow(),
                                bounds.getOptimalHigh(),
                                bounds.getSuboptimalHigh()),
                profile.getFrequencySteps().stream()
                        .map(step ->
                                new Speed(step.getFrequencyMhz(), step.getPerformanceShare(), step.getPowerShare()))
                        .toList());
    }

    public String id() {
        return profile().getServerId();
    }

    public ServerProfile profile() {
        return state.getProfile();
    }

    public void setProfile(ServerProfile profile) {
        edit().setProfile(profile);
        readHardware();
    }

    public void setFrequency(int frequencyMhz) {
        edit().setFrequencyMhz(frequencyMhz);
        state.setFrequencyChangedMs(cluster.nowMs());
        readHardware();
    }

    /** For reading only. */
    public ServerState state() {
        return state;
    }

    /** For a change, which will be stored. */
    public ServerState edit() {
        markChanged();
        forgetLoads();
        census = null;
        growth = null;
        lineup = null;
        return state;
    }

    private void markChanged() {
        if (!changed) {
            changed = true;
            cluster.changes().server(this);
        }
    }

    /** Whether a report lists just what it holds, in order, with nothing new about any but its demand. */
    public boolean holdsJust(List<AppLoad> listed) {
        if (lineup == null) {
            lineup = new Lineup(apps);
        }
        return lineup.matches(listed);
    }

    /** Takes a report that has a sample for each application, in order, and changes nothing else. */
    public void resample(long reportClockMs, double overloadedShare, List<Float> cpuMhz) {
        SampleState samples = new SampleState(
                state.getVersion(),
                cluster.nowMs(),
                cluster.state().getPlans(),
                reportClockMs,
                overloadedShare,
                cpuMhz);
        if (changed || resamples >= Storage.SAMPLE_SLOTS) {
            markChanged();
        } else {
            cluster.changes().put(Storage.samples(id(), resamples), samples);
        }
        apply(samples);
    }

    void apply(SampleState samples) {
        // Short loops let the processor fetch the applications from memory side by side.
        double touched = 0;
        for (App app : apps) {
            app.state().setSeenMs(samples.getTimeMs());
            touched += app.demand().latestMhz() + app.demand().estimate().samples();
        }
        prefetched = touched;
        for (int index = 0; index < apps.size(); index++) {
            apps.get(index).learn(samples.getCpuMhz().get(index), samples.getTimeMs());
        }
        for (App app : apps) {
            app.classify(samples.getPlans());
        }
        state.setHeardMs(samples.getTimeMs());
        state.setReportClockMs(samples.getReportClockMs());
        state.setOverloadedShare(samples.getOverloadedShare());
        resamples++;
        forgetLoads();
        census = Census.of(apps);
        growth = null;
    }

    void forgetLoads() {
        held = null;
        staying = null;
    }

    public Hardware hardware() {
        return hardware;
    }

    public Speed speed() {
        return speed;
    }

    /** At its present frequency. */
    public double capacityMhz() {
        return capacityMhz;
    }

    /** At full load and speed. */
    public double mhzPerWatt() {
        return mhzPerWatt;
    }

    public double fullCapacityMhz() {
        return hardware.capacityMhz(hardware.fastest());
    }

    public double watts(double demandMhz) {
        return hardware.watts(demandMhz, speed);
    }

    public double memoryLimitMib() {
        Double memory = profile().getMemoryMib();
        Settings settings = cluster.settings();
        return memory == null
                ? Double.POSITIVE_INFINITY
                : Math.max(0, memory - settings.getMemoryReserveMib()) * settings.getMemoryOvercommitRatio();
    }

    public boolean neverSleeps() {
        ServerRules rules = cluster.settings().getServers().get(id());
        return profile().getNeverSleep() || (rules != null && rules.getNeverSleep());
    }

    public boolean hasLabel(String label) {
        ServerRules rules = cluster.settings().getServers().get(id());
        return profile().getLabels().contains(label)
                || (rules != null && rules.getLabels().contains(label));
    }

    /** For reading only. A wrapper would cost more than the rest of a search for a target. */
    public List<App> apps() {
        return apps;
    }

    /** For reading only. */
    public List<Action> incoming() {
        return incoming;
    }

    /** Its pending wake, sleep or change of frequency. */
    public @Nullable Action control() {
        return control;
    }

    /** Issued moves from or to it. */
    public int movesUnderWay() {
        return movesUnderWay;
    }

    /** Whether it neither holds nor awaits an application. */
    public boolean vacant() {
        return apps.isEmpty() && incoming.isEmpty();
    }

    /** All that it must have room for: what it holds, leaving or not, and what is on its way. */
    public Load held() {
        if (held == null) {
            Load sum = incomingLoad();
            for (App app : apps) {
                sum = sum.plus(app.load());
            }
            held = sum;
        }
        return held;
    }

    /** What it will hold once the pending actions are done. */
    public Load staying() {
        if (staying == null) {
            Load sum = incomingLoad();
            for (App app : apps) {
                Action action = app.action;
                if (action == null) {
                    sum = sum.plus(app.load());
                } else if (action.kind() == DecisionKind.SCALE_OUT) {
                    sum = sum.plus(app.load().times(action.state().getKeptShare()));
                }
            }
            staying = sum;
        }
        return staying;
    }

    private Load incomingLoad() {
        Load sum = Load.NONE;
        for (Action action : incoming) {
            sum = sum.plus(requireNonNull(action.arriving()).load());
        }
        return sum;
    }

    /** The measured demand of what it holds. */
    public double demandMhz() {
        return census().demandMhz();
    }

    /** A report leaves this worked out, so that a tick need not visit every application. */
    public Census census() {
        if (census == null) {
            census = Census.of(apps);
        }
        return census;
    }

    /** Kept from one report to the next, since the reserve is worked out many times in between. */
    public Growth growth() {
        if (growth == null) {
            growth = Growth.of(apps, cluster.window());
        }
        return growth;
    }

    public PowerState power() {
        return state.getPower();
    }

    public void setPower(PowerState power) {
        edit().setPower(power);
        if (power == PowerState.AWAKE || power == PowerState.ASLEEP) {
            state.setPowerChangedMs(cluster.nowMs());
        }
    }

    /** Whether it has been awake, or asleep, for this long. */
    public boolean unchangedFor(long durationMs) {
        return state.getPowerChangedMs() < 0 || cluster.nowMs() - state.getPowerChangedMs() >= durationMs;
    }

    public boolean heardRecently() {
        return state.getHeardMs() >= 0 && cluster.nowMs() - state.getHeardMs() < cluster.silenceMs();
    }

    /** Awake, and heard from in time. */
    public boolean confirmed() {
        return power() == PowerState.AWAKE && heardRecently();
    }

    public boolean silent() {
        return power() == PowerState.AWAKE && !heardRecently();
    }

    public boolean backingOff() {
        return cluster.nowMs() < state.getBackoffUntilMs();
    }

    /** Whether new work may be planned for it, now or after a wake. */
    public boolean takesWork() {
        return !state.getDrained() && !state.getEvacuating() && !state.getInDoubt() && !backingOff() && !silent();
    }

    /** What the latest plan found in the way. It is not stored, and decides nothing. */
    public String note() {
        return note;
    }

    public void note(String text) {
        note = text;
    }
}
