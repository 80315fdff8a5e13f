package io.lowtide.cli.maintenance;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.HistoryEntry;
import io.lowtide.avro.MaintenancePhase;
import io.lowtide.avro.MaintenanceRequest;
import io.lowtide.avro.MaintenanceStatus;
import io.lowtide.avro.MaintenanceStep;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.cli.operator.ClusterCommand;
import io.lowtide.event.Commands;
import io.lowtide.service.console.FlagValues;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "maintain",
        description =
                "Takes each server in turn: wakes what must stand in, drains it, runs your hook or waits for your word, and sees it back and healthy. It stops at the first failure, with exit status 1.",
        footer = {
            "%nThe same command again goes on with a maintenance that is unfinished.",
            "%nExamples:",
            "  lowtide maintain --dry-run",
            "  lowtide maintain --hook 'ssh {server} \"apt-get -y upgrade && shutdown -r +1\"'",
            "  lowtide maintain kvm2 kvm3",
            "  lowtide maintain --done kvm2"
        })
public final class MaintainCommand extends ClusterCommand {
    @Parameters(
            paramLabel = "SERVERS",
            split = ",",
            description = "In this order. Default: all that have no duty, the empty ones first.")
    private List<String> servers = new ArrayList<>();

    @Option(
            names = "--hook",
            paramLabel = "COMMAND",
            description =
                    "A shell command that runs here for each server, with {server} or $1 for its name. Or the path of a script, which gets the name as its argument.")
    private @Nullable String hook;

    @Option(names = "--dry-run", description = "Says what each turn would take, and changes nothing.")
    private boolean dryRun;

    @Option(
            names = "--done",
            paramLabel = "SERVER",
            description = "Says that your work on this server has ended. It is refused while a hook may still run.")
    private @Nullable String done;

    @Option(
            names = "--hook-ended",
            description = "With --done: you have made sure that a hook of another user or machine has ended.")
    private boolean hookEnded;

    @Option(names = "--cancel", description = "Ends the maintenance. A hook that runs is left to end.")
    private boolean cancel;

    @Option(
            names = "--settle",
            paramLabel = "SPAN",
            description =
                    "How long a server must be healthy before it gets guests again. Make it longer than the delay of a restart. Default: 5m.")
    private @Nullable Duration settle;

    @Option(
            names = "--timeout",
            paramLabel = "SPAN",
            description = "How long the hook may run, and how long the server may then be away. Default: 1h.")
    private @Nullable Duration timeout;

    @Option(names = "--despite-duties", description = "Includes servers that others depend on, such as a file server.")
    private boolean despiteDuties;

    @Override
    protected void run() throws IOException, InterruptedException {
        boolean starts = done == null && !cancel;
        require(
                starts || (servers.isEmpty() && hook == null && !dryRun && (done == null || !cancel)),
                "--done and --cancel each stand alone");
        require(!hookEnded || done != null, "--hook-ended goes with --done");
        FlagValues.requireSpan("--timeout", timeout);
        FlagValues.requireSpan("--settle", settle == null || settle.isZero() ? null : settle);
        String shellCommand = hook == null ? null : HookRun.check(hook);
        MaintenanceStep step = cancel
                ? MaintenanceStep.CANCEL
                : done != null ? MaintenanceStep.WORK_DONE : dryRun ? MaintenanceStep.DRY_RUN : MaintenanceStep.START;
        OperatorCommand command = Commands.maintain(step, done);
        command.setMaintenance(new MaintenanceRequest(
                step,
                servers,
                despiteDuties,
                settle == null ? null : settle.toMillis(),
                timeout == null ? null : timeout.toMillis(),
                done == null ? null : endedRun(done).orElse(null)));
        HistoryEntry answer = confirmed(command);
        terminal.result(answer.getText() + (answer.getDetail() == null ? "" : "\n" + answer.getDetail()));
        if (step != MaintenanceStep.START) {
            return;
        }
        terminal.say(
                "Ctrl-C leaves the maintenance in force. The same command follows it again, and --cancel ends it.");
        MaintenanceFollower follower = new MaintenanceFollower(
                cluster, terminal, shellCommand, requireNonNullElse(timeout, Duration.ofHours(1)));
        exitStatus = follower.follow(answer) ? ExitCode.OK : ExitCode.SOFTWARE;
    }

    /** The run of the hook that the leader awaits, if it is known to have ended. Without its id the leader refuses. */
    private Optional<String> endedRun(String serverId) throws IOException {
        require(
                !HookRun.anyRunningFor(serverId),
                "the hook for " + serverId + " still runs on this machine; wait for it to end");
        MaintenanceStatus maintenance = latestView().status().orElseThrow().getMaintenance();
        if (maintenance == null) {
            return Optional.empty();
        }
        HookRun run = HookRun.find(maintenance.getWorkId()).orElse(null);
        // While the leader awaits a run that has not started, its command may be just about to start it.
        if (run == null || (!run.started() && maintenance.getPhase() == MaintenancePhase.WORKING)) {
            return Optional.ofNullable(hookEnded ? maintenance.getWorkId() : null);
        }
        return run.running() ? Optional.empty() : Optional.of(run.id());
    }
}
