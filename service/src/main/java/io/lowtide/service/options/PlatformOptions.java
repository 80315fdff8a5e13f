package io.lowtide.service.options;

import io.lowtide.agent.AgentOptions;
import io.lowtide.agent.Journal;
import io.lowtide.agent.ServerNotes;
import io.lowtide.avro.Trust;
import io.lowtide.config.Inventory;
import io.lowtide.config.ServerSize;
import io.lowtide.config.SettingsFile;
import io.lowtide.config.text.InputException;
import io.lowtide.event.Require;
import io.lowtide.model.Units;
import io.lowtide.platform.Bmcs;
import io.lowtide.platform.Driver;
import io.lowtide.platform.DriverContext;
import io.lowtide.platform.OwnMachineObserver;
import io.lowtide.platform.Platform;
import io.lowtide.platform.PowerControl;
import io.lowtide.platform.PowerMeter;
import io.lowtide.platform.ThisMachine;
import io.lowtide.platform.drivers.Drivers;
import io.lowtide.platform.hooks.Hook;
import io.lowtide.platform.hooks.HookDriver;
import io.lowtide.platform.hooks.HookVerifiedObserver;
import io.lowtide.platform.hooks.Hooks;
import io.lowtide.platform.prometheus.PrometheusMeter;
import io.lowtide.service.console.Subcommand;
import io.lowtide.service.console.Terminal;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Which drivers an agent reaches its cluster through, and how far it is trusted. */
public final class PlatformOptions {
    private static final Duration USUAL_TIMEOUT = Duration.ofMinutes(10);

    @Mixin
    public Drivers.All drivers;

    @Option(
            names = "--members",
            paramLabel = "SERVER=SIZE",
            description =
                    "A server of the cluster, with a size such as '48 CPUs, 768 GiB' or 'unknown' that holds until it answers. May be repeated.")
    private Map<String, String> members = new LinkedHashMap<>();

    @Option(
            names = "--trust",
            paramLabel = "advise|move|power",
            description =
                    "Only advises; moves and starts guests; or also switches servers. Default: power with --act, and otherwise advise.")
    private DriverContext.@Nullable Level trust;

    @Option(names = "--act", paramLabel = "YAML", description = "Carries decisions out with the commands in this file.")
    private @Nullable Path hooksFile;

    @Option(
            names = "--timeout",
            paramLabel = "SPAN",
            description =
                    "How long a shutdown, a wake or a move may take. A move gets 40 s more for each GiB. Default: the hooks' timeoutSeconds, or 10m.")
    private @Nullable Duration timeout;

    @Option(
            names = "--watts-query",
            paramLabel = "PROMQL",
            description = "Each server's watts from --prometheus, with the label server. Default: from the BMCs.")
    private @Nullable String wattsQuery;

    @Mixin
    public BmcOptions bmcOptions;

    @Mixin
    private InBandOptions inBand = new InBandOptions();

    /** The driver that was chosen, what it was given, and the platform with the hooks and meters added. */
    public record Chosen(Driver driver, DriverContext context, Platform platform, AgentOptions options) {}

    /** Whether a source has been named. */
    public boolean given() {
        return !drivers.given().isEmpty();
    }

