package io.lowtide.leader.state;

import io.lowtide.avro.ConditionKind;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.state.AppState;
import io.lowtide.avro.state.ServerState;
import io.lowtide.leader.state.server.AlertHistory;
import io.lowtide.leader.state.server.Backoff;
import io.lowtide.leader.state.server.Hold;
import io.lowtide.leader.state.store.Stored;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A server: its hardware, what it holds and awaits, and one object for each other concern. */
public final class Server {
    final Stored<ServerState> stored;
    final List<App> apps = new ArrayList<>();

    /** In the order of planning. */
    final List<Action> incoming = new ArrayList<>(0);

    @Nullable
    Action powerAction;

    int movesUnderWay;

    /** Whether it is among the cluster's unsaved changes. */
    boolean changed;

    /** Grows with each change to it, to its applications or to its actions. Cached sums are good until it does. */
    long revision;

    /** Its place in the cluster's list when that was last counted. */
    int index;

    private final Cluster cluster;
    private final ServerLoad load;
    private final ServerPower power;
    private final ReportHistory reports;
    private final Backoff backoff;
    private final Hold hold;
    private final SampleLog samples;
    private final ServerMeter meter;
    private final String id;
    private ServerSpec spec;
    private String statusText = "";

    Server(Cluster cluster, ServerState state) {
        this.cluster = cluster;
        stored = new Stored<>(state, this::markChanged);
        load = new ServerLoad(cluster, this);
        power = new ServerPower(cluster, this, stored);
        reports = new ReportHistory(cluster, this, stored);
        backoff = new Backoff(cluster, stored);
        hold = new Hold(cluster, stored);
        samples = new SampleLog(cluster, this);
        meter = new ServerMeter(cluster, this);
        // An encoder reads the applications one by one, so they can all share one buffer for their demand.
        state.setApps(new AbstractList<>() {
            @Override
            public AppState get(int index) {
                return apps.get(index).toStoredIn(cluster.demandBuffer);
            }

            @Override
            public int size() {
                return apps.size();
            }
        });
        spec = new ServerSpec(cluster, stored.get().getProfile(), stored.get().getFrequencyMhz());
        id = stored.get().getProfile().getServerId();
    }

    public String id() {
        return id;
    }

    public ServerSpec spec() {
        return spec;
    }

    public ServerLoad load() {
        return load;
    }

    public ServerPower power() {
        return power;
    }

    public ReportHistory reports() {
        return reports;
    }

    public SampleLog samples() {
        return samples;
    }

    public Backoff backoff() {
        return backoff;
    }

    public Hold hold() {
        return hold;
    }

    public AlertHistory alerts() {
        return new AlertHistory(cluster, stored);
    }

    public ServerMemory memory() {
        return new ServerMemory(cluster, this);
    }

    public ServerMeter meter() {
        return meter;
    }

    /** As its agent gave it. The one in {@link #spec} also has what has been measured since. */
    public ServerProfile reportedProfile() {
        return stored.get().getProfile();
    }

    public void setProfile(ServerProfile profile) {
        stored.edit().setProfile(profile);
        updateSpec();
    }

    void updateSpec() {
        revise();
        long wakeMs = spec.profile().getWakeMs();
        spec = new ServerSpec(
                cluster, meter.applyTo(stored.get().getProfile()), stored.get().getFrequencyMhz());
        if (spec.profile().getWakeMs() != wakeMs) {
            cluster.statistics().wakeTimesChanged();
        }
    }

    /** 0 stands for the fastest step. */
    public void setFrequency(int frequencyMhz) {
        stored.edit().setFrequencyMhz(frequencyMhz);
        stored.edit().setFrequencyChangedMs(cluster.nowMs());
        setProfile(stored.get().getProfile());
    }

    /** When it took its present frequency step, or -1. */
    public long frequencyChangedMs() {
        return stored.get().getFrequencyChangedMs();
    }

    /** Not to be changed. It is not wrapped, because a search for a target reads it for every server. */
    public List<App> apps() {
        return apps;
    }

    /** Those of its applications that a pending action is expected to take away. */
    public List<App> leavingApps() {
        return apps.stream().filter(app -> app.destination() != this).toList();
    }

    /** The actions that bring it an application. Not to be changed. */
    public List<Action> incoming() {
        return incoming;
    }

    /** Its pending wake, sleep or change of frequency. */
    public @Nullable Action powerAction() {
        return powerAction;
    }

    /** Issued moves from or to it. */
    public int movesUnderWay() {
        return movesUnderWay;
    }

    /** Whether it neither holds nor awaits an application. */
    public boolean vacant() {
        return apps.isEmpty() && incoming.isEmpty();
    }

    /** Whether a recent report, or its being off, proves that it is vacant. */
    public boolean knownEmpty() {
        return vacant() && (power.off() || (reports.heardRecently() && reports.reportedEmpty() && !reports.inDoubt()));
    }

