package io.lowtide.cli;

import io.lowtide.agent.Agent;
import io.lowtide.agent.Journal;
import io.lowtide.avro.Trust;
import io.lowtide.config.Inventory;
import io.lowtide.config.text.InputException;
import io.lowtide.event.Require;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.CountDownLatch;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "agent",
        description =
                "Watches a cluster and reports to its leader. It only advises, unless --trust or --act says more.",
        footer = {
            "%nExamples:",
            "  lowtide agent --local",
            "  lowtide agent --libvirt kvm1=qemu+ssh://kvm1/system --libvirt kvm2=qemu+ssh://kvm2/system --trust move",
            "  lowtide agent --prometheus http://localhost:9090 --servers servers.csv --act hooks.yaml"
        })
final class AgentCommand extends Subcommand {
    @Mixin
    private PlatformOptions platformOptions;

    @Option(
            names = "--state",
            paramLabel = "DIR",
            description = "Where an acting agent notes what it has started. Default: lowtide-agent.")
    private Path state = Path.of("lowtide-agent");

    @Mixin
    private InventoryOptions inventoryOptions;

    @Mixin
    private ClusterOptions cluster;

    @Override
    int run(Terminal terminal, OpenResources resources) throws InterruptedException {
        Require.name("--cluster", cluster.id);
        Inventory inventory = new Inventory(
                inventoryOptions.servers(false, terminal), inventoryOptions.apps(terminal), inventoryOptions.coreMhz());
        PlatformOptions.Chosen chosen =
                platformOptions.open(inventoryOptions, cluster.kafka.settings(), state, terminal);
        Trust trust = chosen.options().trust();
        Journal journal = resources.add(trust == Trust.ADVISE ? Journal.inMemory() : journal());
        resources.add(new Agent(
                cluster.kafka.connect(), cluster.id, chosen.platform(), inventory, journal, chosen.options()));
        terminal.result((trust == Trust.ADVISE ? "Advising" : "Acting on") + " cluster " + cluster.id
                + (trust == Trust.MOVE ? ", without touching power" : "") + ". Ctrl-C stops it.");
        new CountDownLatch(1).await();
        return ExitCode.OK;
    }

    private Journal journal() {
        try {
            return new Journal(state);
        } catch (IOException e) {
            throw InputException.of(state.toString(), e);
        }
    }
}
