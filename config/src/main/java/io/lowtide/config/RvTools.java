package io.lowtide.config;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.ServerProfile;
import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Names;
import io.lowtide.config.text.Row;
import io.lowtide.config.text.Source;
import io.lowtide.config.text.Sources;
import io.lowtide.event.EventCheck;
import io.lowtide.event.Require;
import io.lowtide.model.Units;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** An RVTools export: a workbook, a folder of CSV files, or the file of vInfo alone. */
final class RvTools {
    private final InventoryExport export = new InventoryExport(
            "rvtools", new ArrayList<>(), new ArrayList<>(), new TreeMap<>(), new TreeMap<>(), new TreeMap<>());
    private final Map<String, Double> coreMhzByHost = new HashMap<>();
    private final Map<String, Double> usedMhzByHost = new HashMap<>();
    private final Map<String, Cluster> clusterByHost = new HashMap<>();
    private final Set<String> inMaintenance = new TreeSet<>();
    private final List<Guest> guests = new ArrayList<>();
    private final RvToolsRules rules = new RvToolsRules();

    /** Clusters in two datacenters are two, whatever they are called. */
    private record Cluster(String site, String name) {}

    /** The key identifies the guest's rows in the other tabs. */
    private record Guest(List<String> key, String host, Row row, AppLoad app) {}

    private RvTools() {}

    static boolean isTab(Source source) {
        return source.name().toLowerCase(Locale.ROOT).startsWith("rvtools_tab") || RvToolsTab.GUESTS.isIn(source);
    }

    static Optional<InventoryExport> read(Path path, double coreMhz, Consumer<String> notes) {
        if (!Files.isRegularFile(path)) {
            return Files.isDirectory(path) ? read(csvFilesIn(path), path, coreMhz, notes) : Optional.empty();
        }
        try (Sources sheets = Sources.tablesIn(path)) {
            return read(sheets.list(), path, coreMhz, notes);
        }
    }

    private static Optional<InventoryExport> read(
            List<Source> tables, Path path, double coreMhz, Consumer<String> notes) {
        Optional<Source> guests = RvToolsTab.GUESTS.find(tables);
        if (guests.isEmpty()) {
            return Optional.empty();
        }
        RvTools reader = new RvTools();
        RvToolsTab.HOSTS
                .find(tables)
                .ifPresentOrElse(
                        hosts -> RvToolsTab.HOSTS.forEach(hosts, reader::addHost),
                        () -> notes.accept(
                                path + " has no tab vHost, so the hosts' sizes are not known, and a CPU is taken for "
                                        + Math.round(coreMhz) + " MHz (--servers, --core-mhz)."));
        RvToolsTab.GUESTS.forEach(guests.get(), entry -> reader.addGuest(entry, coreMhz));
        RvToolsTab.CPU
                .find(tables)
                .ifPresentOrElse(
                        source -> reader.addUse(RvToolsTab.CPU, source, "overall", AppLoad::setCpuMhz),
                        () -> reader.shareHostsUse(notes));
        RvToolsTab.MEMORY
                .find(tables)
                .ifPresent(source -> reader.addUse(RvToolsTab.MEMORY, source, "consumed", AppLoad::setMemoryUsedMib));
        notes.accept("Left out the guests of " + path + " that are powered off or templates.");
        reader.finish(notes);
        return Optional.of(reader.export);
    }

    private static List<Source> csvFilesIn(Path path) {
        try (Stream<Path> files = Files.list(path)) {
            return files.filter(
                            file -> String.valueOf(file.getFileName()).matches("(?i).*v(info|host|cpu|memory).*\\.csv"))
                    .sorted()
                    .map(Source::of)
                    .toList();
        } catch (IOException e) {
            throw InputException.of(path.toString(), e);
        }
    }

    private void addHost(RvToolsTab.Entry entry) {
        String host = entry.text("host");
        double coreMhz = entry.whole("speed");
        double cpuMhz = coreMhz * entry.whole("cores");
        coreMhzByHost.put(host, coreMhz);
        ServerProfile profile = export.addServer(host, cpuMhz, entry.whole("memory"), true);
        if (!entry.text("vsanfaultdomainname").isEmpty()) {
            profile.setDomain(Names.normal(entry.text("vsanfaultdomainname")));
            EventCheck.profile(profile);
        }
        noteCluster(host, entry);
        if (isTrue(entry.text("inmaintenancemode"))) {
            inMaintenance.add(host);
        }
        Optional.ofNullable(entry.wholeIfGiven("cpuusagepercent"))
                .ifPresent(percent -> usedMhzByHost.put(host, cpuMhz * percent / 100));
    }

    /** A spreadsheet may have translated TRUE into its own language. */
    private static boolean isTrue(String text) {
        return text.matches("(?i)true|yes|1|wahr|vrai|verdadero|vero|waar");
    }

    private void addGuest(RvToolsTab.Entry entry, double usualCoreMhz) {
        String state = entry.text("powerstate").toLowerCase(Locale.ROOT);
        Require.that(
                Set.of("poweredon", "poweredoff", "suspended").contains(state),
                "Powerstate is " + InputException.quote(state) + "; it must be poweredOn, poweredOff or suspended");
        if (!state.equals("poweredon") || isTrue(entry.text("template"))) {
            return;
        }
        String host = entry.text("host");
        String name = entry.text("vm");
        noteCluster(host, entry);
        double cpuMhz = entry.whole("cpus") * coreMhzByHost.getOrDefault(host, usualCoreMhz);
        guests.add(new Guest(
                key(entry),
                host,
                entry.row(),
                new AppLoad(
                        name,
                        null,
                        cpuMhz,
                        entry.whole("memory"),
                        rules.of(name, String.valueOf(clusterByHost.get(host)), entry))));
    }

