package io.lowtide.leader.core;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.CommandKind;
import io.lowtide.avro.ConditionKind;
import io.lowtide.avro.HistoryEntry;
import io.lowtide.avro.MaintenanceStep;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.Settings;
import io.lowtide.avro.state.KeptAwakeState;
import io.lowtide.avro.state.MaintenanceState;
import io.lowtide.avro.state.ProposalState;
import io.lowtide.event.Defaults;
import io.lowtide.event.Require;
import io.lowtide.leader.action.ActionLifecycle;
import io.lowtide.leader.action.Escalations;
import io.lowtide.leader.action.HistoryEntries;
import io.lowtide.leader.action.Outbox;
import io.lowtide.leader.action.Recovery;
import io.lowtide.leader.action.RecoveryPlan;
import io.lowtide.leader.action.Referrals;
import io.lowtide.leader.condition.ServerConditions;
import io.lowtide.leader.maintenance.MaintenanceCommands;
import io.lowtide.leader.proposal.ProposalAnswers;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** Obeys an operator's command, and notes it in the history. It takes effect in a plan on the next tick. */
final class OperatorOrders {
    private static final long USUAL_WAKE_MS = Duration.ofHours(1).toMillis();

    private final Cluster cluster;
    private final HistoryEntries history;
    private final ActionLifecycle lifecycle;
    private final ServerDoubts doubts;
    private final Escalations escalations;
    private final Referrals referrals;
    private final Recovery recovery;
    private final MaintenanceCommands maintenance;

    OperatorOrders(
            Cluster cluster,
            Outbox outbox,
            ActionLifecycle lifecycle,
            ServerDoubts doubts,
            MaintenanceCommands maintenance) {
        this.cluster = cluster;
        this.lifecycle = lifecycle;
        this.doubts = doubts;
        escalations = outbox.escalations();
        this.maintenance = maintenance;
        history = outbox.history();
        referrals = new Referrals(cluster, outbox);
        recovery = new Recovery(cluster, outbox, lifecycle);
    }

    void obey(OperatorCommand command, long senderMs, Function<@Nullable String, Server> known) {
        Optional<ProposalState> proposal =
                Optional.ofNullable(command.getProposalId()).flatMap(cluster.proposals()::get);
        Consumer<HistoryEntry> answer = carryOut(command, known);
        HistoryEntry entry = history.addCommand("", command.getOperator(), senderMs);
        answer.accept(entry);
        entry.setCommand(command.getKind());
        entry.setCommandId(command.getCommandId());
        entry.setServerId(command.getServerId());
        entry.setAppId(command.getAppId());
        MaintenanceState latest = cluster.maintenance().state();
        if (command.getKind() == CommandKind.MAINTAIN
                && latest != null
                && requireNonNull(command.getMaintenance()).getStep() != MaintenanceStep.DRY_RUN) {
            entry.setMaintenanceId(latest.getStatus().getId());
        }
        proposal.ifPresent(answered -> {
            ProposalAnswers.describe(entry, answered);
            escalations.endAll(open -> open.getKind() == ConditionKind.PROPOSAL_FAILED
                    && Objects.equals(open.getServerId(), entry.getServerId()));
        });
        if (command.getKind() == CommandKind.CONFIGURE || command.getKind() == CommandKind.FORGET_CLUSTER) {
            history.attachSettings(entry);
        }
        cluster.clock().requestPlan();
    }

    /** Returns what writes its answer into the history's entry, which is made only for a command that is not refused. */
    private Consumer<HistoryEntry> carryOut(OperatorCommand command, Function<@Nullable String, Server> known) {
        if (command.getKind() == CommandKind.RECOVER) {
            Server lost = known.apply(command.getServerId());
            RecoveryPlan plan = recovery.recover(lost);
            return entry -> recovery.describe(entry, lost, plan);
        }
        MaintenanceCommands.Answer answer = command.getKind() == CommandKind.MAINTAIN
                ? maintenance.handle(command)
                : new MaintenanceCommands.Answer(apply(command, known), command.getCause());
        return entry -> {
            entry.setText(answer.text());
            entry.setDetail(answer.detail());
        };
    }

    /** Returns what it did. */
    private String apply(OperatorCommand command, Function<@Nullable String, Server> known) {
        return switch (command.getKind()) {
            case CONFIGURE -> configure(requireNonNull(command.getSettings()));
            case DRAIN, UNDRAIN -> drain(known.apply(command.getServerId()), command.getKind() == CommandKind.DRAIN);
            case PAUSE -> pause(command);
            case RESUME -> {
                cluster.pause().end();
                yield "Resumed the cluster.";
            }
            case FORGET_SERVER -> {
                lifecycle.removeServer(known.apply(command.getServerId()));
                yield "Forgot " + command.getServerId() + ".";
            }
            case CLEAR ->
                command.getAppId() == null
                        ? clearServer(known.apply(command.getServerId()))
                        : clearApp(command.getAppId());
            case APPROVE ->
                new ProposalAnswers(cluster).approve(requireNonNull(command.getProposalId()), command.getOperator());
            case REJECT ->
                new ProposalAnswers(cluster)
                        .reject(requireNonNull(command.getProposalId()), command.getForMs(), command.getOperator());
            case WAKE -> wake(known.apply(command.getServerId()), command);
            case CONFIRM_OFF -> recovery.confirmOff(known.apply(command.getServerId()));
            case PIN, UNPIN -> pin(requireNonNull(command.getAppId()), command.getKind() == CommandKind.PIN);
            case FORGET_CLUSTER -> forgetCluster();
            default -> throw new IllegalArgumentException(command.getKind() + " is no operator's command");
        };
    }

