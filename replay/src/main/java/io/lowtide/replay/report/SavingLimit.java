package io.lowtide.replay.report;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.AppTraits;
import io.lowtide.avro.PlacementRules;
import io.lowtide.avro.Quorum;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.ServerRules;
import io.lowtide.avro.Settings;
import io.lowtide.event.Defaults;
import io.lowtide.event.MemoryLimit;
import io.lowtide.event.Spares;
import io.lowtide.model.Units;
import io.lowtide.replay.sim.Rounding;
import io.lowtide.replay.sim.Scenario;
import io.lowtide.replay.sim.Workload;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A constraint that may hold a replay's saving back.
 *
 * @param finding a sentence on the constraint
 * @param change what would lift it
 * @param lifted the scenario with that change
 */
record SavingLimit(String subject, String finding, String change, Scenario lifted) {
    /** Memory is named when it fills servers this much sooner than CPU does. */
    private static final double MEMORY_LEAD = 1.3;

    /** The share of a server's CPU that packing reaches, roughly. */
    private static final double USUAL_CPU_FILL = 0.8;

    private static final double MOST_OVERCOMMIT = 3;
    private static final int MOST_REASONS = 2;

    static List<SavingLimit> in(Run run) {
        Scenario scenario = run.scenario();
        Settings settings = scenario.settings();
        List<SavingLimit> limits = new ArrayList<>();
        memory(run).ifPresent(limits::add);
        List<String> quorums = quorums(scenario);
        if (!quorums.isEmpty()) {
            limits.add(new SavingLimit(
                    "quorum",
                    "These quorums keep servers awake: " + String.join(", ", quorums) + ".",
                    "Doing without them, as with votes on small machines that stay on,",
                    withServers(
                            with(scenario, changed -> changed.setQuorums(null)), server -> server.setQuorums(null))));
        }
        Spares spares = Spares.of(settings);
        if (spares.any()) {
            limits.add(new SavingLimit(
                    "spares",
                    "Room for the loss of " + spares.describe()
                            + (run.totals().unprotectedPercent() == 0
                                    ? " is kept throughout."
                                    : " is kept for "
                                            + Rounding.text(
                                                    Math.floor(10
                                                                    * (100
                                                                            - run.totals()
                                                                                    .unprotectedPercent()))
                                                            / 10,
                                                    1)
                                            + "% of the time."),
                    spares.settings().replace(",", "=0 and") + "=0",
                    with(scenario, changed -> {
                        changed.setSpareServers(0);
                        changed.setSpareDomains(null);
                    })));
        }
        if (Defaults.keepsHeadroom(settings)) {
            limits.add(new SavingLimit(
                    "headroom",
                    "Room for sudden starts stays awake.",
                    "Doing without headroomMhz and headroomMib",
                    with(scenario, changed -> {
                        changed.setHeadroomMhz(null);
                        changed.setHeadroomMib(null);
                    })));
        }
        if (settings.getMinAwakeServers() > 1) {
            limits.add(new SavingLimit(
                    "minimum",
                    "At least " + settings.getMinAwakeServers() + " servers stay awake.",
                    "minAwakeServers=1",
                    with(scenario, changed -> changed.setMinAwakeServers(1))));
        }
        pinned(scenario).ifPresent(limits::add);
        neverSleeping(scenario).ifPresent(limits::add);
        return limits;
    }

    static Optional<SavingLimit> memory(Run run) {
        Scenario scenario = run.scenario();
        double limitMib = scenario.servers().stream()
                .mapToDouble(server -> MemoryLimit.of(server, scenario.settings()))
                .sum();
        double memoryShare = run.totals().meanMemoryMib() / limitMib;
        double cpuShare = run.totals().meanDemandMhz()
                / scenario.servers().stream()
                        .mapToDouble(ServerProfile::getCpuMhz)
                        .sum();
        double ratio = scenario.settings().getMemoryOvercommitRatio();
        // Memory that fits on a single server limits nothing, since one server stays awake anyway.
        if (!(memoryShare > MEMORY_LEAD * cpuShare)
                || memoryShare * scenario.servers().size() <= 1) {
            return Optional.empty();
        }
        double enough = Math.ceil(2
                        * ratio
                        * Math.max(
                                1.5,
                                memoryShare
                                        / Math.max(
                                                cpuShare / USUAL_CPU_FILL,
                                                1.0 / scenario.servers().size())))
                / 2;
        double next = Math.min(100, Math.max(Math.min(enough, MOST_OVERCOMMIT), ratio + 0.5));
        return Optional.of(new SavingLimit(
                "memory",
                "The applications need " + Units.percent(memoryShare) + " of the memory that may be promised, and only "
                        + Units.percent(cpuShare) + " of the CPU.",
                "That much more memory, or memoryOvercommitRatio=" + Rounding.text(next, 2) + ",",
                with(scenario, changed -> changed.setMemoryOvercommitRatio(next))));
    }