    private static List<String> key(RvToolsTab.Entry entry) {
        return List.of(entry.text("vm"), entry.text("host"));
    }

    /** A host outside any cluster shares its guests with no other. */
    private void noteCluster(String host, RvToolsTab.Entry entry) {
        if (entry.columns().contains("cluster") || entry.columns().contains("datacenter")) {
            String name = entry.columns().contains("cluster") ? entry.text("cluster") : entry.site();
            clusterByHost.putIfAbsent(host, new Cluster(entry.site(), name.isEmpty() ? host : name));
        }
    }

    /** Guests of one name on one host come in the same order in each tab. */
    private void addUse(RvToolsTab tab, Source source, String column, BiConsumer<AppLoad, @Nullable Double> setter) {
        Map<List<String>, Deque<Guest>> byKey =
                guests.stream().collect(Collectors.groupingBy(Guest::key, Collectors.toCollection(ArrayDeque::new)));
        tab.forEach(source, entry -> {
            Deque<Guest> named = byKey.get(key(entry));
            if (named != null && !named.isEmpty() && entry.text("powerstate").matches("(?i)(poweredon)?")) {
                setter.accept(named.remove().app(), entry.wholeIfGiven(column));
            }
        });
    }

    private void shareHostsUse(Consumer<String> notes) {
        if (!usedMhzByHost.isEmpty()) {
            notes.accept(
                    "The export has no tab vCPU with the column Overall, so a host's use is shared among its guests by their size.");
        }
        Map<String, Double> sizes = guests.stream()
                .collect(Collectors.groupingBy(
                        Guest::host,
                        Collectors.summingDouble(guest -> guest.app().getSizeMhz())));
        for (Guest guest : guests) {
            Double usedMhz = usedMhzByHost.get(guest.host());
            guest.app()
                    .setCpuMhz(
                            usedMhz == null
                                    ? null
                                    : usedMhz
                                            * guest.app().getSizeMhz()
                                            / Math.max(1, sizes.getOrDefault(guest.host(), 0.0)));
        }
    }

    /** A host that is only entering maintenance still has guests. They start on its cluster's emptiest hosts, if it has others. */
    private void rehouseGuestsOfHostsInMaintenance(Consumer<String> notes) {
        Map<String, Double> promisedMib = guests.stream()
                .collect(Collectors.groupingBy(
                        Guest::host,
                        HashMap::new,
                        Collectors.summingDouble(guest -> guest.app().getMemoryMib())));
        for (int index = 0; index < guests.size(); index++) {
            Guest guest = guests.get(index);
            if (!inMaintenance.contains(guest.host())) {
                continue;
            }
            Optional<String> other = export.servers().stream()
                    .map(ServerProfile::getServerId)
                    .filter(host -> !inMaintenance.contains(host)
                            && Objects.equals(clusterByHost.get(host), clusterByHost.get(guest.host())))
                    .min(Comparator.comparingDouble(host -> promisedMib.getOrDefault(host, 0.0)));
            if (other.isPresent()) {
                promisedMib.merge(other.get(), guest.app().getMemoryMib(), Double::sum);
                guests.set(index, new Guest(guest.key(), other.get(), guest.row(), guest.app()));
                notes.accept(guest.host() + " is entering maintenance, so its guests are taken to have left it.");
            }
        }
        guests.forEach(guest -> inMaintenance.remove(guest.host()));
    }

    private void finish(Consumer<String> notes) {
        rehouseGuestsOfHostsInMaintenance(notes);
        export.servers().removeIf(server -> inMaintenance.contains(server.getServerId()));
        clusterByHost.keySet().removeAll(inMaintenance);
        if (!inMaintenance.isEmpty()) {
            notes.accept(
                    "Left out the hosts that are in maintenance: " + Units.names(List.copyOf(inMaintenance)) + ".");
        }
        Map<String, Long> sites = clusterByHost.values().stream()
                .distinct()
                .collect(Collectors.groupingBy(Cluster::name, Collectors.counting()));
        clusterByHost.forEach((host, cluster) -> export.clusters()
                .put(
                        host,
                        sites.getOrDefault(cluster.name(), 0L) > 1
                                ? cluster.name() + " in " + cluster.site()
                                : cluster.name()));
        addGuests(notes);
        rules.note(notes);
    }

    private void addGuests(Consumer<String> notes) {
        Map<String, Long> counts = guests.stream()
                .collect(Collectors.groupingBy(guest -> guest.app().getAppId(), Collectors.counting()));
        for (Guest guest : guests) {
            String name = guest.app().getAppId();
            if (counts.getOrDefault(name, 0L) > 1) {
                String place = name + " (" + export.clusters().getOrDefault(guest.host(), guest.host());
                List<String> given = export.namesakes().computeIfAbsent(name, unused -> new ArrayList<>());
                given.add(given.contains(place + ")") ? place + " " + (given.size() + 1) + ")" : place + ")");
                guest.app().setAppId(given.get(given.size() - 1));
            }
            guest.row().blame(() -> export.addApp(guest.app(), guest.host()));
        }
        export.namesakes().values().stream()
                .findFirst()
                .ifPresent(names -> notes.accept(
                        "Guests of one name are told apart by their cluster, as in " + Units.names(names) + "."));
    }
}
