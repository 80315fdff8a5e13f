package io.lowtide.replay.sim;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.AppTraits;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Settings;
import io.lowtide.event.Defaults;
import io.lowtide.platform.ClusterObserver;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.GuestControl;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.Listing;
import io.lowtide.platform.PowerControl;
import io.lowtide.platform.PowerReading;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The simulated cluster as a platform. Like real telemetry it shows the CPU that guests got, never what they wanted,
 * and only for intervals that have ended. Each command takes the time that it would on hardware.
 */
final class SimulatedPlatform implements GuestControl, PowerControl {
    /** Traces are in MHz, so readings count a core as one MHz at full speed. */
    static final double CORE_MHZ = 1;

    private static final String GUEST_STOPPED = "the application has stopped";

    private final SimulatedCluster cluster;
    private final Scenario scenario;
    private final ReplayListener listener;
    private final Map<String, Integer> appIndexes = new HashMap<>();
    private final Queue<Job> jobs =
            new PriorityQueue<>(Comparator.comparingLong(Job::endMs).thenComparingLong(Job::number));
    private long nowMs;
    private long started;

    /** A command under way. It is called off if the guest that it needs stops. */
    private record Job(
            long endMs,
            long number,
            @Nullable String neededGuest,
            String serverId,
            Runnable effect,
            CompletableFuture<CommandResult> result) {}

    SimulatedPlatform(SimulatedCluster cluster, Scenario scenario, ReplayListener listener) {
        this.cluster = cluster;
        this.scenario = scenario;
        this.listener = listener;
        cluster.apps.forEach(app -> appIndexes.put(app.id(), appIndexes.size()));
    }

    int indexOf(@Nullable String appId) {
        return requireNonNull(appIndexes.get(appId));
    }

    /** What the agent of these servers sees. */
    ClusterObserver observerOf(List<ServerProfile> profiles) {
        List<SimulatedServer> own = profiles.stream()
                .map(profile -> cluster.server(profile.getServerId()))
                .toList();
        return new ClusterObserver() {
            @Override
            public List<HostReading> read() {
                return readAll(own.stream());
            }

            @Override
            public List<HostReading> inspect(Set<String> serverIds) {
                return readAll(serverIds.stream().sorted().map(cluster::server));
            }
        };
    }

    private List<HostReading> readAll(Stream<SimulatedServer> servers) {
        return servers.filter(SimulatedServer::ready).map(this::read).toList();
    }

    private HostReading read(SimulatedServer server) {
        List<GuestReading> guests = new ArrayList<>(server.guests.size());
        for (SimulatedGuest guest : server.guests) {
            Workload.AppSpec spec = cluster.apps.get(guest.app);
            guests.add(GuestReading.running(
                            guest.id,
                            guest.gotMhz == null ? null : guest.gotMhz / server.speed.performanceShare(),
                            spec.sizeMhz(),
                            spec.memoryMib())
                    .using(guest.usedMib));
        }
        return new HostReading(
                server.id(),
                server.profile.getCpuMhz(),
                requireNonNullElse(server.profile.getMemoryMib(), 0.0),
                0.0,
                guests,
                Listing.VERIFIED,
                null);
    }

    @Override
    public CompletableFuture<CommandResult> start(String jobId, String guestId, String server) {
        int app = indexOf(guestId);
        return schedule(0, null, server, () -> cluster.start(app, cluster.server(server), nowMs));
    }

    @Override
    public CompletableFuture<CommandResult> migrate(String jobId, String guestId, String source, String target) {
        return move(guestId, target, 1);
    }

    @Override
    public CompletableFuture<CommandResult> handOver(
            String jobId, String guestId, String source, String clusterId, String target) {
        Settings settings = scenario.settings();
        return move(guestId, target, settings.getMigrationMibPerSecond() / Defaults.handoverMibPerSecond(settings));
    }

