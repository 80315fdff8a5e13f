package io.lowtide.platform.proxmox;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.client.UnreachableException;
import io.lowtide.platform.ClusterObserver;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.GuestState;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.HostRules;
import io.lowtide.platform.KnownServers;
import io.lowtide.platform.Listing;
import io.lowtide.platform.Problem;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A Proxmox cluster. A reading takes some fifteen requests, four for each node now and then, and two for each of a few guests. */
public final class ProxmoxObserver implements ClusterObserver {
    private static final Logger LOG = LoggerFactory.getLogger(ProxmoxObserver.class);
    private static final int GUESTS_CHECKED_A_READING = 30;
    private static final long NODE_FACTS_LAST_MS = Duration.ofMinutes(10).toMillis();

    /** Corosync drops a dead node within seconds, and on a large cluster within about a minute. */
    private static final Duration MEMBERSHIP_LAG = Duration.ofSeconds(90);

    private final ProxmoxApi api;
    private final ProxmoxOptions options;
    private final MigrationChecks checks;
    private final LastLook lastLook;
    private final VoteCounter votes;
    private final QuorumWatch quorum;
    private final Statistics statistics;
    private final ChoiceWarnings warnings;
    private final Map<String, NodeHardware> facts = new ConcurrentHashMap<>();

    /** By node and storage. That of a node that is off is from when it was last up. */
    private final Map<String, Map<String, Double>> freeStorageMib = new HashMap<>();

    private volatile @Nullable ClusterRules rules;
    private volatile Map<String, HostRules> hostRules = Map.of();
    private volatile Set<String> online = Set.of();
    private List<Problem> warned = List.of();

    public ProxmoxObserver(ProxmoxApi api, ProxmoxOptions options) {
        this.api = api;
        this.options = options;
        checks = new MigrationChecks(api);
        votes = new VoteCounter(api, options);
        lastLook = new LastLook(api, options, votes);
        quorum = new QuorumWatch(api, options);
        statistics = new Statistics(options.clockMs());
        warnings = new ChoiceWarnings(api, options.choices());
    }

    @Override
    public List<HostReading> read() {
        return read(false);
    }

    @Override
    public List<HostReading> readThoroughly() {
        return read(true);
    }

    private List<HostReading> read(boolean thoroughly) {
        try {
            Members members = api.members(true);
            quorum.see(members);
            ClusterRules next =
                    ClusterRules.read(api, members, options.choices().unknowns());
            // A thorough reading is for a command, which gives these warnings itself.
            if (!thoroughly) {
                warn(warnings.of(next));
            }
            rules = next;
            JsonNode resources = api.get("/cluster/resources");
            online = members.online();
            facts.keySet().retainAll(members.all());
            members.all().forEach(this::renewFacts);
            ClusterState cluster = new ClusterState(next, members, resources, Guest.in(resources));
            freeStorageMib.putAll(Storages.freeMib(resources));
            hostRules = hostRules(cluster, votes.count(members, thoroughly));
            if (members.quorate()) {
                checks.checkSome(
                        thoroughly ? Integer.MAX_VALUE : GUESTS_CHECKED_A_READING,
                        cluster,
                        options.choices(),
                        options.clockMs().getAsLong());
            }
            return readings(cluster, online);
        } catch (ProxmoxApi.Failure e) {
            throw new UnreachableException(e.text());
        }
    }

    private void warn(List<Problem> problems) {
        problems.stream()
                .filter(problem -> !warned.contains(problem))
                .forEach(problem -> LOG.warn("{}.", problem.text()));
        warned = problems;
    }

    private Map<String, HostRules> hostRules(ClusterState cluster, Votes counted) {
        NodeDuties demands = new NodeDuties(api, options, cluster, counted);
        Map<String, HostRules> all = new TreeMap<>();
        facts.forEach((node, known) -> all.put(
                node,
                new HostRules(
                        demands.duties(node, known),
                        demands.quorums(node),
                        freeStorageMib.getOrDefault(node, Map.of()),
                        null,
                        null)));
        return all;
    }

    private void renewFacts(String node) {
        long nowMs = options.clockMs().getAsLong();
        NodeHardware known = facts.computeIfAbsent(node, unused -> NodeHardware.UNKNOWN);
        if (online.contains(node) && (!known.known() || nowMs - known.timeMs() >= NODE_FACTS_LAST_MS)) {
            try {
                facts.put(node, NodeHardware.read(api, node, nowMs));
            } catch (ProxmoxApi.Failure e) {
                LOG.debug("{} is asked again at the next reading: {}", node, e.text());
            }
        }
    }

