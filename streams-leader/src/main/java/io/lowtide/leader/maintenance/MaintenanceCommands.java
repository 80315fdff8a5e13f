package io.lowtide.leader.maintenance;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.MaintenancePhase;
import io.lowtide.avro.MaintenanceRequest;
import io.lowtide.avro.MaintenanceStatus;
import io.lowtide.avro.MaintenanceStep;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.state.MaintenanceState;
import io.lowtide.event.InvalidEventException;
import io.lowtide.event.Require;
import io.lowtide.leader.action.Outbox;
import io.lowtide.leader.rule.Rules;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** An operator's part in a rolling maintenance. A command that is refused throws, with nothing changed. */
public final class MaintenanceCommands {
    private static final int MOST_PREVIEWED = 100;

    private final Cluster cluster;
    private final MaintenancePhases phases;
    private final Outbox outbox;

    /** What a command did, for the history. */
    public record Answer(String text, @Nullable String detail) {}

    private record Selection(List<Server> servers, List<String> leftOut) {}

    public MaintenanceCommands(Cluster cluster, Outbox outbox) {
        this.cluster = cluster;
        this.outbox = outbox;
        phases = new MaintenancePhases(cluster, outbox);
    }

    public Answer handle(OperatorCommand command) {
        MaintenanceRequest request = requireNonNull(command.getMaintenance());
        Require.that(cluster.clock().running(), "the cluster has no servers yet");
        return switch (request.getStep()) {
            case DRY_RUN -> dryRun(request);
            case START -> unfinished() ? goOn(request) : start(request);
            case CANCEL -> {
                Require.that(unfinished(), "no maintenance is under way");
                yield new Answer(phases.cancel(), null);
            }
            default -> work(request, requireNonNull(command.getServerId()), command.getCause());
        };
    }

    private boolean unfinished() {
        MaintenanceState state = cluster.maintenance().state();
        return cluster.maintenance().running()
                || (state != null && state.getStatus().getPhase() == MaintenancePhase.FAILED);
    }

    /** Where no servers are named, the empty ones go first, so that guests move onto servers that have had their turn. */
    private Selection select(MaintenanceRequest request) {
        List<Server> chosen = new ArrayList<>();
        List<String> leftOut = new ArrayList<>();
        for (String serverId : new LinkedHashSet<>(request.getServers())) {
            Server server = cluster.server(serverId);
            Require.that(server != null, "server '" + serverId + "' is unknown");
            chosen.add(requireNonNull(server));
        }
        for (Server server : request.getServers().isEmpty() ? cluster.servers() : List.<Server>of()) {
            if (server.spec().duty() == null || request.getDespiteDuties()) {
                chosen.add(server);
            } else if (leftOut.size() < MOST_PREVIEWED) {
                leftOut.add(server.id() + " is left out without --despite-duties: "
                        + server.spec().duty() + ".");
            }
        }
        if (request.getServers().isEmpty()) {
            chosen.sort(Comparator.comparing(server -> !server.apps().isEmpty()));
        }
        return new Selection(chosen, leftOut);
    }

    private Answer dryRun(MaintenanceRequest request) {
        Selection selection = select(request);
        List<String> lines = new ArrayList<>();
        for (Server server : selection
                .servers()
                .subList(0, Math.min(MOST_PREVIEWED, selection.servers().size()))) {
            lines.add(MaintenancePhases.refusal(server, request.getDespiteDuties())
                    .map(cause -> server.id() + " would stop the maintenance: " + cause + ".")
                    .orElseGet(() -> new MaintenancePreview(cluster, server).describe()));
        }
        if (selection.servers().size() > MOST_PREVIEWED) {
            lines.add("The other " + (selection.servers().size() - MOST_PREVIEWED) + " were not looked at.");
        }
        lines.addAll(selection.leftOut());
        return new Answer(
                "Dry run of a maintenance of " + Units.count(selection.servers().size(), "server")
                        + ", each as things are now.",
                String.join("\n", lines));
    }

    private Answer start(MaintenanceRequest request) {
        Selection selection = select(request);
        Require.that(
                !selection.servers().isEmpty(),
                "every server has a duty; --dry-run lists them, and --despite-duties includes them");
        for (Server server : selection.servers()) {
            MaintenancePhases.refusal(server, request.getDespiteDuties()).ifPresent(cause -> {
                throw new InvalidEventException(server.id() + " cannot have its turn: " + cause);
            });
        }
        List<String> ids = selection.servers().stream().map(Server::id).toList();
        MaintenanceState last = cluster.maintenance().state();
        long number = last == null ? 1 : last.getNumber() + 1;
        cluster.maintenance()
                .put(new MaintenanceState(
                        number,
                        request,
                        ids,
                        new MaintenanceStatus(
                                "m" + number,
                                MaintenancePhase.DRAINING,
                                cluster.nowMs(),
                                ids.get(0),
                                0,
                                ids.size(),
                                "",
                                null),
                        false,
                        false,
                        false,
                        cluster.nowMs(),
                        null));
        phases.beginTurn();
        return new Answer(
                "Started maintenance m" + number + " of " + Units.names(ids) + "." + pauseNote(),
                selection.leftOut().isEmpty() ? null : String.join("\n", selection.leftOut()));
    }

