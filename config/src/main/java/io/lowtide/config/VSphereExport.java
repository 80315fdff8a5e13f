package io.lowtide.config;

import static java.util.Objects.requireNonNullElse;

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

/** An export of vSphere: Live Optics' workbook, or RVTools' workbook, its folder of CSV files, or the file of vInfo alone. */
final class VSphereExport {
    private static final double MOST_HOST_MIB = 1 << 26;
    private static final String VSAN_REASON = "the cluster uses vSAN, so each host holds data";

    private final VSphereTool tool;
    private final InventoryExport export;
    private final GuestCensus census;
    private final Datastores datastores = new Datastores();
    private final Map<String, Double> coreMhzByHost = new HashMap<>();
    private final Map<String, Double> usedMhzByHost = new HashMap<>();
    private final Map<String, Cluster> clusterByHost = new HashMap<>();
    private final Set<String> inMaintenance = new TreeSet<>();
    private final List<Guest> guests = new ArrayList<>();
    private final DrsRules rules = new DrsRules();
    private double peaksMhz;

    /** Clusters in two datacenters are two, whatever they are called. */
    private record Cluster(String site, String name) {}

    /** The key identifies the guest's rows in the other tabs. */
    private record Guest(List<String> key, String host, Row row, AppLoad app) {}

    private VSphereExport(VSphereTool tool) {
        this.tool = tool;
        export = new InventoryExport(
                tool.format(),
                new ArrayList<>(),
                new ArrayList<>(),
                new TreeMap<>(),
                new TreeMap<>(),
                new TreeMap<>(),
                new TreeMap<>());
        census = new GuestCensus(tool);
    }

    static boolean isTab(Source source) {
        return source.name().toLowerCase(Locale.ROOT).startsWith("rvtools_tab")
                || VSphereTab.GUESTS.isIn(source, VSphereTool.RVTOOLS);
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
        VSphereTool tool = VSphereTool.of(tables);
        Optional<Source> guests = VSphereTab.GUESTS.find(tables, tool);
        if (guests.isEmpty()
                && tables.stream()
                        .noneMatch(table ->
                                VSphereTab.HOSTS.isNamedBy(table, tool) && VSphereTab.HOSTS.isIn(table, tool))) {
            return Optional.empty();
        }
        VSphereExport reader = new VSphereExport(tool);
        reader.readTab(VSphereTab.DATASTORES, tables, reader.datastores::add);
        if (!reader.readTab(VSphereTab.HOSTS, tables, reader::addHost)) {
            notes.accept(path + " has no tab " + VSphereTab.HOSTS.title(tool)
                    + ", so the hosts' sizes are not known, and a CPU is taken for " + Math.round(coreMhz)
                    + " MHz (--servers, --core-mhz).");
        }
        guests.ifPresent(tab -> VSphereTab.GUESTS.forEach(tab, tool, entry -> reader.addGuest(entry, coreMhz)));
        if (reader.guests.isEmpty()) {
            throw new InputException(
                    path.toString(),
                    "its tab " + VSphereTab.GUESTS.title(tool)
                            + (guests.isEmpty() ? " is empty or missing" : " is empty, or lists no guest that runs")
                            + "; export it again with no filter, as a user who may see every guest");
        }
        reader.readTab(VSphereTab.DISKS, tables, entry -> reader.datastores.addFile(key(entry), entry));
        if (!reader.addUse(VSphereTab.CPU, tables, reader::setCpuUse)) {
            reader.shareHostsUse(notes);
        }
        reader.addUse(VSphereTab.MEMORY, tables, (app, entry) -> app.setMemoryUsedMib(entry.numberIfGiven("consumed")));
        notes.accept("Left out the guests of " + path + " that are powered off or templates.");
        reader.finish(notes);
        return Optional.of(reader.export);
    }

    /** Returns whether the export has the tab. */
    private boolean readTab(VSphereTab tab, List<Source> tables, Consumer<VSphereTab.Entry> reader) {
        Optional<Source> source = tab.find(tables, tool);
        source.ifPresent(found -> tab.forEach(found, tool, reader));
        return source.isPresent();
    }

