package io.lowtide.service.doctor;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.client.TopicReplication;
import io.lowtide.event.Defaults;
import io.lowtide.service.console.Subcommand;
import io.lowtide.service.options.AgentSetup;
import io.lowtide.service.options.ConfigOption;
import io.lowtide.service.options.PlatformOptions;
import io.lowtide.service.options.ServiceFile;
import io.lowtide.service.storage.Account;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;

@Command(
        name = "doctor",
        description =
                "Checks every connection, right, certificate, BMC and clock in lowtide.yaml, and changes nothing. A failed check gives exit status 1.",
        footer = "%nExample: sudo -u lowtide lowtide doctor")
public final class DoctorCommand extends Subcommand {
    @Mixin
    private ConfigOption config;

    @Override
    protected void run() {
        ServiceFile service = config.read();
        AgentSetup setup = service.agent;
        Checklist list = new Checklist(service, terminal);
        list.ok(config.path() + " is valid");
        list.attempt(() -> {
            PlatformOptions.Chosen chosen = setup.openPlatform(terminal);
            resources.add(chosen.platform().observer());
            new PlatformCheck(setup, chosen, list, terminal)
                    .run(requireNonNullElse(service.settings, Defaults.settings()));
        });
        list.attempt(() -> {
            setup.openRates(terminal).get().ifPresent(rates -> list.ok("Price or carbon intensity is at hand"));
            setup.rates.problem().ifPresent(list::fail);
        });
        Account user = Account.ofService(service.embedded.folder());
        list.attempt(() -> new DataFolderCheck(service, user, list).run());
        list.attempt(() -> new SecretFilesCheck(config.path(), setup.cluster.kafka, user, list).run());
        list.attempt(() -> {
            TopicReplication replication = service.leader.replication();
            if (setup.cluster.kafka.given()) {
                new KafkaCheck(setup.cluster.kafka.connect(), replication, list).run();
            }
        });
        list.attempt(
                () -> service.leader.webhook(setup.cluster.kafka.settings()).ifPresent(webhook -> {
                    webhook.probe();
                    list.ok("The webhook's server answers. Nothing was posted");
                }));
        list.attempt(() -> new ConditionsCheck(setup.cluster, list).run());
        exitStatus = list.conclude() ? ExitCode.OK : ExitCode.SOFTWARE;
    }
}
