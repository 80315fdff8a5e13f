package io.lowtide.faults;

import io.lowtide.platform.CommandResult;
import io.lowtide.platform.DriverContext;
import io.lowtide.platform.Platform;
import io.lowtide.platform.PowerControl;
import io.lowtide.platform.fake.FakeProxmox;
import io.lowtide.platform.fake.ProxmoxConfig;
import io.lowtide.platform.fake.ProxmoxCorosync;
import io.lowtide.platform.fake.ProxmoxHardware;
import io.lowtide.platform.fake.ProxmoxHardware.Vm;
import io.lowtide.platform.proxmox.ProxmoxApi;
import io.lowtide.platform.proxmox.ProxmoxControl;
import io.lowtide.platform.proxmox.ProxmoxObserver;
import io.lowtide.platform.proxmox.ProxmoxOptions;
import io.lowtide.platform.proxmox.ProxmoxPower;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.common.Node;

/** Puts the fake Proxmox between the faulty hardware and the agent, and judges each shutdown by the cluster's own rules. */
final class ProxmoxOnWorld implements ProxmoxHardware {
    private static final String HIDDEN_GUEST = "9000";

    private final World world;
    private final SeededRandom random;
    private final FaultyPlatform hardware;
    private final FakeProxmox proxmox = new FakeProxmox(this);
    final ProxmoxTraps traps;
    private final Plant plant;

    /** Whether hooks switch nodes in place of the driver. */
    private final boolean hooks;

    /** The host of a guest that the token may not see, if there is one. It takes no room. */
    private World.Host hiding;

    private AssertionError broken;

    ProxmoxOnWorld(World world, SeededRandom random, FaultyPlatform hardware, Plant plant) {
        this.plant = plant;
        this.world = world;
        this.random = random;
        this.hardware = hardware;
        hooks = random.chance(0.5);
        proxmox.config.version = 8 + random.nextInt(2);
        world.hosts.keySet().stream().filter(unused -> random.chance(0.2)).forEach(proxmox.config.cephHosts::add);
        IntStream.range(1, 200)
                .filter(unused -> random.chance(0.3))
                .forEach(number -> proxmox.config.haGuests.add(random.guestPrefix + number));
        traps = new ProxmoxTraps(world, random, proxmox.config);
    }

    /** The driver as a new agent has it, which remembers nothing. */
    Platform driver() {
        ProxmoxApi api = new ProxmoxApi(
                List.of("https://s1:8006", "https://s2:8006", "https://s3:8006"),
                Map.of("proxmox.token", ProxmoxConfig.TOKEN),
                request -> plant.answer(request, proxmox.send(request)));
        ProxmoxOptions options =
                new ProxmoxOptions(traps.choices, Set.of(), this::nowMs, Runnable::run, ProxmoxConfig::resolve);
        ProxmoxObserver observer = new ProxmoxObserver(api, options);
        return new Platform(
                observer,
                new ProxmoxControl(api, options),
                withHooks(new ProxmoxPower(api, options, observer, PowerControl.none(), DriverContext.Level.POWER)));
    }

    private PowerControl withHooks(PowerControl driver) {
        // A bare majority needs a way to wake a node without quorum. A hook is one.
        return !hooks && !traps.choices.bareMajority()
                ? driver
                : new PowerControl() {
                    @Override
                    public boolean controls(String server) {
                        return true;
                    }

                    @Override
                    public CompletableFuture<CommandResult> powerOn(String jobId, String server) {
                        wakeOnLan(server);
                        return CompletableFuture.completedFuture(CommandResult.success());
                    }

                    @Override
                    public CompletableFuture<CommandResult> shutDown(String jobId, String server) {
                        ProxmoxOnWorld.this.shutDown(server);
                        return CompletableFuture.completedFuture(CommandResult.success());
                    }
                };
    }

    /** Hides a guest, or lets the QDevice fail or come back. */
    void disturbNowAndThen(boolean calm) {
        if (calm) {
            proxmox.config.qdeviceDaemonDown.clear();
            proxmox.config.qdeviceUnreachable = false;
        } else if (random.chance(0.01)) {
            traps.disturbDevice();
        }
        World.Host host = random.pick(world.hosts.values());
        if (calm || (hiding != null && hiding.power != World.Power.ON)) {
            hiding = null;
            proxmox.config.hidden.clear();
        } else if (hiding == null
                && random.chance(0.01)
                && host.power == World.Power.ON
                && host.offAtMs == World.NEVER) {
            hiding = host;
            proxmox.config.hidden.add(HIDDEN_GUEST);
        }
    }

