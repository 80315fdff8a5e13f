package io.lowtide.cli.replay;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.avro.Settings;
import io.lowtide.event.Defaults;
import io.lowtide.event.JsonWriter;
import io.lowtide.model.Units;
import io.lowtide.replay.report.OutputFolder;
import io.lowtide.replay.report.Replay;
import io.lowtide.replay.sim.Engines;
import io.lowtide.replay.sim.Scenario;
import io.lowtide.replay.trace.Recording;
import io.lowtide.service.console.FlagValues;
import io.lowtide.service.console.Subcommand;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "replay",
        description =
                "Replays a trace, a recording, or a platform's own history in closed loop, and reports the saving.",
        footer = {
            "%nExamples:",
            "  lowtide replay usage.csv --out out",
            "  lowtide replay http://localhost:9090 --last 7d --engine direct --out out",
            "  lowtide replay --proxmox https://pve1:8006 --last 7d --client-config client.properties",
            "  lowtide replay cluster.avro --set overloadPercent=0.3 --out out"
        })
public final class ReplayCommand extends Subcommand {
    @Parameters(
            paramLabel = "TRACE",
            arity = "0..1",
            description =
                    "A file, a folder, a .gz, .zip or .xlsx, a recording, an export of RVTools or Live Optics, or the URL of Prometheus.")
    private @Nullable String place;

    @Option(
            names = "--out",
            paramLabel = "DIR",
            description = "Gets summary.json, timeline.csv, decisions.jsonl and report.html. Default: lowtide-replay.")
    private Path out = Path.of("lowtide-replay");

    @Option(
            names = "--closed-loop",
            description =
                    "Simulates a recording's demand, as any change of settings does. Without it, the leader is run over the recorded events.")
    private boolean closedLoop;

    @Mixin
    private EngineOptions engine;

    @Mixin
    private SettingsOptions settings;

    @Mixin
    private TraceArguments trace;

    @Mixin
    private RatesOptions rates;

    @Mixin
    private ExtrasOptions extras;

    @Mixin
    private IncidentOptions incidents;

    @Override
    protected void run() throws IOException {
        if (place != null
                && !TraceArguments.isUrl(place)
                && Recording.isRecording(FlagValues.path(place))
                && !closedLoop
                && !extras.wantsDemand()
                && !settings.given()
                && !incidents.given()) {
            rerun(place);
            return;
        }
        // Wrong settings should not cost the time of reading a long trace.
        settings.over(Defaults.settings());
        Optional<MomentWhatIf> moment = trace.momentAt(place, terminal);
        if (moment.isPresent()) {
            require(
                    !incidents.given(),
                    "--lose and --drain need a trace; an export is one moment, and its answer keeps a spare host");
            require(!extras.wantsDemand(), "--demand needs a trace; an export is one moment");
            Settings withSpare = Defaults.settings();
            withSpare.setSpareServers(1);
            moment.get().noteUnmeasured(terminal);
            moment.get()
                    .run(
                            settings.withDefaults(withSpare),
                            rates.context(TraceArguments.titleOf(FlagValues.path(requireNonNull(place))), terminal),
                            out,
                            terminal);
            return;
        }
        LoadedTrace loaded = trace.load(place, engine.kafka.settingsWithAddresses(), terminal, resources);
        Scenario scenario =
                incidents.addTo(loaded.scenario(settings, workload -> trace.layout(workload, terminal)), trace.zone());
        Replay.Extras chosen = extras.decide(scenario, terminal);
        Replay.Context context = rates.context(loaded.title, terminal);
        try (OutputFolder folder = new OutputFolder(out)) {
            Engines engines = engine.open(terminal, resources);
            terminal.say("Replaying " + Units.count(scenario.workload().apps().size(), "application") + " on "
                    + Units.count(scenario.servers().size(), "server") + ", in "
                    + Units.count(scenario.workload().intervals(), "interval") + " of "
                    + scenario.workload().intervalSeconds() + " s."
                    + (chosen.compare() ? " Other settings are tried afterwards; --no-compare skips that." : ""));
            JsonNode summary =
                    Replay.run(scenario, engines, folder, context, loaded.description, chosen, terminal::progress);
            new SummaryPrinter(terminal).print(summary, out);
        }
    }

    private void rerun(String recording) {
        try (OutputFolder folder = new OutputFolder(out)) {
            Writer decisions = folder.open("decisions.jsonl");
            AtomicLong count = new AtomicLong();
            long unused = new Recording(FlagValues.path(recording)).rerun(decision -> {
                count.incrementAndGet();
                OutputFolder.line(decisions, JsonWriter.line(decision));
            });
            folder.commit();
            terminal.result("The leader made " + count + " decisions, which are in " + out.resolve("decisions.jsonl")
                    + ". It passed over " + unused + " invalid events.");
            terminal.say("For energy and a report, add --closed-loop or change a setting.");
        }
    }
}
