package io.lowtide.event;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.AdmissionRequest;
import io.lowtide.avro.AppLoad;
import io.lowtide.avro.AppTraits;
import io.lowtide.avro.ApplicationStopped;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.ClusterTotals;
import io.lowtide.avro.FrequencyStep;
import io.lowtide.avro.GroupRules;
import io.lowtide.avro.ImperativeRequest;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.LoadWarning;
import io.lowtide.avro.LocalDisks;
import io.lowtide.avro.MoveLimits;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.avro.PlacementRules;
import io.lowtide.avro.RegionBounds;
import io.lowtide.avro.RequestKind;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Spread;
import io.lowtide.avro.Tick;
import io.lowtide.avro.WarningKind;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The checks of an event that need no knowledge of the cluster. Throws {@link InvalidEventException}. */
public final class EventCheck {
    private EventCheck() {}

    public static void check(ClusterEvent event) {
        check(event, false);
    }

    /** With {@code knownApps}, a report's application ids, sizes and traits have passed before, and are skipped. */
    public static void check(ClusterEvent event, boolean knownApps) {
        Require.name("clusterId", event.getClusterId());
        Require.range("timeMs", (double) event.getTimeMs(), 0, (double) Limits.TIME_MS);
        Object body = event.getBody();
        if (body instanceof LoadReport report) {
            report(report, knownApps);
        } else if (body instanceof ServerProfile profile) {
            profile(profile);
        } else if (body instanceof LoadWarning warning) {
            Require.that(warning.getKind() != WarningKind.UNKNOWN, "kind must be LOW or HIGH");
            alert(warning.getServerId(), warning.getProjectedMhz(), warning.getAppIds());
        } else if (body instanceof ImperativeRequest request) {
            Require.that(request.getKind() != RequestKind.UNKNOWN, "kind must be SCALE or EVACUATE");
            alert(request.getServerId(), request.getProjectedMhz(), request.getAppIds());
        } else if (body instanceof AdmissionRequest request) {
            Require.name("requestId", request.getRequestId());
            Require.nameIfGiven("operator", request.getOperator());
            if (request.getSizeMhz() != 0) {
                Require.range("sizeMhz", request.getSizeMhz(), 1e-3, Limits.QUANTITY);
            }
            app(request.getAppId(), request.getSizeMhz(), request.getMemoryMib(), request.getTraits());
            moveLimits(request.getMoveLimits());
        } else if (body instanceof ApplicationStopped stopped) {
            Require.name("appId", stopped.getAppId());
        } else if (body instanceof ActionOutcome outcome) {
            Require.text("decisionId", outcome.getDecisionId(), Limits.NAME_BYTES + 20);
            Require.that(outcome.getKind() != OutcomeKind.UNKNOWN, "kind must be DONE, REFUSED or FAILED");
            Require.nameIfGiven("serverId", outcome.getServerId());
            Require.nameIfGiven("replacementId", outcome.getReplacementId());
            Require.range("wakeMs", (double) requireNonNullElse(outcome.getWakeMs(), 0L), 0, 86_400_000);
            Require.range(
                    "durationMs", (double) requireNonNullElse(outcome.getDurationMs(), 0L), 0, (double) Limits.TIME_MS);
        } else if (body instanceof OperatorCommand command) {
            CommandCheck.check(command);
        } else {
            Require.that(body instanceof Tick, "the body is of no known type");
            ClusterTotals metered = ((Tick) body).getMetered();
            if (metered != null) {
                Require.that(isReplay(event.getClusterId()), "only a replay's cluster takes metered totals");
                Totals.check(metered);
            }
        }
    }

