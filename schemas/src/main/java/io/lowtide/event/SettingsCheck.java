package io.lowtide.event;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.Approval;
import io.lowtide.avro.Objective;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.Quorum;
import io.lowtide.avro.Settings;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** Refuses impossible settings by name, with an {@link InvalidEventException}. */
public final class SettingsCheck {
    private static final int DAY_SECONDS = 86_400;

    private SettingsCheck() {}

    public static void check(Settings settings) {
        Require.that(settings.getPolicy() != PolicyName.UNKNOWN, "policy must be adaptive, paper or none");
        Require.nameIfGiven("customPolicy", settings.getCustomPolicy());
        Require.range("demandEveryPlans", requireNonNullElse(settings.getDemandEveryPlans(), 1), 0, 1_000_000);
        Require.range("overloadPercent", settings.getOverloadPercent(), 0.01, 25);
        Require.range("intervalSeconds", settings.getIntervalSeconds(), 1, DAY_SECONDS);
        Require.range("reportEveryIntervals", settings.getReportEveryIntervals(), 1, 100);
        Require.range("silentAfterReports", settings.getSilentAfterReports(), 2, 1000);
        Require.range("windowIntervals", settings.getWindowIntervals(), 1, 24);
        Require.range("moderateRatio", settings.getModerateRatio(), 0.001, 1);
        Require.range("rapidRatio", settings.getRapidRatio(), settings.getModerateRatio(), 10);
        Require.range("rapidLookaheadIntervals", settings.getRapidLookaheadIntervals(), 0, 1000);
        Require.range("moderateLookaheadIntervals", settings.getModerateLookaheadIntervals(), 0, 1000);
        Require.range("lowWarnings", settings.getLowWarnings(), 1, 1000);
        Require.range("highWarnings", settings.getHighWarnings(), 1, 1000);
        Require.range("admissionLimitShare", settings.getAdmissionLimitShare(), 0.01, 10);
        Require.range("paybackSeconds", settings.getPaybackSeconds(), 1, 30 * DAY_SECONDS);
        Require.quantity("migrationWatts", settings.getMigrationWatts());
        Require.range("migrationMibPerSecond", settings.getMigrationMibPerSecond(), 0.1, 1e9);
        Require.quantity("memoryReserveMib", settings.getMemoryReserveMib());
        Require.range("memoryReservePercent", requireNonNullElse(settings.getMemoryReservePercent(), 0.0), 0, 90);
        Require.quantity("moveWhPerGib", settings.getMoveWhPerGib());
        Require.quantity("powerCycleWh", settings.getPowerCycleWh());
        Require.range("maxMovesPerDay", requireNonNullElse(settings.getMaxMovesPerDay(), 0), 0, 1e9);
        Require.range("maxPowerCyclesPerDay", requireNonNullElse(settings.getMaxPowerCyclesPerDay(), 0), 0, 1e9);
        Require.range("memoryOvercommitRatio", settings.getMemoryOvercommitRatio(), 0.1, 100);
        Require.range("minAwakeServers", settings.getMinAwakeServers(), 0, Limits.SERVERS_PER_CLUSTER);
        Require.range("spareServers", settings.getSpareServers(), 0, 1000);
        Require.range("spareDomains", Spares.of(settings).domains(), 0, 1000);
        Require.range("cpuOvercommitRatio", requireNonNullElse(settings.getCpuOvercommitRatio(), 1.0), 0.1, 1000);
        Require.quantity("headroomMhz", settings.getHeadroomMhz());
        Require.quantity("headroomMib", settings.getHeadroomMib());
        Require.range("maxMigrationsPerServer", settings.getMaxMigrationsPerServer(), 1, 1000);
        Require.range("maxMigrationsPerCluster", settings.getMaxMigrationsPerCluster(), 1, 100_000);
        Require.range("restSeconds", settings.getRestSeconds(), 0, 30 * DAY_SECONDS);
        Require.range("minAwakeSeconds", settings.getMinAwakeSeconds(), 0, 30 * DAY_SECONDS);
        Require.range("minAsleepSeconds", settings.getMinAsleepSeconds(), 0, 30 * DAY_SECONDS);
        Require.range("actionTimeoutSeconds", settings.getActionTimeoutSeconds(), 1, DAY_SECONDS);
        Require.that(settings.getApproval() != Approval.UNKNOWN, "approval must be none, power or all");
        Require.range("wakeTestDays", requireNonNullElse(settings.getWakeTestDays(), 0), 0, 3650);
        Require.count("consolidationHours", settings.getConsolidationHours(), 48);
        Hours.of(settings);
        rates(settings);
        federation(settings);
        quorums(settings);
        EventCheck.groups(settings.getGroups());
        // Sorted, so that the same settings always name the same fault.
        new TreeMap<>(settings.getApplications()).forEach((app, rules) -> {
            Require.name("a name in applications", app);
            EventCheck.rules("applications." + app + ".", rules);
        });
        new TreeMap<>(settings.getServers()).forEach((server, rules) -> {
            Require.name("a name in servers", server);
            Require.quantity("servers." + server + ".memoryReserveMib", rules.getMemoryReserveMib());
            Require.causeIfGiven("servers." + server + ".duty", rules.getDuty());
            Hours.awake(settings, server);
            Require.nameIfGiven("servers." + server + ".domain", rules.getDomain());
            Require.labels("servers." + server + ".labels", rules.getLabels(), Limits.LABELS_PER_SERVER);
        });
    }

    private static void rates(Settings settings) {
        Require.range(
                "pricePerKwh", requireNonNullElse(settings.getPricePerKwh(), 0.0), -Limits.QUANTITY, Limits.QUANTITY);
        Require.quantity("co2GramsPerKwh", settings.getCo2GramsPerKwh());
        Require.text("currency", requireNonNullElse(settings.getCurrency(), Tariff.USUAL_CURRENCY), Limits.LABEL_BYTES);
        Tariff.of(settings);
    }

    private static void federation(Settings settings) {
        Require.nameIfGiven("federation", settings.getFederation());
        Require.that(settings.getObjective() != Objective.UNKNOWN, "objective must be energy, cost or carbon");
        Require.range(
                "offerIntervalSeconds", requireNonNullElse(settings.getOfferIntervalSeconds(), 1), 1, DAY_SECONDS);
        Require.range("handoverMibPerSecond", Defaults.handoverMibPerSecond(settings), 0.01, 1e9);
    }

    private static void quorums(Settings settings) {
        Map<String, Quorum> quorums = new TreeMap<>(requireNonNullElse(settings.getQuorums(), Map.of()));
        Require.count("quorums", quorums.keySet(), Limits.LABELS_PER_SERVER);
        quorums.forEach((name, quorum) -> {
            Require.text("a name in quorums", name, Limits.LABEL_BYTES);
            quorum.getServers().forEach(server -> Require.name("quorums." + name + ".servers", server));
            int members = quorum.getServers().isEmpty()
                    ? Limits.SERVERS_PER_CLUSTER
                    : Set.copyOf(quorum.getServers()).size();
            Require.range("quorums." + name + ".minAwake", quorum.getMinAwake(), 1, members);
        });
    }
}