    /** The slowness is how many times longer the copy takes than within a cluster. */
    private CompletableFuture<CommandResult> move(String guestId, String target, double slowness) {
        SimulatedGuest guest = cluster.guest(guestId);
        if (guest == null) {
            return CommandResult.refusal(GUEST_STOPPED);
        }
        listener.event(nowMs, "migrate", target, guest.id);
        guest.server.bill.moves++;
        cluster.totals.countPassage(guest.server.clusterName, cluster.server(target).clusterName, true);
        Double declared = guest.traits == null ? null : guest.traits.getMigrationCostSeconds();
        double seconds = Math.max(
                requireNonNullElse(declared, 0.0),
                cluster.apps.get(guest.app).memoryMib() / scenario.settings().getMigrationMibPerSecond());
        return schedule(
                slowness * seconds, guestId, target, () -> cluster.arrive(guest, cluster.server(target), nowMs));
    }

    @Override
    public CompletableFuture<CommandResult> addReplica(
            String jobId, String guestId, String source, String replica, String server) {
        SimulatedGuest original = cluster.guest(guestId);
        if (original == null) {
            return CommandResult.refusal(GUEST_STOPPED);
        }
        AppTraits traits = Defaults.copy(requireNonNull(original.traits));
        traits.setReplicaOf(cluster.apps.get(original.app).id());
        return schedule(
                requireNonNull(traits.getScaleOutCostSeconds()),
                guestId,
                server,
                () -> cluster.start(new SimulatedGuest(replica, original.app, traits, cluster.server(server)), nowMs));
    }

    @Override
    public CompletableFuture<CommandResult> removeReplica(String jobId, String guestId, String replica, String server) {
        return schedule(0, guestId, server, () -> cluster.stop(requireNonNull(cluster.guest(replica)), nowMs));
    }

    @Override
    public boolean controls(String server) {
        return true;
    }

    @Override
    public CompletableFuture<CommandResult> powerOn(String jobId, String serverId) {
        SimulatedServer server = cluster.server(serverId);
        if (server.lost) {
            return CommandResult.refusal(serverId + " has failed");
        }
        cluster.power(server, true, nowMs);
        server.waking = true;
        cluster.totals.wakes += nowMs >= 1000L * scenario.workload().intervalSeconds() ? 1 : 0;
        double seconds = scenario.warm() && nowMs == 0 ? 0 : (double) server.profile.getWakeMs() / 1000;
        return schedule(seconds, null, serverId, () -> server.waking = false);
    }

    @Override
    public CompletableFuture<CommandResult> shutDown(String jobId, String server) {
        return schedule(0, null, server, () -> cluster.power(cluster.server(server), false, nowMs));
    }

    @Override
    public boolean restartsGuests() {
        return true;
    }

    @Override
    public CompletableFuture<PowerReading> readPower(String server) {
        return CompletableFuture.completedFuture(cluster.server(server).on ? PowerReading.ON : PowerReading.OFF);
    }

    @Override
    public CompletableFuture<CommandResult> setFrequency(String jobId, String server, int frequencyMhz) {
        return schedule(0, null, server, () -> cluster.setSpeed(cluster.server(server), frequencyMhz, nowMs));
    }

    private CompletableFuture<CommandResult> schedule(
            double seconds, @Nullable String neededGuest, String serverId, Runnable effect) {
        Job job = new Job(
                nowMs + (long) Math.ceil(seconds * 1000),
                started++,
                neededGuest,
                serverId,
                effect,
                new CompletableFuture<>());
        jobs.add(job);
        return job.result();
    }

    /** Calls off what is under way for guests that have stopped, and on servers that have failed. */
    void abortHopelessJobs() {
        for (Job job : jobs.stream()
                .filter(job -> cluster.server(job.serverId()).lost
                        || (job.neededGuest() != null && cluster.guest(job.neededGuest()) == null))
                .sorted(Comparator.comparingLong(Job::number))
                .toList()) {
            jobs.remove(job);
            job.result()
                    .complete(
                            cluster.server(job.serverId()).lost
                                    ? new CommandResult.Refused(job.serverId() + " has failed", false)
                                    : new CommandResult.Refused(GUEST_STOPPED, true));
        }
    }

    long nextEndMs() {
        return jobs.isEmpty() ? Long.MAX_VALUE : jobs.element().endMs();
    }

    /** Lets time pass. Each job that is due ends at its own time. */
    void advanceTo(long timeMs) {
        while (nextEndMs() <= timeMs) {
            Job job = jobs.remove();
            nowMs = job.endMs();
            job.effect().run();
            job.result().complete(CommandResult.success());
        }
        nowMs = timeMs;
    }
}