    public static void profile(ServerProfile profile) {
        Require.name("serverId", profile.getServerId());
        Require.range("cpuMhz", profile.getCpuMhz(), 1e-3, Limits.QUANTITY);
        Require.quantity("memoryMib", profile.getMemoryMib());
        Require.quantity("memoryReserveMib", profile.getMemoryReserveMib());
        Require.quantity("largestAppMhz", profile.getLargestAppMhz());
        Require.quantity("sleepWatts", profile.getSleepWatts());
        Require.quantity("measuredWatts", profile.getMeasuredWatts());
        Require.nameIfGiven("domain", profile.getDomain());
        platformRules(profile);
        Require.range("wakeMs", (double) profile.getWakeMs(), 0, 86_400_000);
        Require.labels("labels", profile.getLabels(), Limits.LABELS_PER_SERVER);
        List<Double> watts = profile.getWatts();
        Require.that(watts.size() >= 2, "watts needs at least two values: idle and full load");
        Require.count("watts", watts, Limits.CURVE_POINTS);
        watts.forEach(value -> Require.quantity("watts", value));
        Require.that(watts.get(watts.size() - 1) > 0, "watts at full load must be above 0");
        RegionBounds bounds = profile.getBounds();
        Require.that(
                bounds == null
                        || (0 <= bounds.getSuboptimalLow()
                                && bounds.getSuboptimalLow() <= bounds.getOptimalLow()
                                && bounds.getOptimalLow() < bounds.getOptimalHigh()
                                && bounds.getOptimalHigh() <= bounds.getSuboptimalHigh()
                                && bounds.getSuboptimalHigh() <= 1),
                "bounds must rise from 0 to 1");
        Require.count("frequencySteps", profile.getFrequencySteps(), Limits.CURVE_POINTS);
        FrequencyStep slower = new FrequencyStep(0, 0.0, 0.0);
        for (FrequencyStep step : profile.getFrequencySteps()) {
            Require.range("performanceShare", step.getPerformanceShare(), 0.001, 1);
            Require.range("powerShare", step.getPowerShare(), 0.001, 1);
            Require.that(
                    step.getFrequencyMhz() > slower.getFrequencyMhz()
                            && step.getPerformanceShare() >= slower.getPerformanceShare(),
                    "frequencySteps must go from slowest to fastest");
            slower = step;
        }
    }

    private static void platformRules(ServerProfile profile) {
        Require.causeIfGiven("keepAwakeReason", profile.getKeepAwakeReason());
        Require.causeIfGiven("duty", profile.getDuty());
        Require.causeIfGiven("restartHazard", profile.getRestartHazard());
        Require.causeIfGiven("platformRecovery", profile.getPlatformRecovery());
        Require.causeIfGiven("restartDelay", profile.getRestartDelay());
        amounts("freeStorageMib", profile.getFreeStorageMib());
        amounts("resources", profile.getResources());
        Map<String, String> troubles = new TreeMap<>(requireNonNullElse(profile.getTroubles(), Map.of()));
        Require.count("troubles", troubles.keySet(), Limits.TROUBLES_PER_SERVER);
        troubles.forEach((subject, cause) -> {
            Require.text("a subject in troubles", subject, Limits.LABEL_BYTES);
            Require.text("troubles." + subject, cause, Limits.CAUSE_BYTES);
        });
        quorums("quorums", profile.getQuorums());
        quorums("bareQuorums", profile.getBareQuorums());
    }

    private static void quorums(String field, @Nullable Map<String, Integer> given) {
        Map<String, Integer> quorums = new TreeMap<>(requireNonNullElse(given, Map.of()));
        Require.count(field, quorums.keySet(), Limits.APPS_PER_SERVER);
        quorums.forEach((name, least) -> {
            Require.name("a name in " + field, name);
            Require.range(field + "." + name, least, 0, Limits.SERVERS_PER_CLUSTER);
        });
    }

    public static void app(String appId, double sizeMhz, double memoryMib, @Nullable AppTraits traits) {
        Require.name("appId", appId);
        Require.range("sizeMhz", sizeMhz, 0, Limits.QUANTITY);
        Require.range("memoryMib", memoryMib, 0, Limits.QUANTITY);
        if (traits == null) {
            return;
        }
        Require.quantity("peakGrowthMhzPerSecond", traits.getPeakGrowthMhzPerSecond());
        Require.quantity("migrationCostSeconds", traits.getMigrationCostSeconds());
        Require.quantity("scaleOutCostSeconds", traits.getScaleOutCostSeconds());
        amounts("claims", traits.getClaims());
        if (traits.getGroups() != null) {
            Require.count("groups", traits.getGroups().keySet(), Limits.RULES_PER_APP);
            groups(traits.getGroups());
        }
        Require.nameIfGiven("replicaOf", traits.getReplicaOf());
        Require.that(!appId.equals(traits.getReplicaOf()), "replicaOf names the application itself");
        if (traits.getRules() != null) {
            rules("", traits.getRules());
        }
    }

    static void groups(@Nullable Map<String, GroupRules> groups) {
        new TreeMap<>(requireNonNullElse(groups, Map.<String, GroupRules>of())).forEach((name, rules) -> {
            Require.text("a name in groups", name, Limits.LABEL_BYTES);
            Require.that(rules.getAcross() != Spread.UNKNOWN, "groups." + name + ".across must be servers or domains");
        });
    }

