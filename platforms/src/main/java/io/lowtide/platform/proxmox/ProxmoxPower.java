package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.GuestState;
import io.lowtide.platform.PowerControl;
import io.lowtide.platform.PowerReading;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;

/** Shuts nodes down through the API, and wakes them by their BMC or by Wake-on-LAN. Thread-safe. */
public final class ProxmoxPower implements PowerControl {
    private static final int MOST_STRANGERS = 50;

    private final ProxmoxApi api;
    private final ProxmoxOptions options;
    private final ProxmoxObserver observer;
    private final PowerControl bmcs;

    /** By node that was told to shut down and is still up, when that was. */
    private final Map<String, Long> leavingSinceMs = new ConcurrentHashMap<>();

    public ProxmoxPower(ProxmoxApi api, ProxmoxOptions options, ProxmoxObserver observer, PowerControl bmcs) {
        this.api = api;
        this.options = options;
        this.observer = observer;
        this.bmcs = bmcs;
    }

    @Override
    public boolean controls(String server) {
        return bmcs.controls(server) || observer.wakesOnLan(server);
    }

    @Override
    public CompletableFuture<PowerReading> readPower(String server) {
        return bmcs.readPower(server);
    }

    @Override
    public CompletableFuture<CommandResult> powerOn(String jobId, String server) {
        leavingSinceMs.remove(server);
        return bmcs.controls(server)
                ? bmcs.powerOn(jobId, server)
                : CompletableFuture.supplyAsync(() -> command(server, "/wakeonlan", Map.of()), options.threads());
    }

    @Override
    public CompletableFuture<CommandResult> shutDown(String jobId, String server) {
        return CompletableFuture.supplyAsync(() -> shutDown(server), options.threads());
    }

    /** Proxmox checks nothing itself. One shutdown is judged at a time, so that two cannot each count on the other. */
    private synchronized CommandResult shutDown(String node) {
        Optional<String> reason;
        try {
            reason = reasonToStayOn(node);
        } catch (ProxmoxApi.Failure e) {
            reason = Optional.of(e.text());
        }
        if (reason.isPresent()) {
            return new CommandResult.Refused(reason.get(), false);
        }
        CommandResult result = command(node, "/status", Map.of("command", "shutdown"));
        if (!(result instanceof CommandResult.Refused)) {
            leavingSinceMs.put(node, options.clockMs().getAsLong());
        }
        return result;
    }

    private Optional<String> reasonToStayOn(String node) throws ProxmoxApi.Failure {
        JsonNode members = api.members(true);
        ClusterRules rules = ClusterRules.read(api);
        JsonNode resources = api.get("/cluster/resources");
        Set<String> others = Members.online(members);
        // One that has ignored its shutdown for an hour is left to the leader, which does not count on it either.
        leavingSinceMs
                .entrySet()
                .removeIf(leaving -> !others.contains(leaving.getKey())
                        || options.clockMs().getAsLong() - leaving.getValue()
                                > Duration.ofHours(1).toMillis());
        others.removeAll(leavingSinceMs.keySet());
        others.remove(node);
        Optional<String> reason = rules.rights()
                .blindness()
                .or(() -> NodeRules.reasonToStayOn(
                        node,
                        NodeRules.of(
                                rules,
                                members,
                                api.waysIn(),
                                options.ownNodes(members),
                                NodeRules.inMaintenance(resources)),
                        others));
        if (reason.isPresent() || !Members.quorate(members)) {
            return reason.or(() -> Optional.of("the cluster has no quorum"));
        }
        if (!bmcs.controls(node) && !NodeFacts.read(api, node, 0).wakeOnLan()) {
            return Optional.of(node + " has no bmc and no MAC address for Wake-on-LAN, so it could not be woken");
        }
        Optional<String> hidden = hiddenGuest(node, resources, rules.ha());
        return hidden.isPresent()
                ? hidden.map(id -> "the token cannot see guest " + id + "; remove the NoAccess rule that hides it")
                : LiveGuests.on(api, node, resources).stream()
                        .filter(guest -> !guest.isIdleTemplate() && guest.state() != GuestState.STOPPED)
                        .findFirst()
                        .map(guest -> node + " holds " + guest.id());
    }

    /**
     * A guest under NoAccess shows neither in the lists nor among the token's rights. But it was started by one of the
     * node's tasks, and anyone may ask whether its number is taken.
     */
    private Optional<String> hiddenGuest(String node, JsonNode resources, HaRules ha) throws ProxmoxApi.Failure {
        Set<String> visible = Guest.in(resources).stream().map(Guest::id).collect(Collectors.toSet());
        Set<String> strangers = new LinkedHashSet<>(ha.managedGuests());
        for (String type : List.of("qmstart", "vzstart")) {
            api.get(
                            "/nodes/" + ProxmoxApi.encode(node) + "/tasks",
                            Map.of("source", "all", "typefilter", type, "limit", "1000"))
                    .forEach(task -> strangers.add(task.path("id").asText()));
        }
        for (String id : strangers.stream()
                .filter(id -> id.matches("\\d+") && !visible.contains(id))
                .limit(MOST_STRANGERS)
                .toList()) {
            try {
                api.get("/cluster/nextid", Map.of("vmid", id));
            } catch (ProxmoxApi.Failure e) {
                if (e.status != 400) {
                    throw e;
                }
                return Optional.of(id);
            }
        }
        return Optional.empty();
    }

    private CommandResult command(String node, String route, Map<String, String> form) {
        try {
            api.send("POST", "/nodes/" + ProxmoxApi.encode(node) + route, form);
            return CommandResult.success();
        } catch (ProxmoxApi.Failure e) {
            return e.refused ? new CommandResult.Refused(e.text(), false) : new CommandResult.Failed(e.text(), false);
        }
    }
}
