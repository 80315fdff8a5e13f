package io.lowtide.cli;

import io.lowtide.agent.AgentOptions;
import io.lowtide.avro.Trust;
import io.lowtide.config.BmcAddress;
import io.lowtide.config.SettingsFile;
import io.lowtide.event.Require;
import io.lowtide.leader.state.Units;
import io.lowtide.platform.ClusterObserver;
import io.lowtide.platform.GuestControl;
import io.lowtide.platform.Platform;
import io.lowtide.platform.PowerControl;
import io.lowtide.platform.hooks.Hook;
import io.lowtide.platform.hooks.HookDriver;
import io.lowtide.platform.hooks.HookVerifiedObserver;
import io.lowtide.platform.hooks.Hooks;
import io.lowtide.platform.ipmi.IpmiPower;
import io.lowtide.platform.libvirt.LibvirtControl;
import io.lowtide.platform.libvirt.LibvirtHosts;
import io.lowtide.platform.libvirt.LibvirtObserver;
import io.lowtide.platform.local.LocalObserver;
import io.lowtide.platform.prometheus.Prometheus;
import io.lowtide.platform.prometheus.PrometheusObserver;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Which drivers an agent reaches its cluster through, and how far it is trusted. */
final class PlatformOptions {
    private static final Duration USUAL_TIMEOUT = Duration.ofMinutes(10);

    @Option(names = "--prometheus", paramLabel = "URL", description = "Reads a whole cluster from Prometheus.")
    private @Nullable String prometheusUrl;

    @Option(
            names = "--libvirt",
            paramLabel = "SERVER=URI",
            description = "A libvirt host, as in kvm1=qemu+ssh://kvm1/system. May be repeated.")
    private Map<String, String> libvirt = new LinkedHashMap<>();

    @Option(
            names = "--libvirt-peer",
            paramLabel = "SERVER=URI",
            description = "How the other hosts reach this one in a migration. Default: as the agent does.")
    private Map<String, String> libvirtPeers = new LinkedHashMap<>();

    @Option(
            names = "--shared-storage",
            paramLabel = "PATH",
            description = "A folder or device that is the same storage on every libvirt host. May be repeated.")
    private List<String> sharedPaths = new ArrayList<>();

    @Option(
            names = "--local",
            arity = "0..1",
            fallbackValue = "localhost",
            paramLabel = "SERVER",
            description = "Reads this machine's cgroups or processes.")
    private @Nullable String local;

    @Option(
            names = "--trust",
            paramLabel = "advise|move|power",
            description =
                    "Only advises; moves and starts guests; or also switches servers. Default: power with --act, and otherwise advise.")
    private @Nullable Level trust;

    @Option(
            names = "--act",
            paramLabel = "YAML",
            description = "Carries decisions out with the commands in this file. Let only one agent of a cluster act.")
    private @Nullable Path hooksFile;

    @Option(
            names = "--timeout",
            paramLabel = "SPAN",
            description =
                    "How long a shutdown, a wake or a move may take. A move gets 40 s more for each GiB. Default: the hooks' timeoutSeconds, or 10m.")
    private @Nullable Duration timeout;

    @Mixin
    private PrometheusOptions prometheusOptions;

    private enum Level {
        ADVISE,
        MOVE,
        POWER
    }

    record Chosen(Platform platform, AgentOptions options) {}