    static void rules(String path, PlacementRules rules) {
        if (rules.getAffinityGroup() != null) {
            Require.text(path + "affinityGroup", rules.getAffinityGroup(), Limits.LABEL_BYTES);
        }
        Require.labels(path + "antiAffinityGroups", rules.getAntiAffinityGroups(), Limits.RULES_PER_APP);
        Require.labels(path + "requiredLabels", rules.getRequiredLabels(), Limits.RULES_PER_APP);
    }

    private static void report(LoadReport report, boolean knownApps) {
        Require.name("serverId", report.getServerId());
        Require.count("apps", report.getApps(), Limits.APPS_PER_SERVER);
        names("incomingAppIds", report.getIncomingAppIds());
        if (report.getOverloadedShare() != null) {
            Require.range("overloadedShare", report.getOverloadedShare(), 0, 1);
        }
        Require.quantity("hostCpuMhz", report.getHostCpuMhz());
        Require.quantity("memoryFreeMib", report.getMemoryFreeMib());
        Require.causeIfGiven("doubt", report.getDoubt());
        if (report.getStoppedApps() != null) {
            Require.count("stoppedApps", report.getStoppedApps(), Limits.APPS_PER_SERVER);
            report.getStoppedApps().forEach(app -> app(app.getAppId(), app.getSizeMhz(), app.getMemoryMib(), null));
        }
        Set<String> seen =
                knownApps ? Set.of() : new HashSet<>(2 * report.getApps().size());
        int index = 0;
        for (AppLoad app : report.getApps()) {
            try {
                if (!knownApps) {
                    app(app.getAppId(), app.getSizeMhz(), app.getMemoryMib(), app.getTraits());
                    moveLimits(app.getMoveLimits());
                    Require.that(seen.add(app.getAppId()), "appId is listed twice");
                }
                Require.quantity("cpuMhz", app.getCpuMhz());
                Require.quantity("memoryUsedMib", app.getMemoryUsedMib());
            } catch (InvalidEventException e) {
                throw new InvalidEventException("apps[" + index + "]." + e.getMessage());
            }
            index++;
        }
    }

    private static void moveLimits(@Nullable MoveLimits limits) {
        if (limits == null) {
            return;
        }
        Require.causeIfGiven("moveLimits.immovable", limits.getImmovable());
        LocalDisks disks = limits.getLocalDisks();
        if (disks != null) {
            amounts("moveLimits.localDisks.mibByStorage", disks.getMibByStorage());
            amounts("moveLimits.localDisks.unreplicatedMibByStorage", disks.getUnreplicatedMibByStorage());
            Require.count("moveLimits.localDisks.replicaServers", disks.getReplicaServers(), Limits.LABELS_PER_SERVER);
            disks.getReplicaServers().forEach(server -> Require.name("moveLimits.localDisks.replicaServers", server));
        }
        names("moveLimits.allowedServers", requireNonNullElse(limits.getAllowedServers(), List.of()));
        Require.count("moveLimits.barredServers", limits.getBarredServers().keySet(), Limits.SERVERS_PER_CLUSTER);
        new TreeMap<>(limits.getBarredServers()).forEach((server, cause) -> {
            Require.name("a name in moveLimits.barredServers", server);
            Require.text("moveLimits.barredServers." + server, cause, Limits.CAUSE_BYTES);
        });
    }

    private static void amounts(String field, @Nullable Map<String, Double> byName) {
        if (byName == null) {
            return;
        }
        Require.count(field, byName.keySet(), Limits.RESOURCES_PER_SERVER);
        new TreeMap<>(byName).forEach((name, amount) -> {
            Require.name("a name in " + field, name);
            Require.quantity(field + "." + name, amount);
        });
    }

    private static void alert(String serverId, double projectedMhz, List<String> appIds) {
        Require.name("serverId", serverId);
        Require.range("projectedMhz", projectedMhz, 0, Double.MAX_VALUE);
        names("appIds", appIds);
    }

    private static void names(String field, List<String> appIds) {
        Require.count(field, appIds, Limits.APPS_PER_SERVER);
        appIds.forEach(appId -> Require.name(field, appId));
    }

    /** Whether a cluster is a simulated one. */
    public static boolean isReplay(String clusterId) {
        return clusterId.equals("replay") || clusterId.startsWith("replay-");
    }
}
