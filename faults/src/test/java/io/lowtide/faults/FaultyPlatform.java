package io.lowtide.faults;

import io.lowtide.client.UnreachableException;
import io.lowtide.platform.ClusterObserver;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.GuestControl;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.GuestState;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.Listing;
import io.lowtide.platform.MachineIdentity;
import io.lowtide.platform.Mobility;
import io.lowtide.platform.PowerControl;
import io.lowtide.platform.PowerInspection;
import io.lowtide.platform.PowerReading;
import io.lowtide.platform.Problem;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;

/** The world as a platform that is no kinder than hardware. Its commands are slow, fail, lie, or act long after. */
final class FaultyPlatform implements ClusterObserver, GuestControl, PowerControl {
    static final double CORE_MHZ = 1000;
    private static final String LOCKED_OUT = "its BMC refused the password";

    /** Whether it is reached through monitoring and hooks, and not through the hypervisor. */
    final boolean monitored;

    final boolean powerReadable;

    /** Whether hosts and BMCs give serial numbers. Otherwise the operator vouches for these hosts' BMCs. */
    final boolean identified;

    final Set<World.Host> vouchedFor = new HashSet<>();
    final List<Move> moves = new ArrayList<>();
    double faultChance;
    double chanceOfAutostart;
    long outageUntilMs;

    private final Map<String, MachineIdentity> identities = new HashMap<>();
    private final World world;
    private final SeededRandom random;
    private final TruthChecker checker;

    record Move(World.Guest guest, World.Host target, long endMs, CompletableFuture<CommandResult> result) {}

    FaultyPlatform(World world, SeededRandom random, TruthChecker checker, boolean monitored) {
        this.world = world;
        this.random = random;
        this.checker = checker;
        this.monitored = monitored;
        powerReadable = !monitored || random.chance(0.5);
        identified = random.chance(0.6);
        world.hosts.values().stream()
                .filter(unused -> identified)
                .forEach(host -> identities.put(host.id(), host.identity));
        world.hosts.values().stream().filter(unused -> random.chance(0.9)).forEach(vouchedFor::add);
    }

    /** Exchanges two hosts' BMC addresses. The operator no longer vouches for either, even once they are corrected. */
    void swapBmcs(World.Host one, World.Host other) {
        World.Host behindOne = one.behindItsBmc;
        one.behindItsBmc = other.behindItsBmc;
        other.behindItsBmc = behindOne;
        vouchedFor.removeAll(List.of(one, other));
    }

    boolean seen(World.Host host) {
        return world.nowMs >= outageUntilMs && answers(host);
    }

    @Override
    public Map<String, MachineIdentity> identities() {
        return identities;
    }

    @Override
    public CompletableFuture<PowerInspection> inspectPower(String serverId) {
        World.Host host = world.hosts.get(serverId);
        boolean says = identified && world.nowMs >= host.bmcBrokenUntilMs;
        MachineIdentity identity = says ? host.behindItsBmc.identity : MachineIdentity.UNKNOWN;
        return CompletableFuture.completedFuture(
                !powerReadable
                        ? PowerInspection.DIRECT
                        : new PowerInspection(
                                PowerInspection.Route.BMC,
                                PowerInspection.Route.BMC,
                                new PowerInspection.Bmc(
                                        "bmc-of-" + host.behindItsBmc.id(),
                                        identity,
                                        !identified && vouchedFor.contains(host))));
    }

    @Override
    public List<HostReading> read() {
        if (world.nowMs < outageUntilMs) {
            throw new UnreachableException("monitoring is down");
        }
        return world.hosts.values().stream()
                .filter(this::answers)
                .map(this::read)
                .toList();
    }

    private boolean answers(World.Host host) {
        return host.power == World.Power.ON && world.nowMs >= host.hungUntilMs;
    }

    /** Guests share what the host has, so the sum never passes its capacity. */
    private HostReading read(World.Host host) {
        List<GuestReading> guests = new ArrayList<>();
        double share = Math.min(1, host.profile.getCpuMhz() / TruthChecker.demandMhz(world, host));
        for (World.Guest guest : world.guests.values()) {
            boolean arriving =
                    !monitored && moves.stream().anyMatch(move -> move.guest() == guest && move.target() == host);
            boolean leftBehind = guest.host != host && !arriving && host.autostart.contains(guest);
            if (world.nowMs >= host.blindUntilMs && (guest.host == host || arriving || leftBehind)) {
                GuestState state = guest.stopped || leftBehind
                        ? GuestState.STOPPED
                        : arriving ? GuestState.IN_TRANSIT : guest.paused ? GuestState.PAUSED : GuestState.RUNNING;
                Double used = state != GuestState.RUNNING || random.chance(faultChance / 4)
                        ? null
                        : guest.sizeMhz * guest.load * share / CORE_MHZ;
                guests.add(new GuestReading(
                                guest.id,
                                state,
                                used,
                                0,
                                guest.sizeMhz / CORE_MHZ,
                                guest.memoryMib,
                                guest.knownUnmovable
                                        ? new Mobility(new Problem("it uses a device of its host"), Map.of())
                                        : Mobility.FREE,
                                host.autostart.contains(guest),
                                null)
                        .using(state == GuestState.RUNNING ? guest.usedShare * guest.memoryMib : null));
            }
        }
        return new HostReading(
                host.id(),
                host.profile.getCpuMhz() / CORE_MHZ,
                random.chance(faultChance) ? 0 : host.profile.getMemoryMib(),
                null,
                guests,
                monitored ? Listing.UNVERIFIED : Listing.VERIFIED,
                Math.max(0, world.freeMib(host)));
    }

