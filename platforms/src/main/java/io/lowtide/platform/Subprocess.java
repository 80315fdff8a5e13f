package io.lowtide.platform;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** Runs a program without waiting for it. */
public final class Subprocess {
    private Subprocess() {}

    /** Completes with why the program failed, if it did. At the time limit it is ended, with all that it started. */
    public static CompletableFuture<Optional<String>> start(ProcessBuilder builder, Duration limit) {
        String program = builder.command().get(0);
        Process process;
        try {
            process = builder.start();
            process.getOutputStream().close();
        } catch (IOException e) {
            return CompletableFuture.completedFuture(Optional.of(program + " could not be started"));
        }
        return process.onExit()
                .orTimeout(limit.toMillis(), TimeUnit.MILLISECONDS)
                .handle((ended, timedOut) -> {
                    if (timedOut == null) {
                        return process.exitValue() == 0
                                ? Optional.empty()
                                : Optional.of(program + " ended with status " + process.exitValue());
                    }
                    List<ProcessHandle> children = process.descendants().toList();
                    process.destroyForcibly();
                    children.forEach(ProcessHandle::destroyForcibly);
                    return Optional.of(program + " was stopped after " + limit.toSeconds() + " s");
                });
    }
}
