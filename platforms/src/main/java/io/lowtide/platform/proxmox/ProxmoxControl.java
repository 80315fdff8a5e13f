package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.event.Require;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.GuestControl;
import io.lowtide.platform.Mobility;
import io.lowtide.platform.Problem;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentSkipListMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Moves and starts guests through Proxmox's tasks. Thread-safe. */
public final class ProxmoxControl implements GuestControl {
    private static final Logger LOG = LoggerFactory.getLogger(ProxmoxControl.class);

    /** The status with which Proxmox refuses a command for what the guest is or does. */
    private static final int GUEST_AT_FAULT = 500;

    private final ProxmoxApi api;
    private final ProxmoxOptions options;

    /** By guest. */
    private final Map<String, Task> tasks = new ConcurrentSkipListMap<>();

    private final Poller poller;

    private record Task(String path, CompletableFuture<CommandResult> result) {
        Task(String node, String upid, CompletableFuture<CommandResult> result) {
            this(ProxmoxApi.nodePath(node) + "/tasks/" + ProxmoxApi.encode(upid), result);
        }
    }

    private interface Form {
        Map<String, String> of(Guest guest) throws ProxmoxApi.Failure;
    }

    public ProxmoxControl(ProxmoxApi api, ProxmoxOptions options) {
        this.api = api;
        this.options = options;
        poller = new Poller(options);
    }

    @Override
    public CompletableFuture<CommandResult> migrate(String jobId, String guestId, String source, String target) {
        return startTask(guestId, source, "/migrate", guest -> migration(guest, target));
    }

    /** The guest's rules are judged afresh. Proxmox would move a container that cannot start there, and copies an HA guest's disks unasked. */
    private Map<String, String> migration(Guest guest, String target) throws ProxmoxApi.Failure {
        Choices choices = options.choices();
        Members members = api.members(false);
        ClusterRules rules = ClusterRules.read(api, members, choices.unknowns());
        GuestFacts facts = GuestFacts.read(api, guest, rules, choices.unknowns());
        Map<String, NodeHardware> ends = new HashMap<>();
        for (String node : List.of(guest.node(), target)) {
            ends.put(node, NodeHardware.read(api, node, 0));
        }
        ClusterState cluster = new ClusterState(rules, members, api.get("/cluster/resources"), List.of(guest));
        Mobility mobility = new GuestRules(cluster, unused -> Optional.of(facts), ends, Map.of(), choices).of(guest);
        Optional<String> obstacle = Optional.ofNullable(mobility.immovable())
                .map(Problem::cause)
                .or(() -> Optional.ofNullable(mobility.barredServers().get(target))
                        .map(cause -> target + " is ruled out by " + cause));
        if (obstacle.isPresent()) {
            throw new ProxmoxApi.Failure(obstacle.get(), GUEST_AT_FAULT, true);
        }
        Map<String, String> form =
                new HashMap<>(Map.of("target", target, guest.isContainer() ? "restart" : "online", "1"));
        if (new DiskRules(guest, facts, rules, choices).needPermission()) {
            form.put("with-local-disks", "1");
        }
        if (facts.carriesConnections() && takesConnections(target)) {
            form.put("with-conntrack-state", "1");
        }
        return form;
    }

    /** A node from before version 9 knows neither the question nor the flag. */
    private boolean takesConnections(String node) throws ProxmoxApi.Failure {
        String path = ProxmoxApi.nodePath(node) + "/capabilities/qemu/migration";
        return api.getIfOffered(path, "not implemented")
                        .path("has-dbus-vmstate")
                        .asInt()
                == 1;
    }

    @Override
    public CompletableFuture<CommandResult> handOver(
            String jobId, String guest, String source, String cluster, String target) {
        return CommandResult.refusal("the Proxmox driver moves no guest to another cluster; give a handover hook");
    }

    @Override
    public CompletableFuture<CommandResult> start(String jobId, String guestId, String server) {
        return startTask(guestId, server, "/status/start", guest -> Map.of());
    }

