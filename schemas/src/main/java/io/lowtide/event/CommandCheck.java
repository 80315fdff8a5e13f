package io.lowtide.event;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.CommandKind;
import io.lowtide.avro.GridRates;
import io.lowtide.avro.MaintenanceRequest;
import io.lowtide.avro.MaintenanceStep;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.WaitingApps;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The checks of a command that need no knowledge of the cluster. */
final class CommandCheck {
    private static final long LONGEST_MS = Duration.ofDays(366).toMillis();

    private CommandCheck() {}

    static void check(OperatorCommand command) {
        Require.nameIfGiven("operator", command.getOperator());
        Require.nameIfGiven("commandId", command.getCommandId());
        span("forMs", command.getForMs(), 1000);
        switch (command.getKind()) {
            case CONFIGURE -> {
                Require.that(command.getSettings() != null, "CONFIGURE needs settings");
                SettingsCheck.check(requireNonNull(command.getSettings()));
            }
            case DRAIN, UNDRAIN, FORGET_SERVER, WAKE, RECOVER, CONFIRM_OFF ->
                Require.name("serverId", command.getServerId());
            case PIN, UNPIN -> Require.name("appId", command.getAppId());
            case APPROVE, REJECT -> Require.name("proposalId", command.getProposalId());
            case MAINTAIN -> maintenance(command);
            case WAITING -> waiting(command.getWaiting());
            case LEASE -> Require.name("agentId", command.getAgentId());
            case OUTAGE -> Require.text("cause", command.getCause(), Limits.CAUSE_BYTES);
            case PAUSE -> {
                if (command.getCause() != null) {
                    Require.name("serverId", command.getServerId());
                    Require.text("cause", command.getCause(), Limits.CAUSE_BYTES);
                }
            }
            case SET_RATES -> {
                GridRates rates = command.getRates();
                Require.that(rates != null, "SET_RATES needs rates");
                Require.quantity("rates.co2GramsPerKwh", requireNonNull(rates).getCo2GramsPerKwh());
                Require.range(
                        "rates.pricePerKwh",
                        requireNonNullElse(rates.getPricePerKwh(), 0.0),
                        -Limits.QUANTITY,
                        Limits.QUANTITY);
            }
            case HANDOVER -> {
                Require.that(command.getHandover() != null, "HANDOVER needs a handover");
                FederationCheck.handover(requireNonNull(command.getHandover()));
            }
            case CLEAR -> {
                Require.that(
                        (command.getServerId() == null) != (command.getAppId() == null),
                        "CLEAR needs either serverId or appId");
                Require.name(
                        command.getAppId() == null ? "serverId" : "appId",
                        command.getAppId() == null ? command.getServerId() : command.getAppId());
            }
            default -> Require.that(command.getKind() != CommandKind.UNKNOWN, "the command is of no known kind");
        }
    }

    private static void waiting(@Nullable List<WaitingApps> all) {
        Require.that(all != null, "WAITING needs waiting");
        Require.count("waiting", requireNonNull(all), Limits.WAITING_WORKLOADS);
        for (WaitingApps apps : all) {
            Require.name("waiting.workload", apps.getWorkload());
            Require.count("waiting.appIds", apps.getAppIds(), Limits.WAITING_APPS);
            apps.getAppIds().forEach(id -> Require.name("waiting.appIds", id));
            Require.causeIfGiven("waiting.cause", apps.getCause());
        }
    }

    private static void maintenance(OperatorCommand command) {
        MaintenanceRequest request = command.getMaintenance();
        Require.that(request != null, "MAINTAIN needs maintenance");
        Require.count("maintenance.servers", requireNonNull(request).getServers(), Limits.SERVERS_PER_CLUSTER);
        request.getServers().forEach(server -> Require.name("maintenance.servers", server));
        Require.nameIfGiven("maintenance.workId", request.getWorkId());
        span("maintenance.settleMs", request.getSettleMs(), 0);
        span("maintenance.timeoutMs", request.getTimeoutMs(), 1000);
        switch (request.getStep()) {
            case WORK_BEGUN -> {
                Require.name("serverId", command.getServerId());
                Require.name("maintenance.workId", request.getWorkId());
            }
            case WORK_DONE -> Require.name("serverId", command.getServerId());
            case WORK_FAILED -> {
                Require.name("serverId", command.getServerId());
                Require.text("cause", command.getCause(), Limits.CAUSE_BYTES);
            }
            default ->
                Require.that(request.getStep() != MaintenanceStep.UNKNOWN, "maintenance.step is of no known kind");
        }
    }

    private static void span(String field, @Nullable Long valueMs, long leastMs) {
        if (valueMs != null) {
            Require.range(field, (double) valueMs, (double) leastMs, (double) LONGEST_MS);
        }
    }
}