    private String configure(Settings next) {
        Settings last = cluster.settings();
        List<String> changed = Settings.getClassSchema().getFields().stream()
                .filter(field -> !Objects.equals(last.get(field.pos()), next.get(field.pos())))
                .map(Schema.Field::name)
                .toList();
        cluster.configure(next);
        return changed.isEmpty()
                ? "Sent the settings again, unchanged."
                : "Changed the settings: " + String.join(", ", changed) + ".";
    }

    private String drain(Server server, boolean drained) {
        refuseIf(ServerOrders.againstDrain(cluster, server));
        cluster.pending().stopEvacuation(server);
        server.setDrained(drained);

        return drained
                ? "Began to drain " + server.id() + "."
                        + (cluster.paused() && !server.apps().isEmpty() ? " The moves wait for the pause to end." : "")
                : "Took " + server.id() + " back into use.";
    }

    private String pause(OperatorCommand command) {
        boolean wakesAll = Boolean.TRUE.equals(command.getWakesAll());
        cluster.pause().begin(wakesAll);
        // A pause must take effect even if it names a server that is not known.
        Server server = cluster.server(command.getServerId());
        if (server != null && command.getCause() != null) {
            server.hold().beginUntilCleared(command.getCause());
            ServerConditions.held(cluster, server).ifPresent(escalations::raise);
        }
        return wakesAll ? "Paused the cluster, to switch every server on." : "Paused the cluster.";
    }

    private String clearServer(Server server) {
        refuseIf(ServerOrders.againstClear(cluster, server));
        // Clearing a server that is off only lets it be woken, and its guests are then still down.
        boolean givesUpGuests = !server.power().down();
        List<String> stranded =
                givesUpGuests ? List.of() : server.apps().stream().map(App::id).toList();
        doubts.clear(server);
        escalations.endAll(open -> server.id().equals(open.getServerId())
                && (open.getKind() == ConditionKind.PROPOSAL_FAILED
                        || (open.getKind() == ConditionKind.GUESTS_DOWN && givesUpGuests)));
        cluster.overrides().letSleep(server.id());
        cluster.overrides().endRejections(server.id());
        return "Cleared " + server.id() + "."
                + (stranded.isEmpty()
                        ? ""
                        : " Lowtide no longer restarts " + Units.names(stranded) + " elsewhere; 'lowtide wake "
                                + server.id() + "' brings their server back.");
    }

    private String clearApp(String appId) {
        boolean awaited = escalations.stopAwaiting(appId);
        if (!referrals.giveUp(appId) && (!awaited || cluster.apps().get(appId) != null)) {
            App app = knownApp(appId);
            app.moveFailures().clear();
            cluster.overrides().endRejections(appId);
            lifecycle.dismissIfUnconfirmed(app.action());
            if (app.host() != null && requireNonNull(app.host()).power().down()) {
                lifecycle.removeApp(app);
            }
        }
        return "Cleared " + appId + ".";
    }

    private App knownApp(String appId) {
        App app = cluster.apps().get(appId);
        Require.that(app != null, "application '" + appId + "' is unknown");
        return requireNonNull(app);
    }

    private String wake(Server server, OperatorCommand command) {
        String id = server.id();
        refuseIf(ServerOrders.againstWake(cluster, server));
        long forMs = requireNonNullElse(command.getForMs(), USUAL_WAKE_MS);
        cluster.overrides()
                .keepAwake(
                        List.of(id), forMs, requireNonNullElse(command.getOperator(), "an operator") + " asked for it");
        cluster.pending().stopEvacuation(server);
        server.backoff().clear();
        long untilMs = cluster.overrides()
                .keptAwake(id)
                .map(KeptAwakeState::getUntilMs)
                .orElse(0L);
        return (untilMs > cluster.nowMs() + forMs
                        ? "An earlier order keeps " + id + " awake for longer, until "
                                + Units.time(untilMs, cluster.calendar().zone())
                                + ". It stays in force until 'lowtide clear " + id + "'."
                        : "Asked for " + id + " to be awake for " + Units.span(forMs) + ".")
                + ServerOrders.pauseNote(cluster, server);
    }

    private static void refuseIf(Optional<String> cause) {
        Require.that(cause.isEmpty(), cause.orElse(""));
    }

    private String pin(String appId, boolean pin) {
        if (pin) {
            knownApp(appId);
        } else {
            Require.that(
                    cluster.overrides().pinned(appId),
                    "no command has pinned '" + appId + "'; a pin in the settings or on the platform ends only there");
        }
        cluster.overrides().setPinned(appId, pin);
        App app = cluster.apps().get(appId);
        if (app != null) {
            cluster.apps().setTraits(app, app.traits());
        }
        return (pin ? "Pinned " : "Unpinned ") + appId + ".";
    }

    /** The counters stay, so that no id of a decision or a proposal is ever used twice. */
    private String forgetCluster() {
        cluster.servers().forEach(server -> server.setDrained(true));
        List.copyOf(cluster.servers()).forEach(lifecycle::removeServer);
        cluster.requests().forgetAll();
        cluster.configure(Defaults.settings());
        cluster.pause().end();
        cluster.statistics().reset();
        cluster.activity().reset();
        cluster.totals().reset();
        cluster.lifetimes().reset();
        cluster.overrides().reset();
        cluster.proposals().all().forEach(cluster.proposals()::remove);
        cluster.maintenance().put(null);
        escalations.endAll(open -> true);
        return "Forgot the whole cluster.";
    }
}
