package io.lowtide.cli.replay;

import io.lowtide.avro.Settings;
import io.lowtide.model.Units;
import io.lowtide.replay.sim.Scenario;
import io.lowtide.replay.synthetic.SyntheticDays;
import io.lowtide.service.console.Subcommand;
import picocli.CommandLine.Option;

/** The seeded synthetic workload. */
final class SyntheticOptions {
    @Option(
            names = "--synthetic-apps",
            paramLabel = "COUNT",
            description = "The synthetic workload's applications. Default: 400.")
    private int apps = 400;

    @Option(names = "--hours", paramLabel = "COUNT", description = "Its length. Default: 24.")
    private int hours = 24;

    @Option(names = "--seed", paramLabel = "NUMBER", description = "Its seed. Default: 1.")
    private long seed = 1;

    Scenario scenario(Settings settings) {
        Subcommand.require(apps >= 1 && apps <= 100_000, "--synthetic-apps must be from 1 to 100000");
        Subcommand.require(hours >= 1 && hours <= 10_000, "--hours must be from 1 to 10000");
        SyntheticDays days = new SyntheticDays(apps, hours * 12, seed, true);
        return new Scenario(days.servers(), days.workload(), settings, true);
    }

    String title() {
        return apps + " synthetic applications for " + Units.count(hours, "hour");
    }
}
