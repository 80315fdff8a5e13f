package io.lowtide.leader.maintenance;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.Condition;
import io.lowtide.avro.ConditionKind;
import io.lowtide.avro.HistoryKind;
import io.lowtide.avro.MaintenancePhase;
import io.lowtide.avro.MaintenanceStatus;
import io.lowtide.avro.state.MaintenanceState;
import io.lowtide.leader.action.Outbox;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Conditions;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;
import java.util.List;
import java.util.Optional;

/** Every change of a rolling maintenance's phase, and what it means for the server whose turn it is. */
public record MaintenancePhases(Cluster cluster, Outbox outbox) {

    private static final String GO_ON_OR_CANCEL =
            "The same 'lowtide maintain' command goes on from there, and 'lowtide maintain --cancel' ends it.";

    public MaintenanceState state() {
        return requireNonNull(cluster.maintenance().state());
    }

    private MaintenanceStatus status() {
        return state().getStatus();
    }

    /** Why a server must not be worked on however empty it is, as a clause. */
    public static Optional<String> refusal(Server server, boolean despiteDuties) {
        String duty = despiteDuties ? null : server.spec().duty();
        if (server.spec().adviceOnly()) {
            return Optional.of("its agent only advises, so it would move nothing (trust)");
        }
        return Optional.ofNullable(server.spec().profile().getRestartHazard())
                .or(() -> Optional.ofNullable(duty)
                        .map(cause -> cause + ". --despite-duties gives it its turn all the same"))
                .or(() -> server.hold().describe())
                .or(() -> server.power().down()
                        ? Optional.of("it is off, and waits for 'lowtide clear " + server.id() + "'")
                        : Optional.empty())
                .or(() -> server.power().off() && !server.spec().switchable()
                        ? Optional.of("it is asleep, and its agent may not wake it")
                        : Optional.empty());
    }

    /** Gives the next server its turn, or the same one again after a failure. */
    public void beginTurn() {
        MaintenanceState state = state();
        if (status().getDone() == state.getServers().size()) {
            enter(
                    MaintenancePhase.DONE,
                    "Maintenance " + status().getId() + " is done: " + Units.count(status().getDone(), "server") + "."
                            + stillDrained());
            return;
        }
        String serverId = state.getServers().get(status().getDone());
        status().setServerId(serverId);
        Server server = cluster.server(serverId);
        if (server != null && !state.getTouched()) {
            state.setWasDrained(server.drained());
        }
        Optional<String> refusal = server == null
                ? Optional.of("it is gone")
                : refusal(server, state.getRequest().getDespiteDuties());
        if (refusal.isPresent()) {
            fail(refusal.get());
            return;
        }
        requireNonNull(server).setDrained(true);
        server.setEvacuating(false);

        enter(
                MaintenancePhase.DRAINING,
                "It is the turn of " + serverId + ", " + (status().getDone() + 1) + " of " + status().getServers()
                        + ".");
    }

    private String stillDrained() {
        List<String> drained = state().getServers().stream()
                .filter(id -> Optional.ofNullable(cluster.server(id))
                        .filter(Server::drained)
                        .isPresent())
                .toList();
        return drained.isEmpty()
                ? ""
                : " Drained before, and so until 'lowtide drain SERVER --undo': " + Units.names(drained) + ".";
    }

    public void ready() {
        state().setTouched(true);
        enter(MaintenancePhase.READY, status().getServerId() + " is empty, and the cluster can do without it.");
    }

    void beginWork(String workId) {
        enter(MaintenancePhase.WORKING, "The hook runs for " + status().getServerId() + ".");
        status().setWorkId(workId);
    }

    public void drainAgain(String cause) {
        enter(MaintenancePhase.DRAINING, status().getServerId() + " is no longer ready: " + cause + ".");
    }

    void endWork() {
        enter(MaintenancePhase.RETURNING, "The work on " + status().getServerId() + " has ended.");
    }

