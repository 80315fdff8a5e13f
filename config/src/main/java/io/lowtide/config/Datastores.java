package io.lowtide.config;

import static java.util.Objects.requireNonNullElseGet;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.AppTraits;
import io.lowtide.avro.PlacementRules;
import io.lowtide.avro.ServerProfile;
import io.lowtide.event.Defaults;
import io.lowtide.model.Units;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** What an export of vSphere shows of storage: which hosts hold data, and which guests' disks only some hosts reach. */
final class Datastores {
    private static final Pattern IN_PATH = Pattern.compile("\\[([^]]+)]");
    private static final Pattern VSAN = Pattern.compile("(?i)vsan");

    /** By name, the hosts of each datastore. Names repeat between datacenters. */
    private final Map<String, List<Set<String>>> hostsByDatastore = new HashMap<>();

    private final Map<List<String>, Set<String>> datastoresByGuest = new HashMap<>();
    private final Set<String> vsanNames = new HashSet<>();
    private final Set<String> otherNames = new HashSet<>();
    private final Set<String> vsanHosts = new HashSet<>();
    private final Map<String, String> labels = new HashMap<>();
    private final List<String> bound = new ArrayList<>();

    /** Live Optics has a row for each host of a datastore, and says only whether it is local. */
    void add(VSphereTab.Entry entry) {
        String name = entry.text("name");
        List<String> hosts = List.of(entry.text("hosts").split("\\s*[,;]\\s*", -1));
        if (VSAN.matcher(entry.columns().contains("type") ? entry.text("type") : name)
                .find()) {
            vsanNames.add(name);
            vsanHosts.addAll(hosts);
        } else if (entry.columns().contains("type") || entry.text("devicetype").equalsIgnoreCase("local")) {
            otherNames.add(name);
            hostsByDatastore.computeIfAbsent(name, unused -> new ArrayList<>()).add(Set.copyOf(hosts));
        }
    }

    /** Only vSAN has fault domains. A cluster may have left it since, which a list of datastores would show. */
    void addHostWithFaultDomain(String host) {
        if (vsanNames.isEmpty() && otherNames.isEmpty()) {
            vsanHosts.add(host);
        }
    }

    /** Notes where a guest's definition, or one of its disks, lies. */
    void addFile(List<String> guestKey, VSphereTab.Entry entry) {
        Matcher path = IN_PATH.matcher(entry.text("path"));
        String name = path.lookingAt() ? path.group(1) : entry.text("datastore");
        if (!otherNames.contains(name)
                && (vsanNames.contains(name) || VSAN.matcher(name).find())) {
            vsanHosts.add(entry.text("host"));
        }
        datastoresByGuest.computeIfAbsent(guestKey, unused -> new HashSet<>()).add(name);
    }

    Set<String> vsanHosts() {
        return vsanHosts;
    }

    /** Keeps a guest to the hosts of its cluster that have all of its datastores. With only one such host, it is pinned. */
    void bind(AppLoad guest, List<String> guestKey, String host, List<ServerProfile> cluster) {
        List<Set<String>> needed = datastoresByGuest.getOrDefault(guestKey, Set.of()).stream()
                .flatMap(name -> hostsByDatastore.getOrDefault(name, List.of()).stream())
                .filter(hosts -> hosts.contains(host))
                .toList();
        List<ServerProfile> reaching = cluster.stream()
                .filter(server -> needed.stream().allMatch(hosts -> hosts.contains(server.getServerId())))
                .toList();
        if (reaching.size() == cluster.size()) {
            return;
        }
        bound.add(guest.getAppId());
        AppTraits traits = requireNonNullElseGet(guest.getTraits(), AppTraits::new);
        PlacementRules rules = requireNonNullElseGet(traits.getRules(), () -> Defaults.of(PlacementRules.class));
        traits.setRules(rules);
        guest.setTraits(traits);
        if (reaching.size() == 1) {
            rules.setPinned(true);
            return;
        }
        // Datastores with the same hosts share a label, so that a host does not get hundreds.
        String label = labels.computeIfAbsent(
                reaching.stream().map(ServerProfile::getServerId).toList().toString(),
                unused -> "datastores-" + (labels.size() + 1));
        rules.setRequiredLabels(List.of(label));
        reaching.forEach(server -> server.setLabels(Stream.concat(server.getLabels().stream(), Stream.of(label))
                .distinct()
                .toList()));
    }

    void note(Consumer<String> notes) {
        if (!bound.isEmpty()) {
            notes.accept("These run only on the hosts that have their datastore: " + Units.names(bound) + ".");
        }
    }
}
