package io.lowtide.faults;

import io.lowtide.avro.AdmissionRequest;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.PlacementRules;
import io.lowtide.avro.PowerPhase;
import io.lowtide.avro.ServerRules;
import io.lowtide.avro.ServerStatus;
import io.lowtide.avro.Settings;
import io.lowtide.event.Defaults;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;

/** What happens to hosts and guests besides Lowtide's commands, and what operators do. */
final class HardwareFaults {
    private final World world;
    private final SeededRandom random;
    private final FaultyPlatform platform;
    private final TruthChecker checker;
    private final Consumer<SpecificRecord> operator;
    private int requests;
    private int firstRequest = 1;

    HardwareFaults(
            World world,
            SeededRandom random,
            FaultyPlatform platform,
            TruthChecker checker,
            Consumer<SpecificRecord> operator) {
        this.world = world;
        this.random = random;
        this.platform = platform;
        this.checker = checker;
        this.operator = operator;
    }

    World.Guest newGuest() {
        World.Guest guest = random.guest();
        guest.unmovable = random.chance(0.06);
        guest.knownUnmovable = guest.unmovable && !platform.monitored && random.chance(0.5);
        world.guests.put(guest.id, guest);
        return guest;
    }

    void admit(World.Guest guest) {
        operator.accept(new AdmissionRequest("r" + ++requests, guest.id, guest.sizeMhz, guest.memoryMib, guest.traits));
    }

    void strike() {
        World.Host host = random.pick(world.hosts.values());
        World.Guest guest = random.pick(world.guests.values());
        changeGuest(guest, host);
        disturb(host);
        if (random.chance(0.02)) {
            setLoads(random.chance(0.5) ? 0.9 : 0.08);
        }
        if (random.chance(0.04)) {
            setPaused(random.chance(0.15));
        }
        if (random.chance(0.01)) {
            operator.accept(
                    new OperatorCommand(random.chance(0.5) ? CommandKind.DRAIN : CommandKind.UNDRAIN, host.id(), null));
        }
        if (random.chance(0.004)) {
            checker.neverSleepSinceMs.putIfAbsent(host.id(), world.nowMs);
            configure(Map.of());
        }
    }

    private void configure(Map<String, PlacementRules> rules) {
        Settings settings = Defaults.copy(world.settings);
        settings.setServers(checker.neverSleepSinceMs.keySet().stream()
                .collect(Collectors.toMap(id -> id, id -> new ServerRules(true, List.of()))));
        settings.setApplications(rules);
        operator.accept(new OperatorCommand(CommandKind.CONFIGURE, null, settings));
    }

    void setLoads(double load) {
        world.guests.values().forEach(each -> each.load = random.chance(0.7) ? load : each.load);
    }

    void setPaused(boolean paused) {
        checker.pausedSinceMs = paused ? Math.min(checker.pausedSinceMs, world.nowMs) : World.NEVER;
        operator.accept(new OperatorCommand(paused ? CommandKind.PAUSE : CommandKind.RESUME, null, null));
    }

    private void changeGuest(World.Guest guest, World.Host other) {
        guest.load = Math.max(0.02, Math.min(1, guest.load + 0.2 * random.nextGaussian()));
        boolean moving = platform.moves.stream().anyMatch(move -> move.guest() == guest);
        if (random.chance(0.04)) {
            admit(guest.stopped ? guest : newGuest());
        }
        if (guest.host == null || guest.stopped || moving) {
            return;
        }
        guest.paused = random.chance(guest.paused ? 0.5 : 0.04);
        guest.stopped = !guest.paused && random.chance(0.04);
        // Lowtide cannot protect a guest that is put by hand on a host that is unmonitored or shutting down.
        if (!platform.monitored
                && random.chance(0.03)
                && other.power == World.Power.ON
                && other.offAtMs == World.NEVER
                && !guest.unmovable) {
            guest.host.leftByHand.add(guest);
            FaultyPlatform.relocate(guest, other);
            guest.putByHandMs = world.nowMs;
        }
    }

