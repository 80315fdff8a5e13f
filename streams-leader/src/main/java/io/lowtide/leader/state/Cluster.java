package io.lowtide.leader.state;

import io.lowtide.avro.AppTraits;
import io.lowtide.avro.Settings;
import io.lowtide.avro.state.ClusterState;
import io.lowtide.avro.state.ServerState;
import io.lowtide.event.Defaults;
import io.lowtide.event.Hours;
import io.lowtide.model.Window;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One cluster's servers, applications, pending actions and settings, with the indexes over them.
 *
 * <p>Every order that can reach a decision follows from what is stored, so a restored copy decides the same.
 */
public final class Cluster {
    final ByteBuffer scratch = ByteBuffer.allocate(512);

    private final String id;
    private final ClusterState state;
    private final Changes changes = new Changes();
    private final Map<String, Server> serversById = new HashMap<>();
    private final List<Server> servers = new ArrayList<>();
    private final Map<String, App> apps = new HashMap<>();
    private final Groups affinity = new Groups();
    private final Groups replicas = new Groups();
    private final Pending pending = new Pending(this);
    private final Requests requests = new Requests(changes);
    private Settings settings;
    private Window window;
    private Hours hours;

    public Cluster(String id) {
        this(id, Defaults.of(ClusterState.class), Defaults.settings());
    }

    Cluster(String id, ClusterState state, Settings settings) {
        this.id = id;
        this.state = state;
        this.settings = settings;
        window = window(settings);
        hours = Hours.of(settings);
    }

    private static Window window(Settings settings) {
        return new Window(1000L * settings.getIntervalSeconds(), settings.getWindowIntervals());
    }

    public String id() {
        return id;
    }

    /** For reading only. */
    public ClusterState state() {
        return state;
    }

    /** For a change, which will be stored. */
    public ClusterState edit() {
        changes.put(Storage.CLUSTER, state);
        return state;
    }

    public Changes changes() {
        return changes;
    }

    public Pending pending() {
        return pending;
    }

    public Requests requests() {
        return requests;
    }

    public Settings settings() {
        return settings;
    }

    public Window window() {
        return window;
    }

    public long nowMs() {
        return state.getClockMs();
    }

    public void configure(Settings next) {
        settings = next;
        window = window(next);
        hours = Hours.of(next);
        changes.put(Storage.SETTINGS, next);
        // Stored samples would otherwise be learned again under the new settings.
        servers.forEach(Server::edit);
        List.copyOf(apps.values()).forEach(app -> setTraits(app, app.state().getTraits()));
        forgetLoads();
    }

    public long reportPeriodMs() {
        return window.intervalMs() * settings.getReportEveryIntervals();
    }

    /** How long a server may go unheard. */
    public long silenceMs() {
        return reportPeriodMs() * settings.getSilentAfterReports();
    }

    public boolean inConsolidationHours() {
        return hours.include(nowMs());
    }

    /** In the order of their ids, and for reading only. */
    public List<Server> servers() {
        return servers;
    }

    public @Nullable Server server(@Nullable String serverId) {
        return serversById.get(serverId);
    }

    public Server addServer(ServerState stored) {
        Server server = new Server(this, stored);
        serversById.put(server.id(), server);
        servers.add(-1 - Collections.binarySearch(servers, server, Comparator.comparing(Server::id)), server);
        server.edit();
        return server;
    }

    /** Its actions must have ended first. */
    public void removeServer(Server server) {
        List.copyOf(server.apps).forEach(this::removeApp);
        serversById.remove(server.id());
        servers.remove(server);
        changes.remove(server);
        edit().setRunning(state.getRunning() && !servers.isEmpty());
    }

    /** An application that runs, or that a pending action will start. */
    public @Nullable App app(@Nullable String appId) {
        return apps.get(appId);
    }

    public int appCount() {
        return apps.size();
    }

    /** Puts an application on a server, and off the one that it was on. */
    public void place(App app, Server server) {
        if (app.host != null) {
            app.host.apps.remove(app);
            app.host.edit();
        }
        index(app);
        app.host = server;
        server.apps.add(app);
        server.edit();
    }

    /** Its action must have ended first. */
    public void removeApp(App app) {
        if (app.host != null) {
            app.host.apps.remove(app);
            app.host.edit();
            app.host = null;
        }
        unindex(app);
    }

    public void setTraits(App app, @Nullable AppTraits traits) {
        unindex(app);
        app.state().setTraits(traits);
        app.readRules();
        index(app);
    }

    void index(App app) {
        apps.put(app.id(), app);
        affinity.add(app.rules.affinityGroup(), app);
        replicas.add(app.isReplica() ? app.familyId() : null, app);
    }

    void unindex(App app) {
        apps.remove(app.id());
        affinity.remove(app.rules.affinityGroup(), app);
        replicas.remove(app.familyId(), app);
    }

    public Groups affinityGroups() {
        return affinity;
    }

    /** Replicas, by the application whose demand they share. */
    public Groups replicas() {
        return replicas;
    }

    /** The application of this id, if it runs, and then its replicas. */
    public List<App> family(String familyId) {
        return Stream.concat(Stream.ofNullable(apps.get(familyId)), replicas.members(familyId).stream())
                .toList();
    }

    void forgetLoads() {
        apps.values().forEach(App::forgetLoad);
        servers.forEach(Server::forgetLoads);
    }
}
