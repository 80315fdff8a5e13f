package io.lowtide.config;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.ServerProfile;
import io.lowtide.model.Units;
import java.util.Collection;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Holds an export's list of guests against its other tabs. A filter, or an account with too few rights, cuts that list short. */
final class GuestCensus {
    /** The tabs are read minutes apart, and guests start and stop meanwhile. */
    private static final double MOST_MISSING_SHARE = 0.02;

    /** A host uses some of its capacity itself, and its CPU use changes between the readings. */
    private static final double OWN_CPU_SHARE = 0.15;

    private static final double MOST_CPU_FACTOR = 1.25;
    private static final double OWN_MEMORY_SHARE = 0.25;

    private final VSphereTool tool;
    private final Map<String, Map<Sum, Double>> byHost = new HashMap<>();

    /** What is added up for each host. */
    enum Sum {
        /** By the tab of hosts. Some tools count the guests that are off too. */
        COUNTED,
        LISTED,
        LISTED_WITH_TEMPLATES,
        LISTED_RUNNING,
        RUNNING_IN_CPU_TAB,
        RUNNING_IN_MEMORY_TAB,
        HOST_MHZ,
        HOST_MIB,
        GUEST_MHZ,
        GUEST_MIB
    }

    GuestCensus(VSphereTool tool) {
        this.tool = tool;
    }

    void add(String host, Sum sum, @Nullable Double amount) {
        byHost.computeIfAbsent(host, unused -> new EnumMap<>(Sum.class))
                .merge(sum, requireNonNullElse(amount, 0.0), Double::sum);
    }

    private double sum(Collection<String> hosts, Sum sum) {
        return hosts.stream()
                .map(byHost::get)
                .filter(Objects::nonNull)
                .mapToDouble(sums -> sums.getOrDefault(sum, 0.0))
                .sum();
    }

    /** A clause on what a cluster's guests do not account for, if anything. The profiles are of those hosts whose size is known. */
    Optional<String> gap(List<String> hosts, List<ServerProfile> cluster) {
        double counted = sum(hosts, Sum.COUNTED);
        double running = sum(hosts, Sum.LISTED_RUNNING);
        boolean countsAll = Stream.of(Sum.LISTED, Sum.LISTED_WITH_TEMPLATES)
                .anyMatch(listed -> Math.abs(counted - sum(hosts, listed)) <= MOST_MISSING_SHARE * counted);
        double capacityMhz =
                cluster.stream().mapToDouble(ServerProfile::getCpuMhz).sum();
        double capacityMib = cluster.stream()
                .mapToDouble(server -> requireNonNullElse(server.getMemoryMib(), 0.0))
                .sum();
        double hostMhz = sum(hosts, Sum.HOST_MHZ);
        double guestMhz = sum(hosts, Sum.GUEST_MHZ);
        double hostMib = sum(hosts, Sum.HOST_MIB);
        double guestMib = sum(hosts, Sum.GUEST_MIB);
        return missing(running, countsAll ? 0 : counted, VSphereTab.HOSTS)
                .or(() -> missing(running, sum(hosts, Sum.RUNNING_IN_CPU_TAB), VSphereTab.CPU))
                .or(() -> missing(running, sum(hosts, Sum.RUNNING_IN_MEMORY_TAB), VSphereTab.MEMORY))
                .or(() -> hostMhz > MOST_CPU_FACTOR * guestMhz + OWN_CPU_SHARE * capacityMhz
                        ? unexplained(Units.mhz(hostMhz), "use " + Units.mhz(guestMhz))
                        : Optional.empty())
                .or(() -> hostMib > guestMib + OWN_MEMORY_SHARE * capacityMib
                        ? unexplained(Units.mib(hostMib), "have " + Units.mib(guestMib))
                        : Optional.empty());
    }

    private Optional<String> missing(double listed, double counted, VSphereTab counter) {
        return counted - listed > MOST_MISSING_SHARE * counted
                ? Optional.of(VSphereTab.GUESTS.title(tool) + " lists " + Math.round(listed) + " of the "
                        + Math.round(counted) + " guests that " + counter.title(tool) + " counts in the cluster")
                : Optional.empty();
    }

    private Optional<String> unexplained(String ofHosts, String ofGuests) {
        return Optional.of(VSphereTab.HOSTS.title(tool) + " has " + ofHosts
                + " in use in the cluster, and the guests in " + VSphereTab.GUESTS.title(tool) + " " + ofGuests);
    }
}
