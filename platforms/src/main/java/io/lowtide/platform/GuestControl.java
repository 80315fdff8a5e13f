package io.lowtide.platform;

import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Moves and starts guests. No method blocks. The job id names the command in logs. */
public interface GuestControl {
    /** For a platform that can only be observed. */
    static GuestControl none() {
        return new GuestControl() {};
    }

    default CompletableFuture<CommandResult> migrate(String jobId, String guest, String source, String target) {
        return CommandResult.refusal("the agent has no way to move a guest");
    }

    /** After a restart: completes once the source runs no migration of the guest any more, as far as can be told. */
    default CompletableFuture<CommandResult> rejoinMigration(String guest, String source) {
        return CompletableFuture.completedFuture(CommandResult.success());
    }

    /** Calls a migration off, if the platform can. The guest then runs on where it was. */
    default void abortMigration(String guest, String source) {}

    /** Moves a guest to a server of another cluster. */
    default CompletableFuture<CommandResult> handOver(
            String jobId, String guest, String source, String cluster, String target) {
        return CommandResult.refusal("the agent has no way to move a guest to another cluster");
    }

    /** Is called often, for a driver that has to ask how its commands are getting on. */
    default void poll() {}

    /** Whether a command may return before its work is done, so that its effect is worth waiting for. */
    default boolean returnsEarly() {
        return false;
    }

    default CompletableFuture<CommandResult> start(String jobId, String guest, String server) {
        return CommandResult.refusal("the agent has no way to start a guest");
    }

    /** Whether {@link #restart} can start a lost server's guest on another. */
    default boolean restartsGuests() {
        return false;
    }

    /** The definition is the last one from {@link ClusterObserver#definitions}, if there was any. */
    default CompletableFuture<CommandResult> restart(
            String jobId, String guest, String server, @Nullable String definition) {
        return start(jobId, guest, server);
    }

    /** Sets whether a guest starts whenever its server does. A move leaves that setting behind on some platforms. */
    default CompletableFuture<CommandResult> setAutostart(String guest, String server, boolean autostart) {
        return CommandResult.refusal("the agent has no way to set it");
    }

    /** Whether a guest can start only on a server that lists it as stopped. */
    default boolean startsOnlyStoppedGuests() {
        return false;
    }

    default CompletableFuture<CommandResult> addReplica(
            String jobId, String guest, String source, String replica, String server) {
        return CommandResult.refusal("the agent has no way to add a replica");
    }

    default CompletableFuture<CommandResult> removeReplica(String jobId, String guest, String replica, String server) {
        return CommandResult.refusal("the agent has no way to remove a replica");
    }
}
