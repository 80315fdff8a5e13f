package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.platform.GuestState;
import io.lowtide.platform.Problem;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Reads afresh all that forbids a node's shutdown. Proxmox itself checks neither guests nor quorum. */
final class LastLook {

    /** The search blocks the agent, whose lease and last status age meanwhile. */
    private static final long LONGEST_SEARCH_MS = 5000;

    /** The start tasks whose guests were found to have been destroyed since. A new guest of that number has a new task. */
    private final Map<String, Set<String>> settledTasks = new HashMap<>();

    private final ProxmoxApi api;
    private final ProxmoxOptions options;
    private final VoteCounter votes;

    LastLook(ProxmoxApi api, ProxmoxOptions options, VoteCounter votes) {
        this.votes = votes;
        this.api = api;
        this.options = options;
    }

    Optional<String> objection(String node, Set<String> shuttingDown) throws ProxmoxApi.Failure {
        Members members = api.members(true);
        ClusterRules rules = ClusterRules.read(api, members, options.choices().unknowns());
        JsonNode resources = api.get("/cluster/resources");
        Set<String> others = new TreeSet<>(members.online());
        others.removeAll(shuttingDown);
        others.remove(node);
        Optional<String> blindness = rules.rights()
                .blindness()
                .map(Problem::text)
                .or(() -> members.quorate() ? Optional.empty() : Optional.of("the cluster has no quorum"));
        if (blindness.isPresent()) {
            return blindness;
        }
        // A guest that has only just stopped may need the node for HA or a backup, so the node's own list counts.
        List<Guest> own = Guest.listedBy(api, node, resources);
        List<Guest> guests = Stream.concat(
                        Guest.in(resources).stream()
                                .filter(guest -> !guest.node().equals(node)),
                        own.stream())
                .toList();
        NodeDuties demands = new NodeDuties(
                api, options, new ClusterState(rules, members, resources, guests), votes.countBeforeShutdown(members));
        Optional<String> reason = demands.duties(node, NodeHardware.read(api, node, 0)).stream()
                .findFirst()
                .map(duty -> duty.problem().text())
                .or(() -> demands.brokenQuorum(node, others))
                .or(() -> activeGuest(node, own));
        return reason.isPresent() ? reason : hiddenGuest(node, resources, rules.ha());
    }

    /** Checks only for guests, since a restart may go ahead in spite of a duty or a spare vote. */
    Optional<String> anyGuest(String node) throws ProxmoxApi.Failure {
        JsonNode resources = api.get("/cluster/resources");
        Optional<String> active = activeGuest(node, Guest.listedBy(api, node, resources));
        return active.isPresent()
                ? active
                : hiddenGuest(
                        node,
                        resources,
                        ClusterRules.read(
                                        api,
                                        api.members(false),
                                        options.choices().unknowns())
                                .ha());
    }

    private static Optional<String> activeGuest(String node, List<Guest> own) {
        return own.stream()
                .filter(guest -> !guest.isIdleTemplate() && guest.state() != GuestState.STOPPED)
                .findFirst()
                .map(guest -> node + " holds " + guest.id());
    }

    /**
     * No list says where a guest under NoAccess runs. But it was started by one of its node's tasks, and anyone may ask
     * whether its number is taken.
     */
    private Optional<String> hiddenGuest(String node, JsonNode resources, HaRules ha) throws ProxmoxApi.Failure {
        Set<String> visible = Guest.in(resources).stream().map(Guest::id).collect(Collectors.toSet());
        Set<String> settled = settledTasks.computeIfAbsent(node, unused -> new HashSet<>());
        Map<String, Set<String>> tasksById = new LinkedHashMap<>();
        for (String type : List.of("qmstart", "vzstart")) {
            api.get(ProxmoxApi.nodePath(node) + "/tasks", Map.of("source", "all", "typefilter", type, "limit", "1000"))
                    .forEach(task -> tasksById
                            .computeIfAbsent(task.path("id").asText(), unused -> new HashSet<>())
                            .add(task.path("upid").asText()));
        }
        settled.retainAll(tasksById.values().stream().flatMap(Set::stream).collect(Collectors.toSet()));
        Set<String> strangers = new LinkedHashSet<>(ha.managedGuests());
        tasksById.forEach((id, tasks) -> {
            if (!settled.containsAll(tasks)) {
                strangers.add(id);
            }
        });
        strangers.removeIf(id -> !id.matches("\\d+") || visible.contains(id));
        long deadlineMs = options.clockMs().getAsLong() + LONGEST_SEARCH_MS;
        for (String id : strangers) {
            if (options.clockMs().getAsLong() > deadlineMs) {
                return Optional.of("it has run so many guests that the search for hidden ones goes on at the next try");
            }
            if (isTaken(id)) {
                return Optional.of("the token cannot see guest " + id + "; remove the NoAccess rule that hides it");
            }
            settled.addAll(tasksById.getOrDefault(id, Set.of()));
        }
        return Optional.empty();
    }

    private boolean isTaken(String id) throws ProxmoxApi.Failure {
        try {
            api.get("/cluster/nextid", Map.of("vmid", id));
            return false;
        } catch (ProxmoxApi.Failure e) {
            if (e.status != 400) {
                throw e;
            }
            return true;
        }
    }
}
