package io.lowtide.platform;

import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** What a platform says of a command. It is only a claim, until the command's effect has been observed. */
public sealed interface CommandResult {

    /** The command ended without an error. */
    record Succeeded() implements CommandResult {}

    /** The command was not started, so nothing has changed. */
    record Refused(String reason, boolean guestAtFault) implements CommandResult {}

    /**
     * The command was started, so it may have had its effect all the same. The message holds no secret.
     *
     * @param guestAtFault the platform says that it would fail again, whatever the target
     */
    record Failed(String message, boolean guestAtFault) implements CommandResult {}

    /** The command was given up on at a time limit. What it had set off may still be going on. */
    record TimedOut(String message) implements CommandResult {}

    /** Why a command that was started did not succeed. */
    default Optional<String> failure() {
        return this instanceof Failed failed
                ? Optional.of(failed.message())
                : this instanceof TimedOut timedOut ? Optional.of(timedOut.message()) : Optional.empty();
    }

    static CommandResult success() {
        return new Succeeded();
    }

    static CompletableFuture<CommandResult> refusal(String reason) {
        return CompletableFuture.completedFuture(new Refused(reason, false));
    }
}