    private static List<Source> csvFilesIn(Path path) {
        try (Stream<Path> files = Files.list(path)) {
            return files.filter(file -> String.valueOf(file.getFileName())
                            .matches("(?i).*v(info|host|cpu|memory|datastore|disk).*\\.csv"))
                    .sorted()
                    .map(Source::of)
                    .toList();
        } catch (IOException e) {
            throw InputException.of(path.toString(), e);
        }
    }

    private void addHost(VSphereTab.Entry entry) {
        String host = entry.text("host");
        double coreMhz = entry.number("speed");
        double cores = entry.number("cores");
        double memoryMib = entry.number("memory");
        Require.that(
                memoryMib <= MOST_HOST_MIB,
                "the host's memory is over 64 TiB; if that column is in bytes, turn it into MiB");
        coreMhzByHost.put(host, coreMhz);
        ServerProfile profile = export.addServer(host, coreMhz * cores, memoryMib, true);
        allowWidth(
                profile,
                coreMhz
                        * requireNonNullElse(
                                entry.numberIfGiven("threads"), entry.isTrue("htactive") ? 2 * cores : cores));
        if (!entry.text("vsanfaultdomainname").isEmpty()) {
            profile.setDomain(Names.normal(entry.text("vsanfaultdomainname")));
            datastores.addHostWithFaultDomain(host);
        }
        EventCheck.profile(profile);
        noteCluster(host, entry);
        if (entry.isTrue("inmaintenancemode")) {
            inMaintenance.add(host);
        }
        Optional.ofNullable(entry.numberIfGiven("cpuusagepercent"))
                .ifPresent(percent -> usedMhzByHost.put(host, coreMhz * cores * percent / 100));
        census.add(host, GuestCensus.Sum.COUNTED, entry.numberIfGiven("vms"));
        census.add(host, GuestCensus.Sum.HOST_MHZ, usedMhzByHost.get(host));
        census.add(
                host,
                GuestCensus.Sum.HOST_MIB,
                memoryMib * requireNonNullElse(entry.numberIfGiven("memoryusagepercent"), 0.0) / 100);
    }

    /** A guest may have as many vCPUs as its host has threads. These add no capacity. */
    private static void allowWidth(ServerProfile host, double sizeMhz) {
        if (sizeMhz > requireNonNullElse(host.getLargestAppMhz(), host.getCpuMhz())) {
            host.setLargestAppMhz(sizeMhz);
        }
    }

    private void addGuest(VSphereTab.Entry entry, double usualCoreMhz) {
        String state = entry.text("powerstate").toLowerCase(Locale.ROOT);
        Require.that(
                Set.of("poweredon", "poweredoff", "suspended").contains(state),
                "Powerstate is " + InputException.quote(state) + "; it must be poweredOn, poweredOff or suspended");
        String host = entry.text("host");
        datastores.addFile(key(entry), entry);
        census.add(host, GuestCensus.Sum.LISTED_WITH_TEMPLATES, 1.0);
        census.add(host, GuestCensus.Sum.LISTED, entry.isTrue("template") ? 0.0 : 1.0);
        if (!state.equals("poweredon") || entry.isTrue("template")) {
            return;
        }
        census.add(host, GuestCensus.Sum.LISTED_RUNNING, 1.0);
        String name = entry.text("vm");
        noteCluster(host, entry);
        double cpuMhz = entry.number("cpus") * coreMhzByHost.getOrDefault(host, usualCoreMhz);
        guests.add(new Guest(
                key(entry),
                host,
                entry.row(),
                new AppLoad(
                        name,
                        null,
                        cpuMhz,
                        entry.number("memory"),
                        rules.of(name, String.valueOf(clusterByHost.get(host)), entry))));
    }

    private static List<String> key(VSphereTab.Entry entry) {
        return List.of(entry.text("vm"), entry.text("host"));
    }

    /** A host outside any cluster shares its guests with no other. */
    private void noteCluster(String host, VSphereTab.Entry entry) {
        if (entry.columns().contains("cluster") || entry.columns().contains("datacenter")) {
            String name = entry.columns().contains("cluster") ? entry.text("cluster") : entry.site();
            clusterByHost.putIfAbsent(host, new Cluster(entry.site(), name.isEmpty() ? host : name));
        }
    }

