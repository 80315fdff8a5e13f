package io.lowtide.service.console;

import io.lowtide.config.text.InputException;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** A command with a terminal, and a lifetime for what it opens. */
public abstract class Subcommand implements Callable<Integer> {
    @Spec
    private CommandSpec spec;

    @SuppressWarnings("NullAway.Init") // Set before the command runs.
    protected Terminal terminal;

    @SuppressWarnings("NullAway.Init") // Likewise.
    protected OpenResources resources;

    /** A command sets it where it has done its work and the answer is no. Any other failure is thrown. */
    protected int exitStatus = ExitCode.OK;

    protected abstract void run() throws IOException, InterruptedException;

    @Override
    public final Integer call() throws IOException, InterruptedException {
        try (OpenResources opened = new OpenResources()) {
            terminal = new Terminal(spec);
            resources = opened;
            run();
            return exitStatus;
        }
    }

    public static void require(boolean holds, String otherwise) {
        InputException.require(holds, otherwise);
    }
}