    /** Repeating the command goes on with the unfinished maintenance. The options that it gives replace the earlier ones. */
    private Answer goOn(MaintenanceRequest request) {
        MaintenanceState state = phases.state();
        MaintenanceRequest earlier = state.getRequest();
        String id = state.getStatus().getId();
        Require.that(
                request.getServers().isEmpty() || request.getServers().equals(earlier.getServers()),
                "maintenance " + id + " of " + Units.names(state.getServers())
                        + " is not finished; 'lowtide maintain' goes on with it, and 'lowtide maintain --cancel' ends it");
        earlier.setDespiteDuties(earlier.getDespiteDuties() || request.getDespiteDuties());
        earlier.setSettleMs(request.getSettleMs() == null ? earlier.getSettleMs() : request.getSettleMs());
        earlier.setTimeoutMs(request.getTimeoutMs() == null ? earlier.getTimeoutMs() : request.getTimeoutMs());
        cluster.maintenance().put(state);
        if (!cluster.maintenance().running()) {
            phases.beginTurn();
        }
        return new Answer(
                "Going on with maintenance " + id + " at " + state.getStatus().getServerId() + "." + pauseNote(), null);
    }

    private String pauseNote() {
        return cluster.paused() ? " It waits for the pause to end." : "";
    }

    private Answer work(MaintenanceRequest request, String serverId, @Nullable String cause) {
        Require.that(unfinished(), "no maintenance is under way");
        MaintenanceStatus status = phases.state().getStatus();
        Require.that(
                status.getServerId().equals(serverId),
                "it is the turn of " + status.getServerId() + ", not of '" + serverId + "'");
        if (request.getStep() == MaintenanceStep.WORK_BEGUN) {
            return beginWork(status, requireNonNull(request.getWorkId()));
        }
        String workId = status.getWorkId();
        if (request.getWorkId() == null) {
            Require.that(
                    workId == null,
                    "the hook for " + serverId + " may still run. Give this command as the user and on the machine that"
                            + " started it, or make sure that it has ended and add --hook-ended");
            Require.that(
                    status.getPhase() != MaintenancePhase.RETURNING, "the work on " + serverId + " has ended already");
            Require.that(
                    phases.state().getTouched() && status.getPhase() != MaintenancePhase.DRAINING,
                    serverId + " is not ready for work: " + status.getExplanation());
        } else {
            Require.that(
                    request.getWorkId().equals(workId)
                            && (status.getPhase() == MaintenancePhase.WORKING
                                    || (request.getStep() == MaintenanceStep.WORK_DONE
                                            && status.getPhase() != MaintenancePhase.DRAINING)),
                    "that run of the hook is no longer awaited");
        }
        if (request.getStep() == MaintenanceStep.WORK_FAILED) {
            phases.fail(requireNonNull(cause));

            return new Answer("The work on " + serverId + " has failed.", cause);
        }
        // A failure may have ended its drain, and it must get no guests until it has been seen healthy.
        Optional.ofNullable(cluster.server(serverId)).ifPresent(server -> server.setDrained(true));
        boolean stopped = status.getPhase() == MaintenancePhase.FAILED;
        phases.endWork();
        return new Answer(
                "The work on " + serverId + " is done. It gets guests again once it is seen healthy."
                        + (stopped && status.getDone() + 1 < status.getServers()
                                ? " The maintenance then goes on with the next server. If you use a hook, give that command again."
                                : ""),
                null);
    }

    /** The last look before a server may go down. */
    private Answer beginWork(MaintenanceStatus status, String workId) {
        Require.that(
                status.getPhase() == MaintenancePhase.READY,
                status.getServerId() + " is not ready for a hook: " + status.getExplanation());
        Server server = cluster.server(status.getServerId());
        Optional<String> obstacle = server == null
                ? Optional.of("it is gone")
                : cluster.paused()
                        ? Optional.of("the cluster is paused")
                        : MaintenancePhases.refusal(
                                        server, phases.state().getRequest().getDespiteDuties())
                                .or(() -> new MaintenanceTurn(Rules.draft(cluster), outbox).obstacleToWork(server));
        obstacle.ifPresentOrElse(phases::drainAgain, () -> phases.beginWork(workId));
        return new Answer("Asked to run the hook for " + status.getServerId() + ".", obstacle.orElse(null));
    }
}
