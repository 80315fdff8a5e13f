package io.lowtide.platform.hooks;

import io.lowtide.event.InvalidEventException;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.GuestControl;
import io.lowtide.platform.PowerControl;
import io.lowtide.platform.Subprocess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Carries commands out by running the operator's hooks. Thread-safe. */
public final class HookDriver implements GuestControl, PowerControl {
    private static final Logger LOG = LoggerFactory.getLogger(HookDriver.class);

    private final Hooks hooks;
    private final Path logFolder;

    /** The output of a command that fails is kept in the folder. */
    public HookDriver(Hooks hooks, Path logFolder) {
        this.hooks = hooks;
        this.logFolder = logFolder;
    }

    @Override
    public CompletableFuture<CommandResult> migrate(String jobId, String guest, String source, String target) {
        return run(Hook.MIGRATE, jobId, target, Map.of("app", guest, "source", source));
    }

    @Override
    public CompletableFuture<CommandResult> start(String jobId, String guest, String server) {
        return run(Hook.ADMIT, jobId, server, Map.of("app", guest));
    }

    @Override
    public CompletableFuture<CommandResult> addReplica(
            String jobId, String guest, String source, String replica, String server) {
        return run(Hook.SCALE_OUT, jobId, server, Map.of("app", guest, "source", source, "replica", replica));
    }

    @Override
    public CompletableFuture<CommandResult> removeReplica(String jobId, String guest, String replica, String server) {
        return run(Hook.SCALE_IN, jobId, server, Map.of("app", guest, "source", server, "replica", replica));
    }

    @Override
    public CompletableFuture<CommandResult> powerOn(String jobId, String server) {
        return run(Hook.WAKE, jobId, server, Map.of());
    }

    @Override
    public CompletableFuture<CommandResult> shutDown(String jobId, String server) {
        return run(Hook.SLEEP, jobId, server, Map.of());
    }

    @Override
    public CompletableFuture<CommandResult> setFrequency(String jobId, String server, int frequencyMhz) {
        return run(Hook.SET_FREQUENCY, jobId, server, Map.of("frequencyMhz", Integer.toString(frequencyMhz)));
    }

    private CompletableFuture<CommandResult> run(Hook hook, String jobId, String server, Map<String, String> others) {
        Map<String, String> values = new HashMap<>(others);
        values.putAll(Map.of("decision", jobId, "server", server));
        List<String> command;
        try {
            command = hooks.command(hook, values);
        } catch (InvalidEventException e) {
            return CommandResult.refusal(String.valueOf(e.getMessage()));
        }
        Path output = logFolder.resolve("running-" + jobId.substring(jobId.lastIndexOf('-') + 1) + ".log");
        return Subprocess.start(
                        new ProcessBuilder(command).redirectErrorStream(true).redirectOutput(output.toFile()),
                        hooks.timeout())
                .thenApply(failure -> {
                    keepIfFailed(output, failure.isPresent(), hook, jobId);
                    return failure.<CommandResult>map(CommandResult.Failed::new).orElse(CommandResult.SUCCEEDED);
                });
    }

    /** The output may hold secrets, so it goes only to a file. */
    private static void keepIfFailed(Path output, boolean failed, Hook hook, String jobId) {
        try {
            if (failed && Files.exists(output)) {
                Path kept = output.resolveSibling("failed-" + hook.name().toLowerCase(Locale.ROOT) + ".log");
                Files.move(output, kept, StandardCopyOption.REPLACE_EXISTING);
                LOG.warn("The output of the command for {} is in {}", jobId, kept);
            }
            Files.deleteIfExists(output);
        } catch (IOException e) {
            LOG.warn("Could not tidy {}: {}", output, e.getMessage());
        }
    }
}
