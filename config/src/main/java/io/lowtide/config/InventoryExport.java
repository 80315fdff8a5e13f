package io.lowtide.config;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.avro.AppLoad;
import io.lowtide.avro.AppTraits;
import io.lowtide.avro.PlacementRules;
import io.lowtide.avro.ServerProfile;
import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Json;
import io.lowtide.config.text.Source;
import io.lowtide.config.text.Sources;
import io.lowtide.config.text.Workbook;
import io.lowtide.event.EventCheck;
import io.lowtide.event.InvalidEventException;
import io.lowtide.event.Require;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A cluster as another tool has described it.
 *
 * @param servers those whose size is known
 * @param apps the guests that run, with the CPU and memory that they used at that moment if the export has those
 * @param placement by guest, its server
 * @param clusters by server, its cluster, where the export names one
 * @param namesakes by a name that several guests have, the names that they are given
 * @param keepAwakeReasons by server, also for one whose size is not known
 */
public record InventoryExport(
        String format,
        List<ServerProfile> servers,
        List<AppLoad> apps,
        Map<String, String> placement,
        Map<String, String> clusters,
        Map<String, List<String>> namesakes,
        Map<String, String> keepAwakeReasons) {
    private static final Pattern PROXMOX_ENTRY =
            Pattern.compile("\"id\"\\s*:\\s*\"(qemu|lxc|node|storage|sdn|network|/pool)/");
    private static final double MIB = 1 << 20;

    /** Empty if the path is from none of RVTools, Live Optics and Proxmox's {@code /cluster/resources}. Throws {@link InputException}. */
    public static Optional<InventoryExport> read(Path path, double coreMhz, Consumer<String> notes) {
        if (Sources.isArchive(path)) {
            return Optional.empty();
        }
        if (Files.isRegularFile(path) && !Workbook.is(path) && isProxmox(Source.of(path))) {
            return Optional.of(proxmox(Source.of(path), coreMhz, notes));
        }
        return VSphereExport.read(path, coreMhz, notes);
    }

    /** Whether its CPU figures are means over a time, and not those of one moment. */
    public boolean averaged() {
        return format.equals(VSphereTool.LIVE_OPTICS.format());
    }

    /** Adds what only the export knows to servers that the user has listed. */
    public List<ServerProfile> complete(List<ServerProfile> listed) {
        Map<String, ServerProfile> exported = new HashMap<>();
        servers.forEach(server -> exported.put(server.getServerId(), server));
        for (ServerProfile server : listed) {
            ServerProfile known = exported.get(server.getServerId());
            server.setKeepAwakeReason(keepAwakeReasons.get(server.getServerId()));
            if (known != null) {
                server.setLargestAppMhz(known.getLargestAppMhz());
                server.setLabels(Stream.concat(server.getLabels().stream(), known.getLabels().stream())
                        .toList());
            }
        }
        return listed;
    }

    /** Whether a file of a trace's folder is an export, and so no part of the trace. */
    public static boolean is(Source source) {
        return isProxmox(source) || VSphereExport.isTab(source);
    }

    private static boolean isProxmox(Source source) {
        String head = source.head(4096);
        return PROXMOX_ENTRY.matcher(head).find() && !head.matches("(?s).*\"(time|timestamp|metric)\"\\s*:.*");
    }

    private static InventoryExport proxmox(Source source, double coreMhz, Consumer<String> notes) {
        InventoryExport export = new InventoryExport(
                "proxmox-resources",
                new ArrayList<>(),
                new ArrayList<>(),
                new TreeMap<>(),
                Map.of(),
                Map.of(),
                Map.of());
        Json.read(source, parser -> {
            JsonNode whole = Json.tree(parser);
            for (JsonNode entry : whole.has("data") ? whole.path("data") : whole) {
                try {
                    export.addProxmox(entry, coreMhz);
                } catch (InvalidEventException e) {
                    throw new InputException(
                            source.place(),
                            InputException.quote(entry.path("id").asText()) + ": " + e.getMessage());
                }
            }
        });
        notes.accept("Took each CPU in " + source.place() + " for " + Math.round(coreMhz) + " MHz (--core-mhz)."
                + " It does not show quorum, Ceph or HA rules, which 'lowtide replay --proxmox' finds.");
        return export;
    }

    private void addProxmox(JsonNode entry, double coreMhz) {
        String type = entry.path("type").asText();
        double cpuMhz = entry.path("maxcpu").asDouble() * coreMhz;
        double memoryMib = entry.path("maxmem").asDouble() / MIB;
        if (type.equals("node") && cpuMhz > 0) {
            addServer(
                    entry.path("node").asText(),
                    cpuMhz,
                    memoryMib,
                    entry.path("status").asText().equals("online"));
        } else if ((type.equals("qemu") || type.equals("lxc"))
                && entry.path("template").asInt() == 0
                && !entry.path("status").asText().equals("stopped")) {
            // A container moves only by a restart.
            boolean pinned = type.equals("lxc") || entry.path("tags").asText().contains("lowtide-pin");
            AppTraits traits =
                    new AppTraits(null, null, null, new PlacementRules(true, null, List.of(), List.of()), null);
            addApp(
                    new AppLoad(entry.path("vmid").asText(), null, cpuMhz, memoryMib, pinned ? traits : null),
                    entry.path("node").asText());
        }
    }

    /** Throws {@link InvalidEventException}. */
    ServerProfile addServer(String id, double cpuMhz, double memoryMib, boolean on) {
        ServerProfile profile = Profiles.assumed(id, cpuMhz, memoryMib > 0 ? memoryMib : null);
        profile.setPoweredOn(on);
        EventCheck.profile(profile);
        Require.that(servers.stream().noneMatch(other -> other.getServerId().equals(id)), "the server is listed twice");
        servers.add(profile);
        return profile;
    }

    /** Throws {@link InvalidEventException}. */
    void addApp(AppLoad app, String server) {
        EventCheck.app(app.getAppId(), app.getSizeMhz(), app.getMemoryMib(), app.getTraits());
        Require.name("its host", server);
        Require.that(
                placement.put(app.getAppId(), server) == null,
                "another running guest has the same name; rename or remove one");
        apps.add(app);
    }
}