    private void disturb(World.Host host) {
        // A restored leader, like a new one, cannot know of a guest that the exporter has never listed to it.
        if (platform.monitored && random.chance(0.015) && !host.unheardSinceRestore) {
            host.blindUntilMs = world.nowMs + random.nextInt(2_400_000);
        }
        // Where power cannot be read, a host that stops answering during its shutdown cannot be told from one that is
        // off.
        if (random.chance(0.02)
                && (platform.powerReadable
                        || (host.offAtMs == World.NEVER && world.on(host).size() > 1))) {
            host.hungUntilMs =
                    world.nowMs + random.nextInt(platform.powerReadable && random.chance(0.1) ? 900_000 : 200_000);
        }
        if (platform.monitored && random.chance(0.004)) {
            platform.outageUntilMs = world.nowMs + random.nextInt(random.chance(0.2) ? 900_000 : 300_000);
        }
        if (random.chance(0.006) && host.power == World.Power.ON) {
            platform.switchOff(host, World.Power.DEAD);
        } else if (random.chance(0.1) && host.power == World.Power.DEAD && !keptOff(host)) {
            platform.boot(host);
        }
    }

    /** Lowtide cannot stop a host from booting by itself, so only boots that it or a remedy brings about are judged. */
    private static boolean keptOff(World.Host host) {
        return host.keptOff || host.autostart.stream().anyMatch(guest -> !guest.stopped);
    }

    /** Ends every fault but the guests that cannot move and the wrong addresses, which need an operator. */
    void mend() {
        platform.faultChance = 0;
        platform.outageUntilMs = 0;
        for (World.Host host : world.hosts.values()) {
            host.blindUntilMs = 0;
            host.hungUntilMs = 0;
            host.bmcBrokenUntilMs = 0;
            if (host.power == World.Power.DEAD && keptOff(host)) {
                host.power = World.Power.OFF;
            } else if (host.power == World.Power.DEAD) {
                platform.boot(host);
            }
        }
        setPaused(false);
        // Rules that came only with an admission request are gone once their guest has been lost sight of.
        configure(world.guests.values().stream().collect(Collectors.toMap(guest -> guest.id, guest -> guest.rules)));
    }

    /** Guests take memory and give it back, and a host's own cache grows or shrinks. */
    void disturbMemory() {
        random.pick(world.guests.values()).usedShare = 0.2 + 0.8 * random.nextDouble();
        if (random.chance(0.02)) {
            World.Host host = random.pick(world.hosts.values());
            host.ownMib = (host.power == World.Power.ON ? random.pick(List.of(0.0, 0.3, 0.7)) : 0)
                    * host.profile.getMemoryMib();
        }
    }

    /** For a platform whose agent goes by BMCs. */
    void disturbBmcs() {
        World.Host host = random.pick(world.hosts.values());
        if (random.chance(0.01)) {
            host.bmcBrokenUntilMs = world.nowMs + random.nextInt(1_200_000);
        }
        // Lowtide cannot catch a wrong address that the operator vouched for, or that changes in mid-shutdown.
        World.Host other = random.pick(world.hosts.values());
        if (platform.identified
                && random.chance(0.002)
                && Stream.of(host, other).allMatch(each -> each.offAtMs == World.NEVER && each.behindItsBmc == each)) {
            platform.swapBmcs(host, other);
        }
    }

    /** Someone switches on a host that the leader knows to be asleep, to patch it. */
    void startByHand(List<ServerStatus> servers) {
        ServerStatus server = random.pick(servers);
        World.Host host = world.hosts.get(server.getServerId());
        if (server.getPowerPhase() == PowerPhase.ASLEEP && host.power == World.Power.OFF) {
            platform.switchOn(host);
            host.startedByHand = host.power != World.Power.OFF;
            host.startedByHandMs = world.nowMs;
            host.awaitsClearing |= host.startedByHand;
        }
    }

    void loseAHostAndRestartItsGuestsByHand() {
        World.Host lost = random.pick(world.hosts.values());
        World.Host other = random.pick(world.hosts.values());
        if (lost != other
                && Stream.of(lost, other)
                        .allMatch(host -> host.power == World.Power.ON && host.offAtMs == World.NEVER)) {
            List<World.Guest> guests = world.on(lost);
            platform.switchOff(lost, World.Power.DEAD);
            lost.keptOff = true;
            for (World.Guest guest : guests) {
                guest.host = other;
                guest.stopped = false;
                guest.lost = false;
            }
        }
    }

    /** A backup has the orders of its own time, so the operator gives the present ones again. Open requests are lost. */
    void repeatOrders() {
        firstRequest = requests + 1;
        setPaused(checker.pausedSinceMs != World.NEVER);
        configure(Map.of());
    }

    List<String> requestIds() {
        return IntStream.rangeClosed(firstRequest, requests)
                .mapToObj(number -> "r" + number)
                .toList();
    }
}