    /** Guests of one name on one host come in the same order in each tab. */
    private boolean addUse(VSphereTab tab, List<Source> tables, BiConsumer<AppLoad, VSphereTab.Entry> setter) {
        Map<List<String>, Deque<Guest>> byKey =
                guests.stream().collect(Collectors.groupingBy(Guest::key, Collectors.toCollection(ArrayDeque::new)));
        return readTab(tab, tables, entry -> {
            Deque<Guest> named = byKey.get(key(entry));
            if (named != null && !named.isEmpty() && entry.text("powerstate").matches("(?i)(poweredon)?")) {
                setter.accept(named.remove().app(), entry);
            }
            boolean runs = entry.columns().contains("powerstate")
                    ? entry.text("powerstate").equalsIgnoreCase("poweredOn")
                    : requireNonNullElse(entry.numberIfGiven("overall"), 0.0) > 0;
            if (runs && !entry.isTrue("template")) {
                census.add(
                        entry.text("host"),
                        tab == VSphereTab.CPU
                                ? GuestCensus.Sum.RUNNING_IN_CPU_TAB
                                : GuestCensus.Sum.RUNNING_IN_MEMORY_TAB,
                        1.0);
            }
        });
    }

    private void setCpuUse(AppLoad app, VSphereTab.Entry entry) {
        app.setCpuMhz(entry.numberIfGiven("overall"));
        peaksMhz += requireNonNullElse(entry.numberIfGiven("peak"), 0.0);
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

    private List<ServerProfile> hostsIn(@Nullable Cluster cluster) {
        return export.servers().stream()
                .filter(server -> Objects.equals(clusterByHost.get(server.getServerId()), cluster))
                .toList();
    }

    /** Keeps every host of a cluster on where the export does not show that any could be off. */
    private void checkClusters() {
        for (Guest guest : guests) {
            AppLoad app = guest.app();
            census.add(guest.host(), GuestCensus.Sum.GUEST_MHZ, requireNonNullElse(app.getCpuMhz(), app.getSizeMhz()));
            census.add(guest.host(), GuestCensus.Sum.GUEST_MIB, app.getMemoryMib());
        }
        // Without a tab of hosts, they are known from the guests and the datastores.
        datastores.vsanHosts().forEach(host -> export.keepAwakeReasons().put(host, VSAN_REASON));
        Stream.concat(
                        export.servers().stream().map(ServerProfile::getServerId),
                        guests.stream().map(Guest::host))
                .distinct()
                .collect(Collectors.groupingBy(host -> Optional.ofNullable(clusterByHost.get(host))))
                .forEach((cluster, hosts) -> {
                    Optional<String> reason = hosts.stream().anyMatch(datastores.vsanHosts()::contains)
                            ? Optional.of(VSAN_REASON)
                            : census.gap(hosts, hostsIn(cluster.orElse(null)));
                    reason.ifPresent(clause ->
                            hosts.forEach(host -> export.keepAwakeReasons().put(host, clause)));
                });
        export.servers()
                .forEach(host ->
                        host.setKeepAwakeReason(export.keepAwakeReasons().get(host.getServerId())));
    }

    private void finish(Consumer<String> notes) {
        checkClusters();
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
        bindGuests();
        rules.note(notes);
        datastores.note(notes);
        double meanMhz = guests.stream()
                .mapToDouble(guest -> requireNonNullElse(guest.app().getCpuMhz(), 0.0))
                .sum();
        if (peaksMhz > 0 && meanMhz > 0) {
            notes.accept("The guests use " + Units.mhz(meanMhz) + " on average. Their peaks add up to "
                    + Units.mhz(peaksMhz) + ", if all came at once.");
        }
    }

    private void bindGuests() {
        Map<String, List<ServerProfile>> clusters = new HashMap<>();
        for (Guest guest : guests) {
            List<ServerProfile> cluster =
                    clusters.computeIfAbsent(guest.host(), host -> hostsIn(clusterByHost.get(host)));
            datastores.bind(guest.app(), guest.key(), guest.host(), cluster);
            // A guest that runs shows how wide one may be there, where the export does not give the threads.
            cluster.stream()
                    .filter(host -> host.getServerId().equals(guest.key().get(1)))
                    .forEach(host -> allowWidth(host, guest.app().getSizeMhz()));
        }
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
