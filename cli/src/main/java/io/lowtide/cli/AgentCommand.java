package io.lowtide.cli;

import io.lowtide.agent.Agent;
import io.lowtide.agent.Journal;
import io.lowtide.agent.PlatformCommands;
import io.lowtide.config.Inventory;
import io.lowtide.config.SettingsFile;
import io.lowtide.config.text.InputException;
import io.lowtide.event.Require;
import io.lowtide.platform.ClusterObserver;
import io.lowtide.platform.hooks.HookDriver;
import io.lowtide.platform.hooks.Hooks;
import io.lowtide.platform.libvirt.LibvirtObserver;
import io.lowtide.platform.local.LocalObserver;
import io.lowtide.platform.prometheus.Prometheus;
import io.lowtide.platform.prometheus.PrometheusObserver;
import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "agent",
        description = "Runs the server managers on live telemetry. It only advises, unless --act gives it commands.",
        footer = {
            "%nExamples:",
            "  lowtide agent --local",
            "  lowtide agent --prometheus http://localhost:9090 --servers servers.csv",
            "  lowtide agent --prometheus http://localhost:9090 --act hooks.yaml"
        })
final class AgentCommand extends Subcommand {
    @Option(names = "--prometheus", paramLabel = "URL", description = "Reads a whole cluster from Prometheus.")
    private @Nullable String prometheusUrl;

    @Option(
            names = "--libvirt",
            paramLabel = "SERVER=URI",
            description = "Reads a host from libvirt, as in kvm1=qemu:///system. May be repeated.")
    private Map<String, String> libvirt = new LinkedHashMap<>();

    @Option(
            names = "--local",
            arity = "0..1",
            fallbackValue = "localhost",
            paramLabel = "SERVER",
            description = "Reads this machine's cgroups or processes.")
    private @Nullable String local;

    @Option(
            names = "--act",
            paramLabel = "YAML",
            description = "Carries decisions out with the commands in this file. Give it to one agent of a cluster.")
    private @Nullable Path hooksFile;

    @Option(
            names = "--state",
            paramLabel = "DIR",
            description = "Where an acting agent notes what it has started. Default: lowtide-agent.")
    private Path state = Path.of("lowtide-agent");

    @Mixin
    private PrometheusOptions prometheusOptions;

    @Mixin
    private InventoryOptions inventoryOptions;

    @Mixin
    private ClusterOptions cluster;

    @Override
    int run(Terminal terminal, OpenResources resources) throws InterruptedException {
        require(
                (prometheusUrl == null ? 0 : 1) + (libvirt.isEmpty() ? 0 : 1) + (local == null ? 0 : 1) == 1,
                "give one of --prometheus, --libvirt and --local");
        Require.name("--cluster", cluster.id);
        Inventory inventory = new Inventory(
                inventoryOptions.servers(false, terminal), inventoryOptions.apps(terminal), inventoryOptions.coreMhz());
        Agent.Acting acting = hooksFile == null ? null : acting(SettingsFile.read(hooksFile, Hooks::new), resources);
        ClusterObserver source = source(terminal);
        resources.add(new Agent(cluster.kafka.connect(), cluster.id, source, inventory, acting));
        terminal.result((acting == null ? "Advising" : "Acting on") + " cluster " + cluster.id + ". Ctrl-C stops it.");
        new CountDownLatch(1).await();
        return ExitCode.OK;
    }

    private Agent.Acting acting(Hooks hooks, OpenResources resources) {
        HookDriver driver = new HookDriver(hooks, state);
        return new Agent.Acting(new PlatformCommands(driver, driver), hooks.timeout(), resources.add(journal()));
    }

    private Journal journal() {
        try {
            return new Journal(state);
        } catch (IOException e) {
            throw InputException.of(state.toString(), e);
        }
    }

    private ClusterObserver source(Terminal terminal) {
        if (prometheusUrl == null) {
            return local == null ? new LibvirtObserver(libvirt) : new LocalObserver(local);
        }
        Prometheus prometheus = new Prometheus(prometheusUrl, cluster.kafka.settings());
        return new PrometheusObserver(
                prometheus, prometheusOptions.queries(prometheus, terminal), prometheusOptions.window);
    }
}