    /** Proxmox starts only guests that an operator has made on some node. */
    void defineNewGuests() {
        world.guests.values().stream().filter(guest -> guest.host == null).forEach(guest -> {
            guest.host = random.pick(world.hosts.values());
            guest.stopped = true;
            traps.define(guest);
        });
    }

    @Override
    public long nowMs() {
        return world.nowMs;
    }

    @Override
    public List<Node> nodes() {
        return world.hosts.values().stream()
                .map(host -> new Node(
                        host.id(),
                        host.profile.getCpuMhz() / FaultyPlatform.CORE_MHZ,
                        host.profile.getMemoryMib(),
                        host.power == World.Power.ON,
                        world.nowMs < host.hungUntilMs,
                        world.nowMs < host.blindUntilMs))
                .toList();
    }

    @Override
    public List<Vm> vms() {
        Map<World.Host, Double> shares = new HashMap<>();
        Stream<Vm> visible = world.guests.values().stream()
                .filter(guest -> guest.host != null)
                .map(guest -> new Vm(
                        guest.id,
                        guest.host.id(),
                        guest.stopped ? "stopped" : guest.paused ? "paused" : "running",
                        guest.sizeMhz / FaultyPlatform.CORE_MHZ,
                        guest.memoryMib,
                        guest.stopped || guest.paused
                                ? 0
                                : guest.load
                                        * shares.computeIfAbsent(
                                                guest.host,
                                                host -> Math.min(
                                                        1,
                                                        host.profile.getCpuMhz()
                                                                / TruthChecker.demandMhz(world, host))),
                        hardware.moves.stream().anyMatch(move -> move.guest() == guest),
                        guest.knownUnmovable));
        return Stream.concat(
                        visible,
                        Stream.ofNullable(hiding)
                                .map(host -> new Vm(HIDDEN_GUEST, host.id(), "running", 1, 1, 0, false, false)))
                .toList();
    }

    @Override
    public CompletableFuture<CommandResult> migrate(String vm, String source, String target) {
        traps.beforeMove(vm, source, target);
        return hardware.migrate("", vm, source, target);
    }

    @Override
    public void abortMigration(String vm) {
        hardware.abort(move -> move.guest().id.equals(vm));
    }

    @Override
    public CompletableFuture<CommandResult> start(String vm, String node) {
        return hardware.start("", vm, node);
    }

    @Override
    public void shutDown(String node) {
        try {
            judgeShutdown(node);
        } catch (AssertionError e) {
            broken = e;
            throw e;
        }
        hardware.shutDown("", node);
    }

    /** The driver sends a shutdown from a future, which would turn a broken invariant into a failed command. */
    void requireUnbroken() {
        if (broken != null) {
            throw broken;
        }
    }

    private void judgeShutdown(String node) {
        List<String> staying = world.hosts.values().stream()
                .filter(host -> host.power == World.Power.ON && host.offAtMs == World.NEVER)
                .map(World.Host::id)
                .filter(other -> !other.equals(node))
                .toList();
        if (!keepsQuorum(staying)) {
            throw new AssertionError(
                    "QUORUM_OUTLASTS_A_FAILURE: " + node + " leaves " + staying + " of " + world.hosts.size());
        }
        if (hiding == world.hosts.get(node)) {
            throw new AssertionError("NO_GUEST_LOSES_POWER: " + node + " holds a hidden guest");
        }
        if (proxmox.config.cephHosts.contains(node)) {
            throw new AssertionError("CEPH_HOSTS_STAY_ON: " + node);
        }
        traps.beforeShutdown(node, staying);
    }

    /** The nodes have a vote each. A report may be a minute old, and only that shows a single daemon which has failed. */
    private boolean keepsQuorum(List<String> staying) {
        ProxmoxCorosync corosync = proxmox.corosync;
        boolean mayBeUnseen = world.nowMs - traps.deviceChangedMs <= 60_000;
        Predicate<String> quorate = node -> corosync.quorate(node, staying, true)
                && (!traps.needsSpareVote()
                        || (corosync.quorate(node, staying, false)
                                && corosync.quorate(node, staying.subList(1, staying.size()), true)));
        return staying.stream().anyMatch(quorate)
                && (mayBeUnseen || staying.stream().allMatch(quorate));
    }

    @Override
    public void wakeOnLan(String node) {
        hardware.switchOn(world.hosts.get(node));
    }
}
