package io.lowtide.agent;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.Blame;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.event.Decisions;
import io.lowtide.event.Require;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.Scheduler;
import io.lowtide.sam.ServerManager;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * One decision, from the last look before its command to the look that shows its effect. What a command says of
 * itself is only a claim, so only {@link #verify} ends an execution as done.
 */
abstract class Execution {
    final ExecutionContext context;
    final Decision decision;
    final String serverId;

    private @Nullable CompletableFuture<CommandResult> command;
    private long startedMs;
    private long deadlineMs;
    private long nextLookMs;
    private boolean rejoined;

    /** When its command was first seen to have ended, or -1. */
    private long commandEndedMs = -1;

    Execution(ExecutionContext context, Decision decision) {
        this.context = context;
        this.decision = decision;
        serverId = requireNonNull(decision.getServerId());
    }

    static Execution of(ExecutionContext context, Decision decision) {
        Scheduler scheduler = context.platform().observer().scheduler().orElse(null);
        return switch (decision.getKind()) {
            case MIGRATE ->
                scheduler == null
                        ? new MigrateExecution(context, decision)
                        : new ScheduledMove(context, decision, scheduler);
            case HANDOVER -> new HandoverExecution(context, decision);
            case ADMIT, SCALE_OUT ->
                scheduler != null
                        ? new ScheduledStart(context, decision, scheduler)
                        : Decisions.isRestart(decision)
                                ? new RestartExecution(context, decision)
                                : new StartExecution(context, decision);
            case SCALE_IN -> new ScaleInExecution(context, decision);
            case SLEEP -> new SleepExecution(context, decision);
            case WAKE -> new WakeExecution(context, decision);
            default -> new FrequencyExecution(context, decision);
        };
    }

    /** The servers that the next check or verification needs a fresh look at. */
    Set<String> serversToObserve() {
        return Set.of(serverId);
    }

    /** Whether the other inputs of the next check, such as a power reading, are at hand. Missing ones are requested. */
    boolean prepare(long nowMs) {
        return true;
    }

    /** A refusal, if the command must not be run. */
    abstract Optional<ActionOutcome> check(Observation seen, long nowMs);

    abstract CompletableFuture<CommandResult> run();

    /** The outcome, once there is one. There must be one when the deadline has passed. */
    abstract Optional<ActionOutcome> verify(Observation seen, CommandResult result, long nowMs);

    /** For a command that was started before the agent restarted: completes when it is no longer known to run. */
    CompletableFuture<CommandResult> awaitEarlierCommand() {
        return CompletableFuture.completedFuture(CommandResult.success());
    }

    /** What the leader must be told besides this outcome, and after it. */
    Optional<SpecificRecord> sequelTo(ActionOutcome outcome) {
        return Optional.empty();
    }

    /** Is called once if the command is still running at the deadline. */
    void abort() {}

    long timeoutMs() {
        return context.options().timeout().toMillis();
    }

    /** A handover names a server of another cluster, which may have the name of one of this cluster. */
    final boolean isOnOwnServer() {
        return decision.getKind() != DecisionKind.HANDOVER;
    }

    final long sinceStartMs(long nowMs) {
        return nowMs - startedMs;
    }

    final boolean started() {
        return command != null;
    }

    final boolean rejoined() {
        return rejoined;
    }

    final boolean overdue(long nowMs) {
        return nowMs >= deadlineMs;
    }

    /** The time since the command was seen to have ended. */
    final long sinceCommandEndedMs(long nowMs) {
        return nowMs - commandEndedMs;
    }

    /** Takes over a decision that the journal shows as started and not finished. Its command is not run again. */
    final void rejoin(long nowMs) {
        rejoined = true;
        begin(this::awaitEarlierCommand, nowMs);
    }

    private void begin(Supplier<CompletableFuture<CommandResult>> start, long nowMs) {
        if (isOnOwnServer()) {
            context.servers().usableManager(serverId).ifPresent(manager -> manager.accept(decision));
        }
        if (decision.getKind() == DecisionKind.ADMIT) {
            context.servers()
                    .find(serverId)
                    .ifPresent(server -> server.startingGuests.add(requireNonNull(decision.getAppId())));
        }
        startedMs = nowMs;
        deadlineMs = nowMs + timeoutMs();
        command = start.get()
                .exceptionally(failure -> new CommandResult.Failed(Require.oneLine(failure.toString()), false));
    }

    /** Whether there is something to check or to follow now. */
    final boolean due(long nowMs) {
        if (command != null && !command.isDone()) {
            if (!overdue(nowMs)) {
                return false;
            }
            abort();
            command.complete(new CommandResult.TimedOut("it was given up on after " + timeoutMs() / 1000 + " s"));
        }
        return nowMs >= nextLookMs && prepare(nowMs);
    }

    /** Runs the command. Call this only after {@link #check} has passed. */
    void start(long nowMs) {
        context.journal().recordStart(decision);
        begin(this::run, nowMs);
    }

    /** The outcome of a command that has ended, once there is one. */
    final Optional<ActionOutcome> follow(Observation seen, long nowMs) {
        CommandResult result = requireNonNull(command).join();
        if (result instanceof CommandResult.Refused refused) {
            return refused(refused.guestAtFault() ? Blame.APP : Blame.TARGET, refused.reason());
        }
        commandEndedMs = commandEndedMs < 0 ? nowMs : commandEndedMs;
        nextLookMs = nowMs + context.options().pollEvery().toMillis();
        return verify(seen, result, nowMs);
    }

    /** A refusal unless the decision's server answers, its list is believed, and its manager accepts the decision. */
    final Optional<ActionOutcome> checkServer(Observation seen) {
        if (seen.outage() != null) {
            return refused(Blame.NOBODY, seen.outage());
        }
        Optional<ServerManager> manager = context.servers().usableManager(serverId);
        Optional<HostReading> host = seen.host(serverId);
        if (manager.isEmpty() || host.isEmpty()) {
            return refused(Blame.TARGET, serverId + " does not answer");
        }
        return Optional.ofNullable(host.get().listing().doubt())
                .or(() -> manager.get().refusal(decision))
                .flatMap(cause -> refused(Blame.TARGET, cause));
    }

    final Optional<ActionOutcome> done() {
        return Optional.of(new ActionOutcome(decision.getId(), OutcomeKind.DONE, ""));
    }

    final Optional<ActionOutcome> refused(Blame blame, String detail) {
        return Optional.of(new ActionOutcome(decision.getId(), OutcomeKind.REFUSED, detail, blame, false, null));
    }

    final Optional<ActionOutcome> failed(@Nullable Blame blame, String detail) {
        return Optional.of(new ActionOutcome(decision.getId(), OutcomeKind.FAILED, detail, blame, false, null));
    }
}
