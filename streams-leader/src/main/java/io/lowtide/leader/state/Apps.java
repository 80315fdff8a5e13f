package io.lowtide.leader.state;

import io.lowtide.avro.AppTraits;
import io.lowtide.leader.state.store.Entries;
import io.lowtide.leader.state.store.Keys;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A cluster's applications, with the indexes over them. Those that a pending action will start are among them. */
public final class Apps {
    private final Entries changes;
    private final Map<String, App> byId = new HashMap<>();
    private final AppGroups affinity = new AppGroups();
    private final AppGroups configured = new AppGroups();
    private final AppGroups replicas = new AppGroups();

    Apps(Entries changes) {
        this.changes = changes;
    }

    public @Nullable App get(@Nullable String appId) {
        return byId.get(appId);
    }

    /** Whether a server that reports has listed it in its last report. */
    public boolean isSeenRunning(String appId) {
        App app = get(appId);
        return app != null
                && app.host != null
                && app.host.reporting()
                && app.residence().inLastReport();
    }

    public int count() {
        return byId.size();
    }

    /** Puts an application on a server, and off the one that it was on. */
    public void place(App app, Server server) {
        takeOffServer(app);
        index(app);
        app.host = server;
        server.apps.add(app);
        server.stored.edit();
    }

    /** Its action must have ended first. */
    public void remove(App app) {
        takeOffServer(app);
        if (!app.history().isEmpty()) {
            changes.put(Keys.HISTORY + app.id(), null);
        }
        unindex(app);
    }

    private static void takeOffServer(App app) {
        if (app.host != null) {
            app.host.apps.remove(app);
            app.host.stored.edit();
            app.host = null;
        }
    }

    public void setTraits(App app, @Nullable AppTraits traits) {
        unindex(app);
        app.setTraits(traits);
        index(app);
    }

    void readRulesAgain() {
        List.copyOf(byId.values()).forEach(app -> setTraits(app, app.traits()));
    }

    void index(App app) {
        byId.put(app.id(), app);
        affinity.add(app.rules().affinityGroup(), app);
        app.rules().configuredGroups().forEach(group -> configured.add(group.describe(), app));
        replicas.add(app.isReplica() ? app.familyId() : null, app);
    }

    void unindex(App app) {
        byId.remove(app.id());
        affinity.remove(app.rules().affinityGroup(), app);
        app.rules().configuredGroups().forEach(group -> configured.remove(group.describe(), app));
        replicas.remove(app.familyId(), app);
    }

    public AppGroups affinityGroups() {
        return affinity;
    }

    /** By {@link ConfiguredGroup#describe}. */
    public AppGroups configuredGroups() {
        return configured;
    }

    /** Replicas, by the application whose demand they share. */
    public AppGroups replicas() {
        return replicas;
    }

    /** The application of this id, if it runs, and then its replicas. */
    public List<App> family(String familyId) {
        return Stream.concat(Stream.ofNullable(byId.get(familyId)), replicas.members(familyId).stream())
                .toList();
    }
}