    static List<String> quorums(Scenario scenario) {
        Map<String, Integer> all = new TreeMap<>();
        requireNonNullElse(scenario.settings().getQuorums(), Map.<String, Quorum>of())
                .forEach((name, quorum) -> all.put(name, quorum.getMinAwake()));
        scenario.servers().forEach(server -> all.putAll(requireNonNullElse(server.getQuorums(), Map.of())));
        return all.entrySet().stream()
                .map(quorum -> quorum.getKey() + " (" + quorum.getValue() + ")")
                .toList();
    }

    private static Optional<SavingLimit> pinned(Scenario scenario) {
        Map<String, PlacementRules> set = scenario.settings().getApplications();
        List<String> pinned = scenario.workload().apps().stream()
                .filter(app ->
                        isPinned(app.traits() == null ? null : app.traits().getRules()) || isPinned(set.get(app.id())))
                .map(Workload.AppSpec::id)
                .toList();
        if (pinned.isEmpty()) {
            return Optional.empty();
        }
        List<Workload.AppSpec> freed =
                scenario.workload().apps().stream().map(SavingLimit::unpinned).toList();
        Scenario lifted =
                with(scenario, changed -> changed.getApplications().values().forEach(rules -> rules.setPinned(false)));
        return Optional.of(new SavingLimit(
                "pinned",
                "These applications cannot move: " + Units.names(pinned) + ".",
                "Letting them move",
                lifted.with(lifted.servers(), lifted.workload().withApps(freed))));
    }

    private static boolean isPinned(@Nullable PlacementRules rules) {
        return rules != null && rules.getPinned();
    }

    private static Workload.AppSpec unpinned(Workload.AppSpec app) {
        AppTraits traits = app.traits() == null ? null : Defaults.copy(app.traits());
        if (traits != null && traits.getRules() != null) {
            traits.getRules().setPinned(false);
        }
        return new Workload.AppSpec(app.id(), app.sizeMhz(), app.memoryMib(), traits);
    }

    private static Optional<SavingLimit> neverSleeping(Scenario scenario) {
        Map<String, ServerRules> set = scenario.settings().getServers();
        List<String> servers = scenario.servers().stream()
                .filter(server -> server.getNeverSleep()
                        || server.getKeepAwakeReason() != null
                        || keepsAwake(set.get(server.getServerId())))
                .map(ServerProfile::getServerId)
                .toList();
        return servers.isEmpty()
                ? Optional.empty()
                : Optional.of(new SavingLimit(
                        "never_sleep",
                        "These servers never sleep: " + Units.names(servers) + "."
                                + scenario.servers().stream()
                                        .map(ServerProfile::getKeepAwakeReason)
                                        .filter(Objects::nonNull)
                                        .distinct()
                                        .limit(MOST_REASONS)
                                        .map(reason -> " One reason: " + reason + ".")
                                        .collect(Collectors.joining()),
                        "Letting them sleep",
                        withServers(
                                with(
                                        scenario,
                                        changed -> changed.getServers().values().forEach(rules -> {
                                            rules.setNeverSleep(false);
                                            rules.setDuty(null);
                                        })),
                                server -> {
                                    server.setNeverSleep(false);
                                    server.setKeepAwakeReason(null);
                                })));
    }

    private static boolean keepsAwake(@Nullable ServerRules rules) {
        return rules != null && (rules.getNeverSleep() || rules.getDuty() != null);
    }

    private static Scenario with(Scenario scenario, Consumer<Settings> change) {
        Settings settings = Defaults.copy(scenario.settings());
        change.accept(settings);
        return scenario.with(settings);
    }

    private static Scenario withServers(Scenario scenario, Consumer<ServerProfile> change) {
        List<ServerProfile> servers =
                scenario.servers().stream().map(Defaults::copy).toList();
        servers.forEach(change);
        return scenario.with(servers, scenario.workload());
    }
}
