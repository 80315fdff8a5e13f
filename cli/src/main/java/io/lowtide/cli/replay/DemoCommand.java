package io.lowtide.cli.replay;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.event.Defaults;
import io.lowtide.replay.report.OutputFolder;
import io.lowtide.replay.report.Replay;
import io.lowtide.replay.sim.Engines;
import io.lowtide.replay.sim.Scenario;
import io.lowtide.service.console.Subcommand;
import java.io.IOException;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "demo",
        description = "Runs a synthetic day through the whole pipeline, and prints the saving.",
        footer = "%nExample: lowtide demo --policy paper")
public final class DemoCommand extends Subcommand {
    @Option(names = "--out", paramLabel = "DIR", description = "Where the results go. Default: lowtide-demo.")
    private Path out = Path.of("lowtide-demo");

    @Mixin
    private EngineOptions engine;

    @Mixin
    private SyntheticOptions synthetic;

    @Mixin
    private SettingsOptions settings;

    @Mixin
    private RatesOptions rates;

    @Mixin
    private ExtrasOptions extras;

    @Override
    protected void run() throws IOException {
        Scenario scenario = synthetic.scenario(settings.over(Defaults.settings()));
        Replay.Extras chosen = extras.decide(scenario, terminal);
        Replay.Context context = rates.context(synthetic.title(), terminal);
        try (OutputFolder folder = new OutputFolder(out)) {
            Engines engines = engine.open(terminal, resources);
            terminal.say("Replaying " + synthetic.title() + " on "
                    + scenario.servers().size() + " servers.");
            JsonNode summary = Replay.run(scenario, engines, folder, context, null, chosen, terminal::progress);
            new SummaryPrinter(terminal).print(summary, out);
        }
    }
}
