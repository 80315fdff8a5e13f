package io.lowtide.config;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.AppTraits;
import io.lowtide.avro.FrequencyStep;
import io.lowtide.avro.PlacementRules;
import io.lowtide.avro.RegionBounds;
import io.lowtide.avro.ServerProfile;
import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Names;
import io.lowtide.config.text.Numbers;
import io.lowtide.event.Defaults;
import io.lowtide.event.EventCheck;
import io.lowtide.event.Limits;
import io.lowtide.event.Require;
import io.lowtide.model.GenericCurve;
import io.lowtide.model.Speed;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/** The two inventory tables: servers and applications. A size that a file leaves out is 0, and a curve is empty. */
public record InventoryReader(Numbers numbers, Consumer<String> notes) {
    private static final List<String> SERVER_COLUMNS = List.of(
            "server",
            "cpu_mhz",
            "memory_mib",
            "watts",
            "sleep_watts",
            "wake_s",
            "bounds",
            "frequency_steps",
            "labels",
            "never_sleep",
            "bmc",
            "memory_reserve_mib",
            "domain",
            "cluster");
    private static final List<String> APP_COLUMNS = List.of(
            "app",
            "cpu_mhz",
            "memory_mib",
            "peak_growth_mhz_per_s",
            "migration_cost_s",
            "scale_out_cost_s",
            "pinned",
            "affinity_group",
            "anti_affinity_groups",
            "required_labels",
            "cluster",
            "portable");
    private static final int MOST_APPS = 5_000_000;
    private static final PlacementRules NO_RULES = Defaults.of(PlacementRules.class);

    /** The sizes may be left out where telemetry will give them. */
    public List<ServerProfile> servers(Path file, boolean needSizes) {
        return InventoryRow.read(
                file, SERVER_COLUMNS, Limits.SERVERS_PER_CLUSTER, numbers, notes, entry -> server(entry, needSizes));
    }

    /** The addresses in the column bmc, by server. */
    public Map<String, BmcAddress> bmcs(Path file) {
        Map<String, BmcAddress> bmcs = new LinkedHashMap<>();
        InventoryRow.read(file, SERVER_COLUMNS, Limits.SERVERS_PER_CLUSTER, numbers, notes, entry -> {
            if (!entry.text("bmc").isEmpty()) {
                BmcAddress address = BmcAddress.parse(entry.text("bmc"));
                // With a shared BMC, shutting an empty server down could switch off a busy one.
                Require.that(!bmcs.containsValue(address), "its bmc is also that of an earlier server");
                bmcs.put(entry.name(), address);
            }
            return entry.name();
        });
        return bmcs;
    }

    /** The column cluster, by server. If one server has a cluster, all must. */
    public Map<String, String> clusters(Path file) {
        Map<String, String> clusters = new LinkedHashMap<>();
        List<InventoryRow> rows =
                InventoryRow.read(file, SERVER_COLUMNS, Limits.SERVERS_PER_CLUSTER, numbers, notes, entry -> entry);
        boolean several = rows.stream()
                        .map(entry -> entry.text("cluster"))
                        .filter(name -> !name.isEmpty())
                        .distinct()
                        .count()
                > 1;
        for (InventoryRow entry : several ? rows : List.<InventoryRow>of()) {
            clusters.put(entry.name(), Names.normal(entry.name("cluster")));
        }
        return clusters;
    }

    /** The column cluster, by application. It must name one of the given clusters, or be empty. */
    public Map<String, String> homes(Path file, Set<String> clusters) {
        Map<String, String> homes = new HashMap<>();
        Names known = new Names(clusters);
        InventoryRow.read(file, APP_COLUMNS, MOST_APPS, numbers, notes, entry -> {
            String home = entry.text("cluster");
            if (!home.isEmpty()) {
                homes.put(
                        entry.name(),
                        known.match(home, new Names(List.of()))
                                .orElseThrow(() ->
                                        entry.error("no server is in the cluster " + InputException.quote(home))));
            }
            return home;
        });
        return homes;
    }

    public List<AppLoad> apps(Path file) {
        return InventoryRow.read(file, APP_COLUMNS, MOST_APPS, numbers, notes, InventoryReader::app);
    }

