package io.lowtide.cli.replay;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.config.SettingsFile;
import io.lowtide.event.Defaults;
import io.lowtide.event.Policies;
import io.lowtide.replay.experiment.DvfsExperiment;
import io.lowtide.replay.experiment.ExperimentResults;
import io.lowtide.replay.experiment.PaperExperiment;
import io.lowtide.replay.experiment.PolicyComparison;
import io.lowtide.replay.experiment.Sweep;
import io.lowtide.replay.report.OutputFolder;
import io.lowtide.replay.report.Rates;
import io.lowtide.replay.report.Replay;
import io.lowtide.replay.sim.Engines;
import io.lowtide.replay.sim.Scenario;
import io.lowtide.service.console.Subcommand;
import io.lowtide.service.options.KafkaOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "experiment",
        description = "Runs the paper's experiments, one on DVFS, a comparison of policies, or a sweep of settings.",
        subcommands = {
            ExperimentCommand.Paper.class,
            ExperimentCommand.Dvfs.class,
            ExperimentCommand.Compare.class,
            ExperimentCommand.SweepGrid.class
        })
public final class ExperimentCommand {
    private ExperimentCommand() {}

    abstract static class Experiment extends Subcommand {
        @Option(names = "--out", required = true, paramLabel = "DIR", description = "Gets results.csv and report.html.")
        private Path out;

        @Mixin
        private RatesOptions rates;

        @Mixin
        KafkaOptions kafka;

        void report(String title, Function<Rates, ExperimentResults> experiment) {
            Replay.Context context = rates.context(title, terminal);
            try (OutputFolder folder = new OutputFolder(out)) {
                ExperimentResults results = experiment.apply(context.rates());
                results.write(folder, context);
                terminal.table(results.shown());
                terminal.result("\n" + results.headline() + ".\n" + results.method() + "\nReport: "
                        + out.resolve("report.html"));
            }
        }
    }

    abstract static class Seeded extends Experiment {
        @Option(names = "--seeds", paramLabel = "COUNT", description = "Runs of each case. Default: 10.")
        int seeds = 10;

        @Option(
                names = "--engine",
                paramLabel = "direct|kafka",
                description = "In this process (the default), or through Kafka.")
        private EngineName engine = EngineName.DIRECT;

        Engines engines() throws IOException {
            require(seeds >= 1 && seeds <= 200, "--seeds must be from 1 to 200");
            return engine.open(kafka, terminal, resources);
        }
    }

    @Command(
            name = "paper",
            description = "The paper's whole grid, beside its published figures.",
            footer = "%nExample: lowtide experiment paper --out paper")
    static final class Paper extends Seeded {
        @Override
        protected void run() throws IOException {
            Engines engines = engines();
            report("The paper's experiments", rates -> PaperExperiment.run(seeds, engines, rates, terminal::progress));
        }
    }

    @Command(
            name = "dvfs",
            description = "What the frequency steps of the paper's Table 2 add.",
            footer = "%nExample: lowtide experiment dvfs --out dvfs")
    static final class Dvfs extends Seeded {
        @Override
        protected void run() throws IOException {
            Engines engines = engines();
            report("DVFS", rates -> DvfsExperiment.run(seeds, engines, rates, terminal::progress));
        }
    }

    /** An experiment on a workload of the user's choice. */
    abstract static class OnWorkload extends Experiment {
        @Parameters(
                paramLabel = "TRACE",
                arity = "0..1",
                description = "Anything that 'lowtide replay' takes. Default: the synthetic workload.")
        private @Nullable String place;

        @Mixin
        SettingsOptions settings;

        @Mixin
        private TraceArguments trace;

        @Mixin
        private SyntheticOptions synthetic;

        /** Checks the names before a long trace is read. */
        static List<String> policies(List<String> names) {
            return names.stream()
                    .map(name -> Policies.nameIn(SettingsFile.with(Defaults.settings(), "policy", name)))
                    .distinct()
                    .toList();
        }

        void reportOnWorkload(String title, Function<Scenario, ExperimentResults> experiment) {
            LoadedTrace loaded =
                    !trace.given(place) ? null : trace.load(place, kafka.settingsWithAddresses(), terminal, resources);
            Scenario base = loaded == null
                    ? synthetic.scenario(settings.over(Defaults.settings()))
                    : loaded.scenario(settings, workload -> trace.layout(workload, terminal));
            report(
                    title + (loaded == null ? synthetic.title() : loaded.title),
                    rates -> experiment.apply(rates.fill(base)));
        }
    }

    @Command(
            name = "compare",
            description = "Policies side by side on one workload, beside the least energy that it could take.",
            footer = "%nExample: lowtide experiment compare usage.csv --policies adaptive,paper,none --out compared")
    static final class Compare extends OnWorkload {
        @Option(
                names = "--policies",
                split = ",",
                paramLabel = "NAME",
                description = "Built in, or plug-ins from LOWTIDE_CLASSPATH. Default: adaptive,paper,none.")
        private List<String> names = new ArrayList<>();

        @Override
        protected void run() {
            require(settings.policy() == null, "compare takes --policies, and no --policy");
            List<String> policies = policies(names.isEmpty() ? List.of("adaptive", "paper", "none") : names);
            reportOnWorkload("Policies on ", base -> PolicyComparison.run(base, policies, terminal::progress));
        }
    }

    @Command(
            name = "sweep",
            description = "A grid of policies and settings on one workload, on all cores.",
            footer =
                    "%nExample: lowtide experiment sweep usage.csv --vary overloadPercent=0.3,1,3 --vary lowWarnings=1,3,6 --out sweep")
    static final class SweepGrid extends OnWorkload {
        @Option(
                names = "--vary",
                paramLabel = "KEY=A,B",
                description =
                        "A setting and its values. May be repeated. Default: the overload dial, lowWarnings, highWarnings and windowIntervals.")
        private Map<String, String> varied = new LinkedHashMap<>();

        @Override
        protected void run() {
            Map<String, List<String>> grid = new LinkedHashMap<>();
            varied.forEach((key, values) -> grid.put(key, List.of(values.split(",", -1))));
            List<String> policies = policies(requireNonNullElse(
                    grid.remove("policy"), requireNonNullElse(settings.policy(), List.of("adaptive", "paper"))));
            reportOnWorkload(
                    "A sweep on ",
                    base -> Sweep.run(base, policies, varied.isEmpty() ? Sweep.usualGrid() : grid, terminal::progress));
        }
    }
}