    /** The settings are those of --client-config. The output of failed hooks goes into the folder. */
    Chosen open(InventoryOptions inventory, Map<String, String> settings, Path folder, Terminal terminal) {
        Driver driver = drivers.chosen();
        Subcommand.require(timeout == null || !timeout.isZero(), "--timeout must be above 0");
        Hooks hooks = hooksFile == null ? null : SettingsFile.read(hooksFile, Hooks::new);
        DriverContext.Level level =
                trust != null ? trust : hooks != null ? DriverContext.Level.POWER : DriverContext.Level.ADVISE;
        boolean switching = level == DriverContext.Level.POWER;
        Subcommand.require(
                level == DriverContext.Level.ADVISE || driver.has(Driver.Trait.MOVES_GUESTS) || hooks != null,
                "--trust " + level.name().toLowerCase(Locale.ROOT) + " needs a way to move guests: "
                        + drivers.flags(each -> each.has(Driver.Trait.MOVES_GUESTS)) + ", or hooks in --act");
        Bmcs bmcs = bmcOptions.open(inventory, settings, switching && hooks == null, switching, terminal);
        // A hooks file alone allows only what it has commands for.
        DriverContext context = new DriverContext(
                settings,
                level,
                trust != null || hooks == null,
                hooks != null && hooks.has(Hook.MIGRATE),
                hooks != null && hooks.has(Hook.GUESTS),
                () -> inventory(inventory, withRemembered(folder), terminal),
                bmcs,
                terminal::note);
        Platform platform = inBand.addTo(driver.open(context));
        // The platform's BMCs are added last, so that an address in the options overrides them.
        bmcs.add(bmcOptions.namedBy(platform.observer()::bmcAddress, settings, switching));
        platform = hooks == null ? platform : withHooks(platform, hooks, folder);
        if (trust == DriverContext.Level.POWER && !driver.has(Driver.Trait.SWITCHES_POWER)) {
            requirePowerControl(platform.power(), inventory, terminal);
        }
        PowerMeter meter = wattsQuery == null
                ? bmcs
                : new PrometheusMeter(drivers.prometheus.client("--watts-query", settings), wattsQuery);
        Duration limit = timeout != null ? timeout : hooks != null ? hooks.timeout() : USUAL_TIMEOUT;
        return new Chosen(
                driver,
                context,
                new Platform(
                        new OwnMachineObserver(platform.observer(), ThisMachine.identity()),
                        platform.guests(),
                        platform.power(),
                        meter),
                AgentOptions.live(Trust.valueOf(level.name()), limit));
    }

    private static Platform withHooks(Platform platform, Hooks hooks, Path folder) {
        HookDriver driver = new HookDriver(hooks, folder, platform.guests(), platform.power());
        return new Platform(
                hooks.has(Hook.GUESTS) ? new HookVerifiedObserver(platform.observer(), hooks) : platform.observer(),
                driver,
                driver);
    }

    /** The servers that the options name, on or off, each with its size if that is given. */
    public Map<String, ServerSize> members() {
        Map<String, ServerSize> all = new TreeMap<>();
        drivers.given()
                .forEach(driver -> driver.addressedServers().forEach(server -> all.put(server, ServerSize.UNKNOWN)));
        bmcOptions.given().keySet().forEach(server -> all.put(server, ServerSize.UNKNOWN));
        inBand.servers().forEach(server -> all.put(server, ServerSize.UNKNOWN));
        members.forEach((server, text) -> {
            Require.name("a server in --members", server);
            all.put(
                    server,
                    ServerSize.parse(text)
                            .orElseThrow(() -> new InputException(
                                    "--members gives " + server + " the size " + InputException.quote(text)
                                            + "; write it as '48 CPUs, 768 GiB', or as 'unknown'")));
        });
        return all;
    }

    /** The members, and the servers that an agent on this folder has seen. */
    private Map<String, ServerSize> withRemembered(Path folder) {
        Map<String, ServerSize> all = members();
        new ServerNotes(Journal.snapshot(folder))
                .servers()
                .forEach(server -> all.putIfAbsent(server, ServerSize.UNKNOWN));
        return all;
    }

    static Inventory inventory(InventoryOptions inventory, Map<String, ServerSize> members, Terminal terminal) {
        return new Inventory(
                inventory.servers(false, terminal), inventory.apps(terminal), inventory.coreMhz(), members);
    }

    /** The servers that the options or the inventory name. */
    public Set<String> namedServers(InventoryOptions inventory, Terminal terminal) {
        Set<String> servers = new TreeSet<>(members().keySet());
        inventory.servers(false, terminal).forEach(profile -> servers.add(profile.getServerId()));
        return servers;
    }

    private void requirePowerControl(PowerControl power, InventoryOptions inventory, Terminal terminal) {
        Set<String> servers = namedServers(inventory, terminal);
        List<String> without =
                servers.stream().filter(server -> !power.controls(server)).toList();
        Subcommand.require(
                power.controls("") || without.size() < servers.size(),
                "--trust power needs --bmc, the column bmc in --servers, --wake-on-lan with --ssh-shutdown, or the hooks sleep and wake in --act");
        if (!without.isEmpty()) {
            terminal.note("Without a way to wake, these are never put to sleep: " + Units.names(without) + ".");
        }
    }
}