    @Override
    public boolean returnsEarly() {
        return monitored;
    }

    @Override
    public CompletableFuture<CommandResult> migrate(String jobId, String guestId, String source, String targetId) {
        World.Guest guest = world.guests.get(guestId);
        World.Host target = world.hosts.get(targetId);
        checker.beforeJob(jobId, false);
        checker.beforeMove(guest, target, moves);
        if (guest.unmovable || moves.stream().anyMatch(move -> move.guest() == guest) || random.chance(faultChance)) {
            // Some tools exit with status 0 when they have moved nothing.
            return CompletableFuture.completedFuture(
                    monitored && random.chance(0.3) ? CommandResult.success() : failure());
        }
        long takesMs = (long) (1000 * guest.memoryMib / world.settings.getMigrationMibPerSecond())
                + random.nextInt(random.chance(faultChance) ? 400_000 : 20_000);
        Move move = new Move(guest, target, world.nowMs + takesMs, new CompletableFuture<>());
        moves.add(move);
        if (monitored && random.chance(2 * faultChance)) {
            target.hungUntilMs = move.endMs();
        }
        return monitored && random.chance(faultChance)
                ? CompletableFuture.completedFuture(CommandResult.success())
                : move.result().copy();
    }

    @Override
    public CompletableFuture<CommandResult> handOver(
            String jobId, String guestId, String source, String cluster, String target) {
        checker.hold("ONLY_PORTABLE_GUESTS_LEAVE", world.guests.get(guestId).portable(), guestId);
        // The agent cannot see the target, so the hypervisor is the one to refuse.
        return answers(world.hosts.get(target))
                        && world.on(world.hosts.get(source)).contains(world.guests.get(guestId))
                ? migrate(jobId, guestId, source, target)
                : CompletableFuture.completedFuture(failure());
    }

    @Override
    public CompletableFuture<CommandResult> rejoinMigration(String guestId, String source) {
        return moves.stream()
                .filter(move -> !monitored && move.guest().id.equals(guestId))
                .findFirst()
                .map(move -> move.result().thenApply(unused -> CommandResult.success()))
                .orElse(CompletableFuture.completedFuture(CommandResult.success()));
    }

    @Override
    public void abortMigration(String guestId, String source) {
        if (!monitored) {
            abort(move -> move.guest().id.equals(guestId));
        }
    }

    void abort(Predicate<Move> chosen) {
        for (Move move : moves.stream().filter(chosen).toList()) {
            moves.remove(move);
            move.result().complete(failure());
        }
    }

    @Override
    public CompletableFuture<CommandResult> start(String jobId, String guestId, String serverId) {
        World.Guest guest = world.guests.get(guestId);
        World.Host host = world.hosts.get(serverId);
        checker.beforeJob(jobId, false);
        if (guest == null
                || (guest.host != null && (guest.host != host || !guest.stopped))
                || random.chance(faultChance)) {
            return CompletableFuture.completedFuture(failure());
        }
        if (guest.host == null && random.chance(chanceOfAutostart)) {
            host.autostart.add(guest);
        }
        return startOn(host, guest);
    }

    private CompletableFuture<CommandResult> startOn(World.Host host, World.Guest guest) {
        checker.beforeArrival(guest, host, moves);
        guest.host = host;
        guest.stopped = false;
        guest.lost = false;
        return CompletableFuture.completedFuture(successOrFalseFailure());
    }

    @Override
    public boolean restartsGuests() {
        return true;
    }

    /** Like a hypervisor without locks, it starts the guest whether or not that runs elsewhere. */
    @Override
    public CompletableFuture<CommandResult> restart(String jobId, String guestId, String serverId, String definition) {
        World.Guest guest = world.guests.get(guestId);
        checker.beforeJob(jobId, false);
        checker.hold("NO_GUEST_RUNS_TWICE", guest.stopped || guest.host == null, "the restart of " + guestId);
        if (random.chance(faultChance)) {
            return CompletableFuture.completedFuture(failure());
        }
        world.hosts
                .values()
                .forEach(host -> host.keptOff |= host.power != World.Power.ON && host.autostart.contains(guest));
        return startOn(world.hosts.get(serverId), guest);
    }

    @Override
    public CompletableFuture<CommandResult> setAutostart(String guestId, String serverId, boolean autostart) {
        World.Guest guest = world.guests.get(guestId);
        World.Host host = world.hosts.get(serverId);
        if (!answers(host) || (autostart && guest.host != host) || random.chance(faultChance)) {
            return CompletableFuture.completedFuture(failure());
        }
        if (autostart) {
            host.autostart.add(guest);
        } else {
            host.autostart.remove(guest);
        }
        return CompletableFuture.completedFuture(CommandResult.success());
    }

