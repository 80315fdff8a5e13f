package io.lowtide.platform;

import java.util.concurrent.CompletableFuture;

/** What a platform says of a command. Success is only a claim, until its effect has been observed. */
public sealed interface CommandResult {
    CommandResult SUCCEEDED = new Succeeded();

    /** The command ended without an error. */
    record Succeeded() implements CommandResult {}

    /** The command was not started, so nothing has changed. */
    record Refused(String reason) implements CommandResult {}

    /** The command was started, so it may have had its effect all the same. The message holds no secret. */
    record Failed(String message) implements CommandResult {}

    static CompletableFuture<CommandResult> refusal(String reason) {
        return CompletableFuture.completedFuture(new Refused(reason));
    }
}
