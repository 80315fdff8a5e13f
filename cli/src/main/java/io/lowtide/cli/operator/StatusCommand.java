package io.lowtide.cli.operator;

import static java.util.Objects.requireNonNull;

import io.lowtide.agent.PlanText;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.ClusterTotals;
import io.lowtide.avro.FailoverStatus;
import io.lowtide.avro.MaintenancePhase;
import io.lowtide.avro.MaintenanceStatus;
import io.lowtide.avro.ServerStatus;
import io.lowtide.avro.Trust;
import io.lowtide.console.view.ClusterView;
import io.lowtide.console.view.ConditionLines;
import io.lowtide.console.view.Figures;
import io.lowtide.event.JsonWriter;
import io.lowtide.event.Policies;
import io.lowtide.event.Spares;
import io.lowtide.model.Units;
import io.lowtide.replay.report.Columns;
import io.lowtide.replay.sim.Rounding;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "status",
        description = "Shows a cluster, or says why one server is still awake or overloaded.",
        footer = "%nExample: lowtide status kvm3")
public final class StatusCommand extends ClusterCommand {
    @Parameters(paramLabel = "SERVER", arity = "0..1", description = "One server. Default: all.")
    private @Nullable String serverId;

    @Option(names = "--json", description = "Prints JSON.")
    private boolean json;

    @Override
    protected void run() {
        ClusterView view = latestView();
        ClusterStatus status = view.status().orElseThrow();
        List<ServerStatus> servers = view.servers().stream()
                .filter(server -> serverId == null || server.getServerId().equals(serverId))
                .toList();
        require(
                serverId == null || !servers.isEmpty(),
                "cluster " + cluster.id() + " had no server '" + serverId + "' at its last plan");

        if (json) {
            terminal.result(JsonWriter.pretty(
                    serverId == null ? Map.of("cluster", status, "servers", servers) : servers.get(0)));
            return;
        }
        if (serverId == null) {
            terminal.result("Cluster " + cluster.id() + ", policy "
                    + Policies.nameIn(status) + (status.getPaused() ? ", paused" : "") + ": "
                    + status.getServersAwake() + " awake (" + status.getServersSilent() + " silent), "
                    + (status.getServersAsleep() - status.getServersOff()) + " asleep, "
                    + (status.getServersOff() == 0 ? "" : status.getServersOff() + " off, ")
                    + Units.count(view.steps(), "action")
                    + (status.getTrust() == Trust.ADVISE
                            ? " advised. Lowtide only advises, and carries nothing out."
                            : " pending."));
            terminal.result(power(status) + totals(status) + failover(status.getFailover()) + waiting(status) + "\n");
        }
        List<String> conditions = serverId == null
                ? ConditionLines.of(view)
                : view.conditions().stream()
                        .filter(open ->
                                open.getServerId() == null || open.getServerId().equals(serverId))
                        .map(ConditionLines::of)
                        .toList();
        if (!conditions.isEmpty()) {
            terminal.result("Needs attention:\n  " + String.join("\n  ", conditions) + "\n");
        }
        terminal.table(new Columns<ServerStatus>()
                .add("SERVER", ServerStatus::getServerId)
                .add("REGION", server -> server.getRegion() == 0 ? "-" : "R" + server.getRegion())
                .add("LOAD", StatusCommand::load)
                .add("APPS", ServerStatus::getApps)
                .add("WHY", ServerStatus::getExplanation)
                .rows(servers));
        if (serverId == null) {
            view.plan().ifPresent(plan -> terminal.result("\n" + PlanText.of(plan)));
        }
    }

    private static String load(ServerStatus server) {
        return server.getRegion() == 0 ? "-" : Units.percent(server.getDemandMhz() / server.getCapacityMhz());
    }

    private static String waiting(ClusterStatus status) {
        MaintenanceStatus maintenance = status.getMaintenance();
        boolean open = maintenance != null
                && !Set.of(MaintenancePhase.DONE, MaintenancePhase.CANCELLED).contains(maintenance.getPhase());
        return (status.getAwaited() == null ? "" : "\n" + status.getAwaited())
                + (status.getProposals() == 0
                        ? ""
                        : "\nWaiting for approval: " + Units.count(status.getProposals(), "proposal")
                                + ". See 'lowtide proposals'.")
                + (open ? "\nMaintenance: " + requireNonNull(maintenance).getExplanation() : "");
    }

    private static String failover(@Nullable FailoverStatus failover) {
        if (failover == null) {
            return "";
        }
        String loss = " after the loss of " + Spares.of(failover).describe();
        int unnamed =
                failover.getUnprotected() - failover.getUnprotectedAppIds().size();
        return "\nN+" + Spares.of(failover).k()
                + (failover.getUnprotected() == 0
                        ? " holds: applications can restart" + loss
                        : " does not hold for " + String.join(", ", failover.getUnprotectedAppIds())
                                + (unnamed > 0 ? " and " + unnamed + " more" : "")
                                + ": down, on a silent server, or with nowhere to restart" + loss)
                + (failover.getImmovable() == 0
                        ? "."
                        : ". Nothing is promised for " + Units.count(failover.getImmovable(), "application")
                                + " that cannot move.");
    }

    private static String power(ClusterStatus status) {
        int servers = status.getServersAwake() + status.getServersAsleep();
        Double measured = status.getMeasuredWatts();
        return Units.watts(status.getWatts()) + (status.getWattsEstimated() ? " (an estimate)" : "") + ", against "
                + Units.watts(status.getAllAwakeWatts()) + " with every server awake"
                + (status.getServersLearned() > 0
                        ? ", by curves of which " + status.getServersLearned() + " of " + servers + " are learned."
                        : ".")
                + (measured == null
                        ? ""
                        : " With the meters of " + status.getServersMetered() + " of " + servers + " servers: "
                                + Units.watts(measured) + ".");
    }

    private static String totals(ClusterStatus status) {
        ClusterTotals totals = status.getTotals();
        if (totals == null || totals.getKwh() == 0) {
            return "";
        }
        Figures figures = Figures.of(totals, status.getCurrency());
        return "\nSince " + Instant.ofEpochSecond(totals.getSinceMs() / 1000) + ": " + Rounding.text(figures.kwh(), 2)
                + " kWh used, of which " + Rounding.text(totals.getMeasuredKwh(), 2)
                + " measured. Saved, by the curves: "
                + Rounding.text(figures.savedKwh(), 2) + " kWh, " + Rounding.text(figures.savedMoney(), 2) + " "
                + figures.currency() + ", " + Rounding.text(figures.savedCo2Kg(), 1) + " kg CO2.\n"
                + figures.basis("in that time")
                + (status.getFederation() == null
                        ? ""
                        : "\nIn federation " + status.getFederation() + ": " + totals.getHandedOut() + " handed out, "
                                + totals.getTakenIn() + " taken in.");
    }
}
