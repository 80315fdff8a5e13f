package io.lowtide.leader.state;

import io.lowtide.avro.PowerState;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Settings;
import io.lowtide.avro.state.ClusterState;
import io.lowtide.avro.state.ServerState;
import io.lowtide.event.Defaults;
import io.lowtide.event.Hours;
import io.lowtide.leader.state.cluster.ActingAgent;
import io.lowtide.leader.state.cluster.ClusterRates;
import io.lowtide.leader.state.cluster.Counters;
import io.lowtide.leader.state.cluster.InternalErrors;
import io.lowtide.leader.state.cluster.Lifetimes;
import io.lowtide.leader.state.cluster.MaintenanceRun;
import io.lowtide.leader.state.cluster.Membership;
import io.lowtide.leader.state.cluster.OpenProposals;
import io.lowtide.leader.state.cluster.Outage;
import io.lowtide.leader.state.cluster.Overrides;
import io.lowtide.leader.state.cluster.Pause;
import io.lowtide.leader.state.cluster.RecentActivity;
import io.lowtide.leader.state.cluster.RunningTotals;
import io.lowtide.leader.state.cluster.SeenRequests;
import io.lowtide.leader.state.store.ClusterContext;
import io.lowtide.leader.state.store.Keys;
import io.lowtide.leader.state.store.Stored;
import io.lowtide.model.LocalCalendar;
import io.lowtide.model.Window;
import java.nio.ByteBuffer;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One cluster: its settings and servers, and one object for each other concern.
 *
 * <p>Every order that can reach a decision follows from what is stored, so a restored copy decides the same.
 */
public final class Cluster implements ClusterContext {
    final ByteBuffer demandBuffer = ByteBuffer.allocate(512);

    private final String id;
    private final Stored<ClusterState> state;
    private final InternalErrors internalErrors;
    private final UnsavedChanges changes = new UnsavedChanges();
    private final Revisions revisions = new Revisions();
    private final Map<String, Server> serversById = new HashMap<>();
    private final List<Server> servers = new ArrayList<>();
    private final Apps apps = new Apps(changes);
    private final PendingActions pending = new PendingActions(this);
    private final SeenRequests requests = new SeenRequests(changes);
    private final RecentActivity activity = new RecentActivity(this, changes);
    private final Overrides overrides = new Overrides(this, changes);
    private final OpenProposals proposals = new OpenProposals(changes);
    private final MaintenanceRun maintenance = new MaintenanceRun(changes);
    private final Conditions conditions = new Conditions(changes);
    private final ClusterClock clock;
    private final ClusterStatistics statistics;
    private final Membership membership;
    private final Function<Settings, UnmeasuredDemand> policyChoice;
    private Settings settings;
    private Window window;
    private Hours hours;
    private Map<String, Hours> awakeHours;
    private LocalCalendar calendar;
    private ClusterRates rates;

    /** The function gives the choice of the policy that the settings name. */
    public Cluster(String id, Function<Settings, UnmeasuredDemand> policyChoice) {
        this(id, policyChoice, Defaults.of(ClusterState.class), Defaults.settings());
    }

    Cluster(String id, Function<Settings, UnmeasuredDemand> policyChoice, ClusterState state, Settings settings) {
        this.id = id;
        this.policyChoice = policyChoice;
        this.state = new Stored<>(state, () -> changes.put(Keys.CLUSTER, state));
        internalErrors = new InternalErrors(this, this.state);
        clock = new ClusterClock(this, this.state);
        statistics = new ClusterStatistics(this, this.state);
        membership = new Membership(this, this.state, changes);
        adopt(settings);
    }

    private void adopt(Settings next) {
        settings = next;
        window = new Window(1000L * next.getIntervalSeconds(), next.getWindowIntervals());
        hours = Hours.of(next);
        Map<String, Hours> byServer = new HashMap<>();
        next.getServers()
                .keySet()
                .forEach(serverId -> Hours.awake(next, serverId).ifPresent(its -> byServer.put(serverId, its)));
        awakeHours = byServer;
        calendar = new LocalCalendar(ZoneId.of(next.getTimeZone()));
        rates = new ClusterRates(this, state);
    }