    /** A move takes the guest's definition off its source, and the flag with it. */
    static void relocate(World.Guest guest, World.Host target) {
        guest.host.autostart.remove(guest);
        guest.host = target;
    }

    void boot(World.Host host) {
        host.power = World.Power.ON;
        host.keptOff = false;
        // A boot between two good readings of its BMC leaves no trace, so a shutdown must still be feared.
        host.toldToSleep &= powerReadable && !host.readOffSinceBoot;
        host.readOffSinceBoot = false;
        for (World.Guest guest : host.autostart) {
            checker.hold("NO_GUEST_RUNS_TWICE", guest.stopped, "the boot of " + host.id() + " starts " + guest.id);
            guest.host = host;
            guest.stopped = false;
        }
        world.guests.values().forEach(guest -> guest.lost &= guest.host != host);
    }

    @Override
    public boolean controls(String server) {
        return true;
    }

    @Override
    public CompletableFuture<CommandResult> powerOn(String jobId, String serverId) {
        World.Host host = world.hosts.get(serverId);
        // A repeat belongs to a wake that has started already, and undoing a wrong shutdown needs no decision.
        if (!jobId.equals("wrong-bmc") && checker.beforeJob(jobId, true)) {
            checker.beforeCommand("wake " + serverId);
        }
        if (world.nowMs < host.bmcBrokenUntilMs) {
            return CommandResult.refusal(LOCKED_OUT);
        }
        host.behindItsBmc.awaitsClearing |= jobId.equals("wrong-bmc") || host.behindItsBmc != host;
        switchOn(host.behindItsBmc);
        return CompletableFuture.completedFuture(successOrFalseFailure());
    }

    void switchOn(World.Host host) {
        if (host.power == World.Power.OFF && !random.chance(faultChance)) {
            host.power = World.Power.WAKING;
            host.upAtMs =
                    world.nowMs + host.profile.getWakeMs() + (random.chance(faultChance) ? random.nextInt(200_000) : 0);
        }
    }

    @Override
    public CompletableFuture<CommandResult> shutDown(String jobId, String serverId) {
        World.Host host = world.hosts.get(serverId).behindItsBmc;
        checker.beforeJob(jobId, false);
        checker.hold(
                "NO_GUEST_LOSES_POWER",
                host.id().equals(serverId) || world.on(host).isEmpty(),
                serverId + " for " + host.id());
        checker.beforeShutdown(host);
        if (!random.chance(faultChance)) {
            host.offAtMs = Math.min(
                    host.offAtMs, world.nowMs + random.nextInt(random.chance(3 * faultChance) ? 900_000 : 30_000));
        }
        return CompletableFuture.completedFuture(successOrFalseFailure());
    }

    @Override
    public CompletableFuture<PowerReading> readPower(String serverId) {
        if (world.nowMs < world.hosts.get(serverId).bmcBrokenUntilMs) {
            return CompletableFuture.completedFuture(PowerReading.failed(LOCKED_OUT));
        }
        World.Host host = world.hosts.get(serverId).behindItsBmc;
        if (!powerReadable) {
            return CompletableFuture.completedFuture(PowerReading.UNSUPPORTED);
        }
        if (random.chance(faultChance / 2)) {
            return CompletableFuture.completedFuture(PowerReading.failed("its BMC does not answer"));
        }
        boolean off = host.power == World.Power.OFF || host.power == World.Power.DEAD;
        host.readOffSinceBoot |= off;
        return CompletableFuture.completedFuture(off ? PowerReading.OFF : PowerReading.ON);
    }

    private CommandResult successOrFalseFailure() {
        return random.chance(faultChance) ? failure() : CommandResult.success();
    }

    private static CommandResult failure() {
        return new CommandResult.Failed("it did not work", false);
    }

    /** Lets what is due happen. */
    void advance() {
        for (Move move :
                moves.stream().filter(move -> move.endMs() <= world.nowMs).toList()) {
            moves.remove(move);
            relocate(move.guest(), move.target());
            move.result().complete(successOrFalseFailure());
        }
        for (World.Host host : world.hosts.values()) {
            if (host.power == World.Power.WAKING && world.nowMs >= host.upAtMs) {
                boot(host);
            }
            if (world.nowMs >= host.offAtMs) {
                checker.beforePowerGoes(host);
                switchOff(host, World.Power.OFF);
            }
        }
    }

    void switchOff(World.Host host, World.Power state) {
        host.ownMib = 0;
        abort(move -> move.target() == host || move.guest().host == host);
        // No reading can show a guest that came in the very instant in which its host died.
        host.diedWithGuests = world.on(host).stream().anyMatch(guest -> guest.putByHandMs != world.nowMs);
        for (World.Guest guest : world.on(host)) {
            guest.stopped = true;
            guest.lost = true;
        }
        host.power = state;
        host.offAtMs = World.NEVER;
    }
}
