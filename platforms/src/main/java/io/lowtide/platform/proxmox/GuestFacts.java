package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import io.lowtide.event.Require;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Remedy;
import io.lowtide.platform.Unknowns;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What Proxmox tells only of one guest at a time.
 *
 * @param tie what holds it on its node, whatever the operator allows
 * @param localVolumes those on its node's own storage
 * @param storages all that it has a volume or a snippet on, shared or not
 * @param hostCpu it sees its node's own CPU, which Proxmox's check ignores
 * @param carriesConnections its node can hand over the firewall's connection tracking
 */
record GuestFacts(
        @Nullable Problem tie,
        Map<String, String> barredNodes,
        List<Volume> localVolumes,
        Set<String> storages,
        Set<String> bridges,
        boolean hasSnapshots,
        boolean hostCpu,
        boolean carriesConnections) {
    private static final Pattern HOST_CPU = Pattern.compile("(.*,)?(cputype=)?(host|max)(,.*)?");
    private static final Pattern DEVICE_KEY = Pattern.compile("(hostpci|usb|parallel|serial|virtiofs|dev)\\d+|ivshmem");
    private static final Pattern BRIDGE = Pattern.compile("(?:^|,)bridge=([^,]+)");
    private static final Problem DEVICE = new Problem("it uses a device of its node", Remedy.DETACH_DEVICE);

    static GuestFacts tied(Problem tie) {
        return new GuestFacts(tie, Map.of(), List.of(), Set.of(), Set.of(), false, false, false);
    }

    static GuestFacts read(ProxmoxApi api, Guest guest, ClusterRules rules, Unknowns unknowns)
            throws ProxmoxApi.Failure {
        JsonNode config = api.get(guest.path() + "/config", Map.of("current", "1"));
        // Proxmox's own check needs VM.Migrate, and for a container it looks at neither disks nor devices.
        JsonNode check = !guest.isContainer() && rules.rights().everywhere("/vms", "VM.Migrate")
                ? api.get(guest.path() + "/migrate")
                : MissingNode.getInstance();
        if (usesDevice(config)
                || !check.path("local_resources").isEmpty()
                || !check.path("mapped-resources").isEmpty()) {
            return tied(DEVICE);
        }
        List<Volume> volumes = Volume.in(config);
        List<String> snippets = Stream.of("hookscript", "cicustom")
                .flatMap(option -> Stream.of(config.path(option).asText().split(",", -1)))
                .map(entry -> entry.replaceFirst("^\\w+=", ""))
                .filter(id -> !id.isEmpty())
                .toList();
        Set<String> storages = Stream.concat(
                        volumes.stream().filter(Volume::managed).map(Volume::id), snippets.stream())
                .map(id -> id.split(":", 2)[0])
                .collect(Collectors.toCollection(TreeSet::new));
        Optional<Problem> doubt = unknowns.in("its configuration", ProxmoxSchema.GUEST.unknownIn(config))
                .or(() -> unknowns.in("Proxmox's check of its move", ProxmoxSchema.PRECONDITION.unknownIn(check)))
                .or(() -> storages.stream()
                        .flatMap(name -> rules.storages().unknownIn(name).stream())
                        .findFirst())
                .or(() -> localSnippet(snippets, rules.storages(), unknowns));
        if (doubt.isPresent()) {
            return tied(doubt.get());
        }
        Set<String> unlisted = new TreeSet<>(check.path("local_disks").findValuesAsText("volid"));
        List<Volume> local = new ArrayList<>();
        for (Volume volume : volumes) {
            if (volume.isMarkedShared()) {
                continue;
            }
            Optional<Boolean> shared = !volume.managed()
                    ? Optional.of(false)
                    : check.isMissingNode()
                            ? rules.storages().isShared(volume.storage())
                            : Optional.of(!unlisted.contains(volume.id()));
            if (shared.isEmpty()) {
                return tied(new Problem(
                        Require.oneLine("the token cannot see whether the storage " + volume.storage() + " is shared"),
                        Rights.GRANT_STORAGE_RIGHT));
            }
            if (!shared.get()) {
                Optional<Problem> tie = tieBy(volume);
                if (tie.isPresent()) {
                    return tied(tie.get());
                }
                local.add(volume.isUnused() ? sized(api, guest, volume, rules.storages()) : volume);
            }
        }
        // A volume that Proxmox's check lists and the configuration does not belongs to a snapshot.
        local.forEach(volume -> unlisted.remove(volume.id()));
        unlisted.forEach(id -> local.add(new Volume("snapshot", id, 0, List.of())));
        return new GuestFacts(
                null,
                barredBy(check),
                List.copyOf(local),
                storages,
                bridges(config),
                config.has("parent") || !unlisted.isEmpty(),
                HOST_CPU.matcher(config.path("cpu").asText()).matches(),
                check.path("has-dbus-vmstate").asInt() == 1);
    }

    /**
     * A guest does not start without its hook script and its files for cloud-init. Only a token that may change a storage
     * sees such snippets in it.
     */
    private static Optional<Problem> localSnippet(List<String> snippets, Storages storages, Unknowns unknowns) {
        List<String> local = snippets.stream()
                .filter(id -> !storages.isShared(id.split(":", 2)[0]).orElse(false) && !unknowns.accepts(id))
                .toList();
        return local.stream()
                .findFirst()
                .map(id -> new Problem(
                        Require.oneLine("the token cannot see whether other nodes have its snippet " + id),
                        new Remedy(
                                "Put that file on shared storage or, if every node has it, list it under --accept-unknown",
                                "A guest cannot start on a node without it")));
    }

    private static Set<String> bridges(JsonNode config) {
        return config.properties().stream()
                .filter(option -> option.getKey().matches("net\\d+"))
                .flatMap(card -> BRIDGE.matcher(card.getValue().asText()).results())
                .map(found -> found.group(1))
                .collect(Collectors.toCollection(TreeSet::new));
    }

    /** A container's raw lxc options are the older way to give it a device. */
    private static boolean usesDevice(JsonNode config) {
        return config.properties().stream()
                        .anyMatch(option -> DEVICE_KEY.matcher(option.getKey()).matches()
                                && !option.getValue().asText().matches("(?i)(host=)?spice(,.*)?|socket"))
                || config.path("lxc")
                        .valueStream()
                        .anyMatch(raw -> raw.path(0).asText().matches(".*(mount\\.entry|devices\\.allow)"));
    }

    private static Optional<Problem> tieBy(Volume local) {
        if (!local.managed()) {
            return Optional.of(
                    new Problem(Require.oneLine("it uses " + local.id() + " of its node"), Remedy.DETACH_DEVICE));
        }
        if (local.isImage()) {
            return Optional.of(new Problem(
                    Require.oneLine("its drive holds " + local.id() + ", from its node's own storage"),
                    "Eject it, or put it on shared storage"));
        }
        return local.isLinkedClone()
                ? Optional.of(new Problem(
                        Require.oneLine("its disk " + local.id() + " is a linked clone on its node's own storage"),
                        "Put the disk on shared storage"))
                : Optional.empty();
    }

    /** The configuration has no size for an unused disk, and a move copies it all the same. */
    private static Volume sized(ProxmoxApi api, Guest guest, Volume unused, Storages storages)
            throws ProxmoxApi.Failure {
        if (storages.isShared(unused.storage()).isEmpty()) {
            return unused;
        }
        double bytes = api.get(
                        ProxmoxApi.nodePath(guest.node()) + "/storage/" + ProxmoxApi.encode(unused.storage())
                                + "/content",
                        Map.of("vmid", guest.id()))
                .valueStream()
                .filter(content -> content.path("volid").asText().equals(unused.id()))
                .mapToDouble(content -> content.path("size").asDouble())
                .sum();
        return new Volume(unused.key(), unused.id(), bytes / (1 << 20), unused.options());
    }

    /** Any cause bars a node except HA's rules, which are read more often, and whose conflicts change as guests move. */
    private static Map<String, String> barredBy(JsonNode check) {
        Map<String, String> barred = new TreeMap<>();
        for (Map.Entry<String, JsonNode> node : check.path("not_allowed_nodes").properties()) {
            for (Map.Entry<String, JsonNode> cause : node.getValue().properties()) {
                if (cause.getKey().startsWith("unavailable")) {
                    barred.put(node.getKey(), "a storage or device that is missing");
                } else if (!cause.getKey().equals("blocking-ha-resources")
                        || !List.of("node-affinity", "resource-affinity")
                                .containsAll(cause.getValue().findValuesAsText("cause"))) {
                    barred.putIfAbsent(node.getKey(), Require.oneLine("Proxmox's own check, for " + cause.getKey()));
                }
            }
        }
        return barred;
    }
}
