package io.lowtide.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.cli.bench.BenchCommand;
import io.lowtide.cli.bench.PlatformBenchCommand;
import io.lowtide.cli.history.HistoryCommand;
import io.lowtide.cli.maintenance.MaintainCommand;
import io.lowtide.cli.operator.AdmitCommand;
import io.lowtide.cli.operator.ClearCommand;
import io.lowtide.cli.operator.ControlCommands;
import io.lowtide.cli.operator.DrainCommand;
import io.lowtide.cli.operator.PinCommand;
import io.lowtide.cli.operator.ProposalCommands;
import io.lowtide.cli.operator.RecoverCommand;
import io.lowtide.cli.operator.StatusCommand;
import io.lowtide.cli.operator.WakeCommand;
import io.lowtide.cli.process.AgentCommand;
import io.lowtide.cli.process.LeaderCommand;
import io.lowtide.cli.process.UpCommand;
import io.lowtide.cli.replay.DemoCommand;
import io.lowtide.cli.replay.ExperimentCommand;
import io.lowtide.cli.replay.InspectCommand;
import io.lowtide.cli.replay.ReplayCommand;
import io.lowtide.cli.topics.RecordCommand;
import io.lowtide.cli.topics.SendCommand;
import io.lowtide.cli.topics.TailCommand;
import io.lowtide.client.UnreachableException;
import io.lowtide.config.text.InputException;
import io.lowtide.event.InvalidEventException;
import io.lowtide.service.InitCommand;
import io.lowtide.service.PasswdCommand;
import io.lowtide.service.RunCommand;
import io.lowtide.service.WakeAllCommand;
import io.lowtide.service.backup.BackupCommand;
import io.lowtide.service.backup.RestoreCommand;
import io.lowtide.service.console.FlagValues;
import io.lowtide.service.console.OpenResources;
import io.lowtide.service.console.Terminal;
import io.lowtide.service.doctor.DoctorCommand;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.concurrent.CompletionException;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.config.ConfigException;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.ParameterException;

/** The entry point. Exit status 0 is done, 2 is wrong input, and 1 is anything else. */
@Command(
        name = "lowtide",
        mixinStandardHelpOptions = true,
        scope = CommandLine.ScopeType.INHERIT,
        versionProvider = Main.Version.class,
        usageHelpAutoWidth = true,
        sortOptions = false,
        abbreviateSynopsis = true,
        description = "Packs a cluster's applications onto fewer servers, and puts the rest to sleep.",
        subcommands = {
            DemoCommand.class,
            InitCommand.class,
            DoctorCommand.class,
            RunCommand.class,
            WakeAllCommand.class,
            PasswdCommand.class,
            BackupCommand.class,
            RestoreCommand.class,
            ReplayCommand.class,
            InspectCommand.class,
            ExperimentCommand.class,
            UpCommand.class,
            LeaderCommand.class,
            AgentCommand.class,
            StatusCommand.class,
            ProposalCommands.Proposals.class,
            ProposalCommands.Approve.class,
            ProposalCommands.Reject.class,
            HistoryCommand.class,
            AdmitCommand.class,
            DrainCommand.class,
            WakeCommand.class,
            PinCommand.class,
            MaintainCommand.class,
            RecoverCommand.class,
            ClearCommand.class,
            ControlCommands.Pause.class,
            ControlCommands.Resume.class,
            ControlCommands.Configure.class,
            ControlCommands.Forget.class,
            SendCommand.class,
            TailCommand.class,
            RecordCommand.class,
            BenchCommand.class,
            PlatformBenchCommand.class,
            CompletionCommand.class,
            CommandLine.HelpCommand.class
        })
public final class Main {
    private static final String LOG = "org.slf4j.simpleLogger.";

    private Main() {}

    public static void main(String[] args) {
        String level = System.getenv("LOWTIDE_LOG");
        // Kafka logs thousands of lines at INFO, and errors for what Lowtide reports itself.
        Map.of(
                        LOG + "defaultLogLevel",
                        requireNonNullElse(level, "off"),
                        LOG + "log.io.lowtide",
                        requireNonNullElse(level, "info"),
                        LOG + "showThreadName",
                        "false",
                        LOG + "showLogName",
                        Boolean.toString(level != null),
                        LOG + "showDateTime",
                        "true",
                        LOG + "dateTimeFormat",
                        "yyyy-MM-dd HH:mm:ss")
                .forEach(System.getProperties()::putIfAbsent);
        System.exit(run(new PrintWriter(System.out, true, UTF_8), new PrintWriter(System.err, true, UTF_8), args));
    }

    static int run(PrintWriter out, PrintWriter err, String... args) {
        CommandLine line = FlagValues.withConverters(new CommandLine(new Main()))
                .setOut(out)
                .setErr(err)
                .setParameterExceptionHandler(Main::misused)
                .setExecutionExceptionHandler((failure, command, parsed) -> failed(failure, err));
        try {
            return line.execute(args.length == 0 ? new String[] {"--help"} : args);
        } catch (OutOfMemoryError e) {
            err.println("lowtide: out of memory; give Java more, as in JAVA_OPTS=-Xmx4g");
            return ExitCode.SOFTWARE;
        }
    }

    private static int misused(ParameterException failure, String[] args) {
        CommandLine command = failure.getCommandLine();
        command.getErr().println("lowtide: " + Terminal.withoutSecrets(String.valueOf(failure.getMessage())));
        CommandLine.UnmatchedArgumentException.printSuggestions(failure, command.getErr());
        command.getErr().println("See '" + command.getCommandSpec().qualifiedName() + " --help'.");
        return ExitCode.USAGE;
    }

    private static int failed(Throwable thrown, PrintWriter err) {
        Throwable failure =
                thrown instanceof CompletionException && thrown.getCause() != null ? thrown.getCause() : thrown;
        boolean input = failure instanceof InputException
                || failure instanceof InvalidEventException
                || failure instanceof ConfigException;
        boolean outside = failure instanceof UnreachableException
                || failure instanceof KafkaException
                || failure instanceof IOException
                || failure instanceof UncheckedIOException;
        if (OpenResources.stopping()) {
            return ExitCode.SOFTWARE;
        }
        if (input || outside) {
            Throwable cause = failure.getCause();
            err.println("lowtide: " + failure.getMessage()
                    + (cause == null
                                    || String.valueOf(failure.getMessage()).contains(String.valueOf(cause.getMessage()))
                            ? ""
                            : ": " + cause.getMessage()));
        } else {
            failure.printStackTrace(err);
        }
        return input ? ExitCode.USAGE : ExitCode.SOFTWARE;
    }

    static final class Version implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {
                "lowtide " + requireNonNullElse(Main.class.getPackage().getImplementationVersion(), "(not packaged)")
            };
        }
    }
}