    @Override
    public boolean startsOnlyStoppedGuests() {
        return true;
    }

    /** For an HA guest a task only queues a request, which the HA manager carries out later, or never. */
    @Override
    public boolean returnsEarly() {
        return true;
    }

    private CompletableFuture<CommandResult> startTask(String guestId, String node, String route, Form form) {
        CompletableFuture<CommandResult> result = new CompletableFuture<>();
        options.threads().execute(() -> {
            boolean sent = false;
            try {
                Guest guest = Guest.in(api.get("/cluster/resources", Map.of("type", "vm"))).stream()
                        .filter(each -> each.id().equals(guestId) && each.node().equals(node))
                        .findFirst()
                        .orElseThrow(() -> new ProxmoxApi.Failure(guestId + " is not on " + node, 0, true));
                Map<String, String> fields = form.of(guest);
                sent = true;
                tasks.put(
                        guestId,
                        new Task(
                                node,
                                api.send("POST", guest.path() + route, fields).asText(),
                                result));
            } catch (ProxmoxApi.Failure e) {
                result.complete(
                        e.refused || !sent
                                ? new CommandResult.Refused(e.text(), e.status == 403 || e.status == GUEST_AT_FAULT)
                                : new CommandResult.TimedOut(e.text()));
            }
        });
        return result;
    }

    @Override
    public CompletableFuture<CommandResult> rejoinMigration(String guestId, String source) {
        CompletableFuture<CommandResult> result = new CompletableFuture<>();
        options.threads().execute(() -> {
            try {
                api.get(ProxmoxApi.nodePath(source) + "/tasks", Map.of("source", "active", "vmid", guestId))
                        .valueStream()
                        .filter(task -> task.path("type").asText().endsWith("migrate"))
                        .findFirst()
                        .ifPresentOrElse(
                                task -> tasks.put(
                                        guestId,
                                        new Task(source, task.path("upid").asText(), result)),
                                () -> result.complete(CommandResult.success()));
            } catch (ProxmoxApi.Failure e) {
                // The outcome shows in where the guest is seen next.
                result.complete(CommandResult.success());
            }
        });
        return result;
    }

    @Override
    public void abortMigration(String guestId, String source) {
        Task task = tasks.remove(guestId);
        if (task == null) {
            return;
        }
        options.threads().execute(() -> {
            try {
                api.send("DELETE", task.path(), Map.of());
            } catch (ProxmoxApi.Failure e) {
                LOG.warn("The migration of {} could not be aborted: {}", guestId, e.text());
            }
        });
    }

    @Override
    public void poll() {
        if (!tasks.isEmpty()) {
            poller.runIfDue(() -> {
                tasks.values().forEach(this::follow);
                tasks.values().removeIf(task -> task.result().isDone());
            });
        }
    }

    private void follow(Task task) {
        try {
            JsonNode status = api.get(task.path() + "/status");
            if (!status.path("status").asText().equals("stopped")) {
                return;
            }
            String exit = status.path("exitstatus").asText();
            if (exit.equals("OK") || exit.startsWith("WARNINGS")) {
                task.result().complete(CommandResult.success());
                return;
            }
            String cause = firstError(task).orElse(exit);
            task.result()
                    .complete(new CommandResult.Failed(
                            Require.oneLine(cause), cause.matches("(?s).*can't (live )?migrate.*")));
        } catch (ProxmoxApi.Failure e) {
            LOG.debug("A task is asked about again: {}", e.text());
        }
    }

    /** A migration's exit status only says that it was aborted. */
    private Optional<String> firstError(Task task) throws ProxmoxApi.Failure {
        return api.get(task.path() + "/log", Map.of("limit", "5000"))
                .valueStream()
                .map(line -> line.path("t").asText())
                .filter(line -> line.contains("ERROR: ") || line.contains("can't migrate"))
                .findFirst()
                .map(line -> line.replaceFirst("^[\\d: -]*(.*ERROR: )?", ""));
    }
}
