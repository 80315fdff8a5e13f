package io.lowtide.agent;

import io.lowtide.agent.gate.ShutdownGate;
import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.Blame;
import io.lowtide.avro.Decision;
import io.lowtide.platform.ClusterObserver;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.PowerReading;
import io.lowtide.sam.ServerManager;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** A shutdown. It starts only through the {@link ShutdownGate}, and is done only when the server is off. */
final class SleepExecution extends PowerExecution {
    /** Where power cannot be read, a server counts as off once it has not answered for this long. */
    private static final long LONGEST_QUIET_MS = Duration.ofSeconds(30).toMillis();

    private long quietSinceMs = -1;

    SleepExecution(ExecutionContext context, Decision decision) {
        super(context, decision);
    }

    @Override
    Optional<ActionOutcome> check(Observation seen, long nowMs) {

        boolean off = freshPower.take(nowMs).state() == PowerReading.State.OFF;
        HostReading host = seen.host(serverId).orElse(null);
        if (host == null && off) {
            return done();
        }
        ServerManager manager = server().manager;
        if (host == null || manager == null) {
            return seen.outage() == null
                    ? refused(Blame.TARGET, serverId + " does not answer")
                    : refused(Blame.NOBODY, seen.outage());
        }
        return context.servers()
                .gate(server(), host)
                .objection(() -> agentObjection(manager), () -> platformObjection(nowMs))
                .flatMap(problem -> refused(Blame.TARGET, problem.text()));
    }

    @Override
    void start(long nowMs) {
        server().toldToShutDownMs = nowMs;
        context.servers().notes().recordShutdownSent(serverId, nowMs);
        super.start(nowMs);
    }

    private Optional<String> agentObjection(ServerManager manager) {
        return manager.refusal(decision)
                .or(() -> context.servers().notes().contradictionIsUntold(serverId)
                        ? Optional.of(WrongBmcRecovery.CONTRADICTION.cause())
                        : Optional.empty());
    }

    private Optional<String> platformObjection(long nowMs) {
        ClusterObserver observer = context.platform().observer();
        return observer.objectionToShutdown(serverId, context.servers().shuttingDown(nowMs))
                .or(() -> observer.scheduler().flatMap(scheduler -> scheduler.closeForShutdown(serverId)));
    }

    @Override
    CompletableFuture<CommandResult> run() {
        return context.platform().power().shutDown(decision.getId(), serverId);
    }

    /** A command that fails may have worked all the same, as when the server goes down under its own ssh session. */
    @Override
    Optional<ActionOutcome> verify(Observation seen, CommandResult result, long nowMs) {
        PowerReading power = freshPower.take(nowMs);
        HostReading host = seen.host(serverId).orElse(null);
        if (server().bmc.contradicted()) {
            return failed(Blame.TARGET, WrongBmcRecovery.CONTRADICTION.cause());
        }
        if (host != null && power.state() != PowerReading.State.OFF) {
            server().toldToShutDownMs = nowMs - sinceStartMs(nowMs);
            if (!host.activeGuests().isEmpty()) {
                // Reports at once: the leader can move the guest only after this sleep has ended, and the server may go
                // off any second.
                context.servers().reportNow(host);
                return failed(
                        Blame.NOBODY, host.activeGuests().get(0).id() + " came onto it after it was told to shut down");
            }
        }
        boolean quiet = seen.outage() == null && host == null;
        quietSinceMs = !quiet ? -1 : quietSinceMs < 0 ? nowMs : quietSinceMs;
        long enoughQuietMs = Math.min(LONGEST_QUIET_MS, context.servers().intervalMs());
        // A BMC that says off of a server which still answers may be another machine's.
        if ((power.state() == PowerReading.State.OFF && host == null)
                || (power.state() == PowerReading.State.UNSUPPORTED
                        && quiet
                        && nowMs - quietSinceMs >= enoughQuietMs)) {
            context.servers().notes().recordPutToSleep(serverId, true);
            return done();
        }
        if (!overdue(nowMs)) {
            return Optional.empty();
        }
        return failed(
                Blame.TARGET,
                result.failure()
                        .orElse(serverId + " was not seen off within " + timeoutMs() / 1000 + " s"
                                + (power.problem().isEmpty() ? "" : ": " + power.problem())));
    }
}
