package io.lowtide.platform;

import java.util.concurrent.CompletableFuture;

/** Moves and starts guests. No method blocks. The job id names the command in logs. */
public interface GuestControl {
    CompletableFuture<CommandResult> migrate(String jobId, String guest, String source, String target);

    CompletableFuture<CommandResult> start(String jobId, String guest, String server);

    default CompletableFuture<CommandResult> addReplica(
            String jobId, String guest, String source, String replica, String server) {
        return CommandResult.refusal("this platform cannot add replicas");
    }

    default CompletableFuture<CommandResult> removeReplica(String jobId, String guest, String replica, String server) {
        return CommandResult.refusal("this platform cannot remove replicas");
    }
}