    /** Whether an obstacle to its drain will not pass with time. */
    public boolean drainBlocked() {
        return drained() && cluster.conditions().isOpen(ConditionKind.DRAIN_BLOCKED, id);
    }

    /** Whether an operator has taken it out of use. */
    public boolean drained() {
        return stored.get().getDrained();
    }

    public void setDrained(boolean drained) {
        stored.edit().setDrained(drained);
    }

    /** Whether it is being emptied in order to sleep. */
    public boolean evacuating() {
        return stored.get().getEvacuating();
    }

    public void setEvacuating(boolean evacuating) {
        stored.edit().setEvacuating(evacuating);
        stored.edit().setProposalId(null);
    }

    /** Whether it is closed to new applications, since it could sleep once some of its own have ended. */
    public boolean awaitsEnds() {
        return stored.get().getAwaitsEnds();
    }

    public void setAwaitsEnds(boolean awaits) {
        if (awaits != awaitsEnds()) {
            stored.edit().setAwaitsEnds(awaits);
        }
    }

    /** Begins an evacuation whose sleep an operator has approved. The approval ends with the evacuation. */
    public void setEvacuatingUnder(String proposalId) {
        setEvacuating(true);
        stored.edit().setProposalId(proposalId);
    }

    /** The approved proposal under which it is being emptied, or null. */
    public @Nullable String proposalId() {
        return stored.get().getProposalId();
    }

    /** Whether it comes from a backup, and nothing has shown yet whether it is on. */
    public boolean restored() {
        return stored.get().getRestored();
    }

    public void setRestored(boolean restored) {
        stored.edit().setRestored(restored);
    }

    /** Whether a restored backup showed it on, and nobody knows what it has held since. */
    public boolean onInBackup() {
        return stored.get().getOnInBackup();
    }

    /** An agent calls any server asleep that has never answered it. That is believed of one that slept in the backup, unless its BMC is at fault. */
    public boolean sleepsOnSinceBackup() {
        return !onInBackup()
                && reportedProfile().getAsleep()
                && reportedProfile().getTroubles() == null;
    }

    /** Whether it was on in a restored backup and has not answered since, where no BMC can say that it is off. */
    public boolean seemsOffSinceBackup() {
        return onInBackup()
                && power.is(PowerState.AWAKE)
                && !reports.heardRecently()
                && reportedProfile().getAsleep();
    }

    /** It has been seen on, or an operator vouches for it. */
    public void forgetBackup() {
        if (onInBackup()) {
            stored.edit().setOnInBackup(false);
        }
    }

    /** Awake, and heard from in time. */
    public boolean reporting() {
        return power.is(PowerState.AWAKE) && reports.heardRecently();
    }

    /** Not heard from in time, although Lowtide has not put it to sleep. */
    public boolean silent() {
        return (power.is(PowerState.AWAKE) && !reports.heardRecently()) || power.down();
    }

    /** Whether it is awake, or about to be. */
    public boolean willBeAwake() {
        return reporting()
                || power.is(PowerState.WAKING)
                || silentWhileReceiving()
                || (!silent() && !incoming.isEmpty());
    }

    /** Whether neither an operator nor an earlier shutdown has taken it out of use. */
    public boolean inService() {
        return !drained() && !power.mayGoOff() && !hold.active();
    }

    /** Whether it holds nothing, and is drained or held. An operator may then switch it off unannounced. */
    public boolean leftEmptyToOperator() {
        return vacant()
                && !onInBackup()
                && reports.listingDoubt().isEmpty()
                && !reports.listedAnyForeign()
                && (drained() || hold.active());
    }

    /** Why it is needed on whatever the load, and is woken if it sleeps. */
    public Optional<KeepOn> neededOn() {
        return KeepOn.needed(cluster, this);
    }

    /** Why it must not be switched off whatever the load. That takes less than being needed. */
    public Optional<KeepOn> keptOn() {
        return KeepOn.any(cluster, this);
    }

    /** Whether it is silent during a move to it. Some exporters hang for that long, so the server is likely well. */
    public boolean silentWhileReceiving() {
        return silent()
                && !spec.seenOff()
                && incoming.stream().anyMatch(action -> action.isMove() && action.phase() == ActionPhase.ISSUED);
    }

    /** The objection that left it as it is in the latest round. It is only shown, so it is not stored. */
    public String statusText() {
        return statusText;
    }

    public void setStatusText(String text) {
        statusText = text;
    }

    void revise() {
        revision = cluster.revisions().record(this);
    }

    /** Has the whole server stored with the next save. */
    private void markChanged() {
        revise();
        if (!changed) {
            changed = true;
            cluster.changes().add(this);
        }
    }

    /** For a change that a {@link SampleLog} entry stores, so that the server need not be stored whole. */
    ServerState editLogged() {
        revise();
        return stored.get();
    }
}
