package io.lowtide.platform;

import java.util.concurrent.CompletableFuture;

/** Switches servers on and off, and reads whether they are. No method blocks. The job id names the command in logs. */
public interface PowerControl {
    CompletableFuture<CommandResult> powerOn(String jobId, String server);

    /** Asks the operating system to shut down. It may take minutes to, or never do. */
    CompletableFuture<CommandResult> shutDown(String jobId, String server);

    default CompletableFuture<PowerReading> readPower(String server) {
        return CompletableFuture.completedFuture(PowerReading.UNSUPPORTED);
    }

    default CompletableFuture<CommandResult> setFrequency(String jobId, String server, int frequencyMhz) {
        return CommandResult.refusal("this platform cannot set a frequency");
    }
}
