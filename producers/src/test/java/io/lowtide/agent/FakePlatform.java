package io.lowtide.agent;

import io.lowtide.client.UnreachableException;
import io.lowtide.platform.ClusterObserver;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.GuestControl;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.KnownServers;
import io.lowtide.platform.Listing;
import io.lowtide.platform.MachineIdentity;
import io.lowtide.platform.PowerControl;
import io.lowtide.platform.PowerInspection;
import io.lowtide.platform.PowerReading;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;

/** It shows what a test puts in it, and its commands change nothing by themselves. */
final class FakePlatform implements ClusterObserver, GuestControl, PowerControl {
    final Map<String, HostReading> hosts = new TreeMap<>();
    final List<String> commands = new ArrayList<>();
    CompletableFuture<CommandResult> result = CompletableFuture.completedFuture(CommandResult.success());
    final Map<String, MachineIdentity> identities = new TreeMap<>();
    final Map<String, PowerInspection> inspections = new TreeMap<>();
    final Map<String, PowerReading> powerOf = new TreeMap<>();

    /** The reading of b. Other servers are on, unless {@link #powerOf} has them. */
    PowerReading power = PowerReading.ON;

    /** If it is set, every reading of power ends with it. */
    CompletableFuture<PowerReading> slowReading;

    String objection;

    /** By server, and then by guest. */
    final Map<String, Map<String, String>> definitions = new TreeMap<>();

    /** Runs in each shutdown's last check, where a real platform takes seconds. */
    Runnable duringCheck = () -> {};

    /** It has no way to be switched, and its inspection never ends. */
    String unswitchable;

    boolean outage;
    KnownServers known = KnownServers.UNKNOWN;
    Set<String> missingForQuorum = Set.of();
    Duration lag = Duration.ZERO;

    void show(String id, GuestReading... guests) {
        hosts.put(id, new HostReading(id, 8, 8192, 0.0, List.of(guests), Listing.VERIFIED, null));
    }

    private CompletableFuture<CommandResult> run(String command) {
        commands.add(command);
        return result;
    }

    @Override
    public List<HostReading> read() {
        if (outage) {
            throw new UnreachableException("monitoring is down");
        }
        return List.copyOf(hosts.values());
    }

    @Override
    public CompletableFuture<CommandResult> migrate(String jobId, String guest, String source, String target) {
        return run("migrate " + guest);
    }

    @Override
    public CompletableFuture<CommandResult> rejoinMigration(String guest, String source) {
        return result;
    }

    @Override
    public void abortMigration(String guest, String source) {
        commands.add("abort " + guest);
    }

    @Override
    public boolean controls(String server) {
        return !server.equals(unswitchable);
    }

    @Override
    public CompletableFuture<CommandResult> powerOn(String jobId, String server) {
        return run("on " + server);
    }

    @Override
    public CompletableFuture<CommandResult> shutDown(String jobId, String server) {
        return run("off " + server);
    }

    @Override
    public CompletableFuture<PowerReading> readPower(String server) {
        return slowReading != null
                ? slowReading
                : CompletableFuture.completedFuture(
                        server.equals("b") ? power : powerOf.getOrDefault(server, PowerReading.ON));
    }

    @Override
    public CompletableFuture<PowerInspection> inspectPower(String server) {
        return server.equals(unswitchable)
                ? new CompletableFuture<>()
                : CompletableFuture.completedFuture(inspections.getOrDefault(server, PowerInspection.DIRECT));
    }

    @Override
    public Map<String, MachineIdentity> identities() {
        return identities;
    }

    @Override
    public KnownServers knownServers() {
        return known;
    }

    @Override
    public Set<String> missingForQuorum() {
        return missingForQuorum;
    }

    @Override
    public Duration lag() {
        return lag;
    }

    @Override
    public Optional<String> objectionToShutdown(String serverId, Set<String> shuttingDown) {
        duringCheck.run();
        return Optional.ofNullable(objection).map(text -> text + shuttingDown);
    }

    @Override
    public CompletableFuture<CommandResult> setAutostart(String guest, String server, boolean autostart) {
        return run((autostart ? "autostart " : "no autostart ") + guest + " " + server);
    }

    @Override
    public Map<String, String> definitions(String serverId) {
        return definitions.getOrDefault(serverId, Map.of());
    }

    @Override
    public CompletableFuture<CommandResult> start(String jobId, String guest, String server) {
        return run("start " + guest);
    }

    @Override
    public boolean restartsGuests() {
        return true;
    }

    @Override
    public CompletableFuture<CommandResult> restart(String jobId, String guest, String server, String definition) {
        return run("restart " + guest + " " + server + " from " + definition);
    }
}