    public void endTurn() {
        note(status().getServerId() + " is back and healthy"
                + (state().getWasDrained() ? ", and stays drained as it was before." : "."));
        state().setTouched(false);
        giveBack();
        status().setDone(status().getDone() + 1);
        beginTurn();
    }

    /** The cause is a clause. */
    public void fail(String cause) {
        change(
                MaintenancePhase.FAILED,
                "Maintenance " + status().getId() + " has stopped at " + status().getServerId() + ": " + cause + ". "
                        + giveBack() + " " + GO_ON_OR_CANCEL);
        outbox.escalations().escalate(condition(cluster).orElseThrow(), null);
    }

    /** The condition of a maintenance that has failed, or whose ready server nobody has taken up in time. */
    public static Optional<Condition> condition(Cluster cluster) {
        MaintenanceState state = cluster.maintenance().state();
        if (state == null) {
            return Optional.empty();
        }
        MaintenanceStatus status = state.getStatus();
        String serverId = status.getServerId();
        Condition condition;
        if (status.getPhase() == MaintenancePhase.FAILED) {
            condition = Conditions.ofCluster(
                    ConditionKind.MAINTENANCE_STOPPED,
                    status.getId(),
                    status.getExplanation().replace(" " + GO_ON_OR_CANCEL, ""),
                    GO_ON_OR_CANCEL);
        } else if (status.getPhase() == MaintenancePhase.READY
                && cluster.maintenance().overdue(cluster.nowMs())) {
            condition = Conditions.ofCluster(
                    ConditionKind.MAINTENANCE_STOPPED,
                    status.getId(),
                    "Maintenance " + status.getId() + " has waited for over "
                            + Units.span(cluster.maintenance().timeoutMs()) + " for the work on " + serverId
                            + ", and no guest is moved for a saving meanwhile.",
                    "If the work is done, run 'lowtide maintain --done " + serverId
                            + "'. If the command with your hook has ended, give it again. 'lowtide maintain --cancel' ends the maintenance.");
        } else {
            return Optional.empty();
        }
        condition.setServerId(cluster.server(serverId) == null ? null : serverId);
        return Optional.of(condition);
    }

    /** Returns what became of the server. */
    String cancel() {
        String left = status().getPhase() == MaintenancePhase.FAILED && !state().getTouched() ? "" : " " + giveBack();
        change(
                MaintenancePhase.CANCELLED,
                "Maintenance " + status().getId() + " was cancelled after " + status().getDone() + " of "
                        + Units.count(status().getServers(), "server") + "." + left);
        return status().getExplanation();
    }

    /** A server that may have been worked on, and has not been seen healthy since, gets no guests. Returns a sentence on that. */
    private String giveBack() {
        String serverId = status().getServerId();
        Server server = cluster.server(serverId);
        if (server == null) {
            return "It is no longer known.";
        }
        if (state().getTouched() || state().getWasDrained()) {
            return serverId + " stays drained. If you end the maintenance here, check it, and run 'lowtide drain "
                    + serverId + " --undo'.";
        }
        server.setDrained(false);
        return "No work was done on it.";
    }

    /** Says what the present phase waits for. */
    public void explain(String text) {
        status().setExplanation(text);
        cluster.maintenance().put(state());
    }

    private void enter(MaintenancePhase phase, String text) {
        change(phase, text);
        note(text);
    }

    private void change(MaintenancePhase phase, String text) {
        status().setPhase(phase);
        status().setSinceMs(cluster.nowMs());
        // A hook that has timed out runs on, so its run stays named until another begins or the work is said to be
        // done.
        if (phase != MaintenancePhase.FAILED && phase != MaintenancePhase.DRAINING && phase != MaintenancePhase.READY) {
            status().setWorkId(null);
        }
        state().setWoken(false);
        state().setWaitingSinceMs(cluster.nowMs());
        state().setHealthySinceMs(null);
        explain(text);
    }

    private void note(String text) {
        outbox.history()
                .add(HistoryKind.MAINTENANCE, text)
                .setServerId(status().getPhase() == MaintenancePhase.DONE ? null : status().getServerId());
    }
}