    /** The settings are those of --client-config. The output of failed hooks goes into the folder. */
    Chosen open(InventoryOptions inventory, Map<String, String> settings, Path folder, Terminal terminal) {
        check();
        Hooks hooks = hooksFile == null ? null : SettingsFile.read(hooksFile, Hooks::new);
        Level level = trust != null ? trust : hooks != null ? Level.POWER : Level.ADVISE;
        LibvirtHosts hosts = new LibvirtHosts(libvirt, libvirtPeers, sharedStorage(hooks));
        // A hooks file alone allows only what it has commands for.
        boolean drivesLibvirt = !libvirt.isEmpty() && (trust != null || hooks == null);
        GuestControl guests = drivesLibvirt ? new LibvirtControl(hosts) : GuestControl.none();
        PowerControl power = bmcs(inventory, settings, hosts, terminal);
        ClusterObserver observer = observer(hosts, drivesLibvirt && level != Level.ADVISE, settings, terminal);
        if (hooks != null) {
            HookDriver driver = new HookDriver(hooks, folder, guests, power);
            guests = driver;
            power = driver;
            observer = hooks.has(Hook.GUESTS) ? new HookVerifiedObserver(observer, hooks) : observer;
        }
        Subcommand.require(
                level == Level.ADVISE || drivesLibvirt || hooks != null,
                "--trust " + level.name().toLowerCase(Locale.ROOT)
                        + " needs a way to move guests: --libvirt, or hooks in --act");
        if (trust == Level.POWER) {
            requirePowerControl(power, inventory, terminal);
        }
        Duration limit = timeout != null ? timeout : hooks != null ? hooks.timeout() : USUAL_TIMEOUT;
        return new Chosen(new Platform(observer, guests, power), AgentOptions.live(Trust.valueOf(level.name()), limit));
    }

    private void check() {
        Subcommand.require(
                (prometheusUrl == null ? 0 : 1) + (libvirt.isEmpty() ? 0 : 1) + (local == null ? 0 : 1) == 1,
                "give one of --prometheus, --libvirt and --local");
        Subcommand.require(timeout == null || !timeout.isZero(), "--timeout must be above 0");
        libvirt.forEach((server, uri) -> {
            Require.name("a server in --libvirt", server);
            Subcommand.require(!uri.isBlank(), "--libvirt " + server + " has no URI");
        });
        libvirtPeers
                .keySet()
                .forEach(server -> Subcommand.require(
                        libvirt.containsKey(server), "--libvirt-peer names " + server + ", which --libvirt does not"));
        sharedPaths.forEach(path ->
                Subcommand.require(path.startsWith("/"), "--shared-storage " + path + " must be an absolute path"));
    }

    /** A migrate hook may copy disks, so unless told otherwise the agent holds no disk against a guest then. */
    private List<String> sharedStorage(@Nullable Hooks hooks) {
        return sharedPaths.isEmpty() && hooks != null && hooks.has(Hook.MIGRATE) ? List.of("/") : sharedPaths;
    }

    private ClusterObserver observer(
            LibvirtHosts hosts, boolean writable, Map<String, String> settings, Terminal terminal) {
        if (prometheusUrl == null) {
            return local == null ? new LibvirtObserver(hosts, writable) : new LocalObserver(local);
        }
        Prometheus prometheus = new Prometheus(prometheusUrl, settings);
        return new PrometheusObserver(
                prometheus, prometheusOptions.queries(prometheus, terminal), prometheusOptions.window);
    }

    /** Below the level power, BMCs are only read. Without credentials the column may be the operator's own notes. */
    private PowerControl bmcs(
            InventoryOptions inventory, Map<String, String> settings, LibvirtHosts hosts, Terminal terminal) {
        if (!settings.containsKey("ipmi.user") && (trust != Level.POWER || hooksFile != null)) {
            return PowerControl.none();
        }
        Map<String, BmcAddress> addresses = new LinkedHashMap<>(inventory.bmcs(terminal));
        for (String server : List.copyOf(addresses.keySet())) {
            if (hosts.isThisMachine(server)) {
                terminal.note("The agent runs on " + server + ", so its BMC is not used.");
                addresses.remove(server);
            }
        }
        return addresses.isEmpty() ? PowerControl.none() : new IpmiPower(addresses, settings);
    }

    private void requirePowerControl(PowerControl power, InventoryOptions inventory, Terminal terminal) {
        Set<String> servers = new TreeSet<>(libvirt.keySet());
        inventory.servers(false, terminal).forEach(profile -> servers.add(profile.getServerId()));
        List<String> without =
                servers.stream().filter(server -> !power.controls(server)).toList();
        Subcommand.require(
                power.controls("") || without.size() < servers.size(),
                "--trust power needs the column bmc in --servers, or the hooks sleep and wake in --act");
        if (!without.isEmpty()) {
            terminal.note("Without a bmc in --servers, these are never put to sleep: " + Units.names(without) + ".");
        }
    }
}
