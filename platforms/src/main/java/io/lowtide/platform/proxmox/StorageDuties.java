package io.lowtide.platform.proxmox;

import io.lowtide.platform.Duty;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Remedy;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Finds the nodes that serve a storage to the others. For one look at the cluster. */
final class StorageDuties {
    private final ClusterState cluster;
    private final Map<String, Set<String>> serversByStorage;
    private final Function<String, Set<String>> resolver;
    private final Map<String, Set<String>> addresses = new HashMap<>();

    StorageDuties(ClusterState cluster, Function<String, Set<String>> resolver) {
        this.cluster = cluster;
        this.resolver = resolver;
        serversByStorage = cluster.rules().storages().servers();
    }

    /** An unknown keeps a node on, but does not wake one. */
    List<Duty> of(String node, NodeHardware facts) {
        List<Duty> duties = new ArrayList<>();
        Set<String> own = Stream.concat(
                        facts.addresses().stream(),
                        Stream.of(cluster.members().addresses().getOrDefault(node, "")))
                .filter(address -> !address.isEmpty())
                .flatMap(address -> addressesOf(address).stream())
                .collect(Collectors.toSet());
        serversByStorage.forEach((storage, servers) -> {
            if (servers.stream()
                    .anyMatch(server -> isNamed(server, node) || !Collections.disjoint(addressesOf(server), own))) {
                duties.add(Duty.lasting(
                        "it serves the storage " + storage, new Remedy("Serve it from a machine outside the cluster")));
            }
        });
        cluster.rules()
                .rights()
                .storageBlindness()
                .or(() -> cluster.isOnline(node) ? doubt(facts) : Optional.empty())
                .ifPresent(problem -> duties.add(new Duty(problem, Duty.Term.WHILE_UP)));
        return duties;
    }

    private Optional<Problem> doubt(NodeHardware facts) {
        for (Map.Entry<String, Set<String>> storage : serversByStorage.entrySet()) {
            String lead = "it may serve the storage " + storage.getKey();
            if (!cluster.rules().rights().seesBridges()) {
                return Optional.of(new Problem(
                        lead + ", since the token lacks SDN.Audit to see its addresses", Rights.GRANT_STORAGE_RIGHT));
            }
            if (!facts.known()) {
                return Optional.of(new Problem(lead + ", and has yet to tell its addresses"));
            }
            for (String server : storage.getValue()) {
                if (addressesOf(server).isEmpty()
                        && cluster.members().all().stream().noneMatch(node -> isNamed(server, node))) {
                    return Optional.of(new Problem(
                            lead + ", whose server " + server + " is unknown here",
                            "Make that name known on the machine that runs Lowtide, as in /etc/hosts"));
                }
            }
        }
        return Optional.empty();
    }

    private static boolean isNamed(String server, String node) {
        return server.split("\\.", 2)[0].equalsIgnoreCase(node);
    }

    private Set<String> addressesOf(String host) {
        return addresses.computeIfAbsent(host, resolver);
    }
}