    public void configure(Settings next) {
        adopt(next);
        // The last offer went by the earlier settings.
        state.edit().setOfferedMs(null);
        changes.put(Keys.SETTINGS, next);
        // Each server is stored whole, or a restore would apply its stored samples under the new settings.
        servers.forEach(server -> server.stored.edit());
        apps.readRulesAgain();
    }

    @Override
    public String id() {
        return id;
    }

    @Override
    public long nowMs() {
        return state.get().getClockMs();
    }

    @Override
    public Settings settings() {
        return settings;
    }

    @Override
    public Window window() {
        return window;
    }

    public long reportPeriodMs() {
        return window.intervalMs() * settings.getReportEveryIntervals();
    }

    @Override
    public long silenceMs() {
        return reportPeriodMs() * settings.getSilentAfterReports();
    }

    public boolean inConsolidationHours() {
        return hours.include(nowMs());
    }

    /** Whether a server's awakeHours have begun, or will before it could be up if it were woken at the next plan. */
    boolean inAwakeHours(String serverId, long wakeMs) {
        Hours its = awakeHours.get(serverId);
        return its != null && its.includeWithin(nowMs(), wakeMs + window.intervalMs());
    }

    public LocalCalendar calendar() {
        return calendar;
    }

    UnmeasuredDemand unmeasuredDemand() {
        return policyChoice.apply(settings);
    }

    public boolean paused() {
        return state.get().getPaused();
    }

    public Apps apps() {
        return apps;
    }

    public PendingActions pending() {
        return pending;
    }

    public SeenRequests requests() {
        return requests;
    }

    public ClusterClock clock() {
        return clock;
    }

    public ClusterStatistics statistics() {
        return statistics;
    }

    public RecentActivity activity() {
        return activity;
    }

    public ClusterRates rates() {
        return rates;
    }

    public RunningTotals totals() {
        return new RunningTotals(this, state, rates);
    }

    public ActingAgent actingAgent() {
        return new ActingAgent(this, state);
    }

    public Membership membership() {
        return membership;
    }

    public Overrides overrides() {
        return overrides;
    }

    public OpenProposals proposals() {
        return proposals;
    }

    public MaintenanceRun maintenance() {
        return maintenance;
    }

    public Conditions conditions() {
        return conditions;
    }

    public Lifetimes lifetimes() {
        return new Lifetimes(this, state);
    }

    public Pause pause() {
        return new Pause(this, state);
    }

    public Outage outage() {
        return new Outage(this, state);
    }

    public InternalErrors internalErrors() {
        return internalErrors;
    }

    public Counters counters() {
        return new Counters(state);
    }

    public Revisions revisions() {
        return revisions;
    }

    public UnsavedChanges changes() {
        return changes;
    }

    /** In the order of their ids, and not to be changed. */
    public List<Server> servers() {
        return servers;
    }

    public @Nullable Server server(@Nullable String serverId) {
        return serversById.get(serverId);
    }

    /** A server's place in {@link #servers}. */
    public int indexOf(Server server) {
        if (server.index >= servers.size() || servers.get(server.index) != server) {
            IntStream.range(0, servers.size()).forEach(index -> servers.get(index).index = index);
        }
        return server.index;
    }

    /** Adds a server that is new to the leader. */
    public void addServer(ServerProfile profile) {
        ServerState stored = Defaults.of(ServerState.class);
        stored.setProfile(profile);
        stored.setPower(profile.getAsleep() ? PowerState.ASLEEP : PowerState.AWAKE);
        stored.setPowerChangedMs(profile.getAsleep() ? -1 : nowMs());
        addServer(stored);
    }

    Server addServer(ServerState stored) {
        Server server = new Server(this, stored);
        serversById.put(server.id(), server);
        servers.add(-1 - Collections.binarySearch(servers, server, Comparator.comparing(Server::id)), server);
        server.stored.edit();
        statistics.wakeTimesChanged();
        return server;
    }

    /** Its actions must have ended first. */
    public void removeServer(Server server) {
        List.copyOf(server.apps).forEach(apps::remove);
        serversById.remove(server.id());
        servers.remove(server);
        changes.remove(server);
        server.meter().remove();

        statistics.wakeTimesChanged();
        if (servers.isEmpty()) {
            clock.stop();
        }
    }

    /** If no server reports, the agent or its monitoring is down, so one server's silence says nothing of its power. */
    public boolean anyServerReporting() {
        return servers().stream().anyMatch(Server::reporting);
    }
}