    /** Each node is asked for its own list, in which a guest that has just started shows as running. */
    @Override
    public List<HostReading> inspect(Set<String> serverIds) {
        if (rules == null) {
            read();
        }
        try {
            Members members = api.members(false);
            online = members.online();
            JsonNode resources = api.get("/cluster/resources");
            List<Guest> guests = new ArrayList<>();
            Set<String> asked =
                    online.stream().filter(serverIds::contains).collect(Collectors.toCollection(TreeSet::new));
            Map<String, Listing> unlisted = new HashMap<>();
            for (String node : asked) {
                try {
                    guests.addAll(Guest.listedBy(api, node, resources));
                    renewFacts(node);
                } catch (ProxmoxApi.Failure e) {
                    // The node is still a member, so leaving it out would make it look off.
                    unlisted.put(node, Listing.doubted("it does not list its guests: " + e.text()));
                    Guest.in(resources).stream()
                            .filter(guest -> guest.node().equals(node))
                            .forEach(guests::add);
                }
            }
            freeStorageMib.putAll(Storages.freeMib(resources));
            return readings(new ClusterState(requireNonNull(rules), members, resources, guests), asked).stream()
                    .map(host -> host.with(host.guests(), unlisted.getOrDefault(host.id(), host.listing())))
                    .toList();
        } catch (ProxmoxApi.Failure e) {
            throw new UnreachableException(e.text());
        }
    }

    private List<HostReading> readings(ClusterState cluster, Set<String> nodes) {
        GuestRules guestRules = new GuestRules(cluster, checks::facts, facts, freeStorageMib, options.choices());
        Optional<String> clusterDoubt = cluster.members().quorate()
                ? cluster.rules().rights().blindness().map(Problem::text)
                : Optional.of("the cluster has no quorum");
        Map<String, List<Guest>> byNode = cluster.guests().stream()
                .filter(guest -> !guest.isIdleTemplate())
                .collect(Collectors.groupingBy(Guest::node));
        statistics.follow(cluster.members());
        List<HostReading> readings = new ArrayList<>();
        for (JsonNode entry : cluster.resources()) {
            String node = entry.path("node").asText();
            if (!entry.path("type").asText().equals("node") || !nodes.contains(node)) {
                continue;
            }
            Optional<String> staleness = statistics.staleness(node, entry);
            boolean stale = staleness.isPresent();
            List<GuestReading> listed = byNode.getOrDefault(node, List.of()).stream()
                    .map(guest -> reading(guest, stale, guestRules))
                    .toList();
            double cores = entry.path("maxcpu").asDouble();
            Optional<String> doubt = clusterDoubt
                    .or(() -> staleness)
                    .or(() -> cluster.isReturning(node)
                            ? Optional.of("HA has yet to take it out of maintenance")
                            : Optional.empty());
            readings.add(new HostReading(
                    node,
                    cores,
                    entry.path("maxmem").asDouble() / (1 << 20),
                    doubt.isPresent()
                            ? null
                            : HostReading.ownCores(entry.path("cpu").asDouble() * cores, listed),
                    listed,
                    doubt.map(Listing::doubted).orElse(Listing.VERIFIED),
                    stale || !entry.has("mem")
                            ? null
                            : Math.max(
                                            0,
                                            entry.path("maxmem").asDouble()
                                                    - entry.path("mem").asDouble())
                                    / (1 << 20)));
        }
        return readings;
    }

    private static GuestReading reading(Guest guest, boolean stale, GuestRules rules) {
        boolean measured =
                !stale && !guest.unknown() && guest.entry().has("cpu") && guest.state() != GuestState.STOPPED;
        return new GuestReading(
                guest.id(),
                guest.state(),
                measured ? Double.valueOf(guest.entry().path("cpu").asDouble() * guest.cores()) : null,
                0,
                guest.cores(),
                guest.memoryMib(),
                rules.of(guest),
                false,
                measured ? Guest.usedMib(guest.entry()) : null);
    }

    @Override
    public Map<String, HostRules> rules() {
        return hostRules;
    }

    @Override
    public KnownServers knownServers() {
        return new KnownServers(hostRules.keySet(), !hostRules.isEmpty());
    }

    @Override
    public Duration lag() {
        return MEMBERSHIP_LAG;
    }

    @Override
    public Optional<String> objectionToShutdown(String serverId, Set<String> shuttingDown) {
        try {
            return lastLook.objection(serverId, shuttingDown);
        } catch (ProxmoxApi.Failure e) {
            return Optional.of(e.text());
        }
    }

    @Override
    public Optional<String> unlistedGuest(String serverId) {
        try {
            return lastLook.anyGuest(serverId);
        } catch (ProxmoxApi.Failure e) {
            return Optional.of(e.text());
        }
    }

    @Override
    public Set<String> missingForQuorum() {
        return quorum.missing();
    }

    boolean isOnline(String node) {
        return online.contains(node);
    }

    /** As of the last reading. */
    Optional<Problem> missingRightToSwitch() {
        return Optional.ofNullable(rules).flatMap(known -> known.rights().lack("/nodes", "Sys.PowerMgmt"));
    }

    /** A node that is off cannot be asked, so a wake is tried. One that is up needs a MAC address in its options. */
    public boolean wakesOnLan(String node) {
        NodeHardware known = facts.getOrDefault(node, NodeHardware.UNKNOWN);
        return known.known() ? known.wakeOnLan() : facts.containsKey(node) && !online.contains(node);
    }

    @Override
    public Optional<String> ownRecovery() {
        return Optional.of(
                "Proxmox restarts the node's HA guests by itself, and Lowtide follows them. Any other guest stays down until the node is back, or you move its configuration file to another node while this one is off.");
    }
}