    private static ServerProfile server(InventoryRow entry, boolean needSize) {
        Double cpuMhz = entry.quantity("cpu_mhz");
        if (cpuMhz == null && needSize) {
            throw entry.lacks("cpu_mhz");
        }
        ServerProfile profile =
                Profiles.generic(entry.name(), requireNonNullElse(cpuMhz, 1.0), entry.quantity("memory_mib"));
        String watts = entry.text("watts");
        Optional<GenericCurve> generic = Arrays.stream(GenericCurve.values())
                .filter(curve -> curve.name().equalsIgnoreCase(watts))
                .findFirst();
        if (generic.isPresent()) {
            profile.setWatts(generic.get().watts());
        } else if (!watts.isEmpty()) {
            profile.setWatts(entry.quantities("watts", watts));
            profile.setWattsEstimated(false);
        }
        profile.setSleepWatts(requireNonNullElse(entry.quantity("sleep_watts"), 0.0));
        profile.setWakeMs(Math.round(1000 * requireNonNullElse(entry.quantity("wake_s"), 0.0)));
        List<Double> bounds = entry.shares("bounds", entry.text("bounds"));
        if (bounds.size() == 4) {
            profile.setBounds(new RegionBounds(bounds.get(0), bounds.get(1), bounds.get(2), bounds.get(3)));
        } else if (!bounds.isEmpty()) {
            throw entry.error("bounds needs four shares, as in 0.225 0.35 0.675 0.825");
        }
        profile.setFrequencySteps(steps(entry));
        profile.setLabels(entry.words("labels"));
        profile.setMemoryReserveMib(entry.quantity("memory_reserve_mib"));
        profile.setDomain(entry.text("domain").isEmpty() ? null : Names.normal(entry.text("domain")));
        profile.setNeverSleep(entry.flag("never_sleep"));
        EventCheck.profile(profile);
        if (cpuMhz == null) {
            profile.setCpuMhz(0);
            profile.setWatts(watts.isEmpty() ? List.of() : profile.getWatts());
        }
        return profile;
    }

    /** The paper's Table 2. */
    public static List<FrequencyStep> paperSteps() {
        return Speed.PAPER_TABLE.stream()
                .map(speed -> new FrequencyStep(speed.frequencyMhz(), speed.performanceShare(), speed.powerShare()))
                .toList();
    }

    private static List<FrequencyStep> steps(InventoryRow entry) {
        String text = entry.text("frequency_steps");
        if (text.equalsIgnoreCase("paper")) {
            return paperSteps();
        }
        List<FrequencyStep> steps = new ArrayList<>();
        for (String step : text.isEmpty() ? new String[0] : text.split("\\s+", -1)) {
            List<Double> parts = entry.shares("frequency_steps", step.replace(':', ' '));
            if (parts.size() != 3) {
                throw entry.error("each of frequency_steps is MHz:performance:power, as in 600:0.61:0.44");
            }
            steps.add(new FrequencyStep(parts.get(0).intValue(), parts.get(1), parts.get(2)));
        }
        return steps;
    }

    private static AppLoad app(InventoryRow entry) {
        String group = entry.text("affinity_group");
        PlacementRules rules = new PlacementRules(
                entry.flag("pinned"),
                group.isEmpty() ? null : group,
                entry.words("anti_affinity_groups"),
                entry.words("required_labels"),
                entry.flag("portable") ? Boolean.TRUE : null);
        AppTraits traits = new AppTraits(
                entry.quantity("peak_growth_mhz_per_s"),
                entry.quantity("migration_cost_s"),
                entry.quantity("scale_out_cost_s"),
                rules.equals(NO_RULES) ? null : rules,
                null);
        Double sizeMhz = entry.quantity("cpu_mhz");
        if (sizeMhz != null && sizeMhz < 1e-3) {
            throw entry.error("cpu_mhz must be above 0");
        }
        AppLoad app = new AppLoad(
                entry.name(),
                null,
                requireNonNullElse(sizeMhz, 0.0),
                requireNonNullElse(entry.quantity("memory_mib"), 0.0),
                traits.equals(new AppTraits()) ? null : traits);
        EventCheck.app(app.getAppId(), app.getSizeMhz(), app.getMemoryMib(), app.getTraits());
        return app;
    }
}
