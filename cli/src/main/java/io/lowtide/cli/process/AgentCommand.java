package io.lowtide.cli.process;

import io.lowtide.service.console.Subcommand;
import io.lowtide.service.options.AgentSetup;
import io.lowtide.service.options.ServiceFile;
import java.nio.file.Path;
import java.util.concurrent.CountDownLatch;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
        name = "agent",
        description =
                "Watches a cluster and reports to its leader. It only advises, unless --trust or --act says more.",
        footer = {
            "%nExamples:",
            "  lowtide agent --local",
            "  lowtide agent --proxmox https://pve1:8006,https://pve2:8006 --client-config client.properties",
            "  lowtide agent --libvirt kvm1=qemu+ssh://kvm1/system --libvirt kvm2=qemu+ssh://kvm2/system --trust move",
            "  lowtide agent --prometheus http://localhost:9090 --servers servers.csv --act hooks.yaml"
        })
public final class AgentCommand extends Subcommand {
    @Mixin
    private AgentSetup given;

    @Override
    protected void run() throws InterruptedException {
        Path config = given.cluster.kafka.config;
        ServiceFile service = config == null || given.platform.given() ? null : ServiceFile.read(config);
        AgentSetup setup = service == null ? given : service.agent;
        setup.checkFolder(service == null ? null : service.embedded.folder(), terminal);
        setup.prepare(terminal, resources).on(setup.cluster.kafka.connect());
        new CountDownLatch(1).await();
    }
}
