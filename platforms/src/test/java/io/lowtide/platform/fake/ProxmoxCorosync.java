package io.lowtide.platform.fake;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** The fake's membership and votes. Written from ClusterConfig.pm, Report.pm and the output of the real corosync. */
public final class ProxmoxCorosync {
    private final ProxmoxHardware hardware;
    private final ProxmoxConfig config;
    private int reports;

    ProxmoxCorosync(ProxmoxHardware hardware, ProxmoxConfig config, ProxmoxRoutes routes) {
        this.hardware = hardware;
        this.config = config;
        routes.add("GET /cluster/status", "Sys.Audit", call -> members(call.wayIn()));
        routes.add(
                "GET /cluster/config/nodes",
                "Sys.Audit",
                call -> hardware.nodes().stream()
                        .map(node -> Map.of("node", node.name(), "quorum_votes", String.valueOf(votes(node.name()))))
                        .toList());
        routes.add("GET /cluster/config/qdevice", "Sys.Audit", call -> device(call.wayIn()));
        routes.addProxied("GET /nodes/{node}/report", "Sys.Audit", call -> {
            reports++;
            ProxmoxRoutes.require(!config.slowReports.contains(call.node()), 596, "Connection timed out");
            return report(status(call.node()), configuration());
        });
    }

    /** How many system reports have been asked for. */
    public int reports() {
        return reports;
    }

    private Object members(String wayIn) {
        // Each change of the configuration raises its version.
        int version = 1 + Math.floorMod(Objects.hash(config.qdevice, config.quorumOptions, config.votes), 1000);
        List<Object> members = new ArrayList<>(List.of(
                Map.of("type", "cluster", "name", "fake", "version", version, "quorate", quorate(wayIn) ? 1 : 0)));
        hardware.nodes()
                .forEach(node -> members.add(Map.of(
                        "type",
                        "node",
                        "name",
                        node.name(),
                        "online",
                        node.up() ? 1 : 0,
                        "local",
                        node.name().equals(wayIn) ? 1 : 0,
                        "ip",
                        "2001:db8::" + members.size())));
        return members;
    }

    private List<String> up() {
        return hardware.nodes().stream()
                .filter(ProxmoxHardware.Node::up)
                .map(ProxmoxHardware.Node::name)
                .toList();
    }

    boolean quorate(String node) {
        return quorate(node, up(), true);
    }

    /** As one node would see it if only these were up. Nodes that are off still count among the votes, and so does the device. */
    public boolean quorate(String node, List<String> up, boolean deviceUp) {
        return 2 * (up.stream().mapToInt(this::votes).sum() + (deviceUp && getsDevice(node, up) ? deviceVotes() : 0))
                > expected();
    }

    private boolean getsDevice(String node, List<String> up) {
        return hasDaemon(node)
                && !config.qdeviceUnreachable
                && (config.qdevice.equals("lms")
                        || 2 * up.size() >= hardware.nodes().size());
    }

    private boolean hasDaemon(String node) {
        return !config.qdevice.isEmpty() && !config.qdeviceDaemonDown.contains(node);
    }

    private int deviceVotes() {
        return config.qdevice.isEmpty()
                ? 0
                : config.qdevice.equals("lms") ? hardware.nodes().size() - 1 : 1;
    }

    private int expected() {
        return hardware.nodes().stream().mapToInt(node -> votes(node.name())).sum() + deviceVotes();
    }

    private int votes(String node) {
        return config.votes.getOrDefault(node, 1);
    }

    /** A daemon that is down looks like no device at all. */
    private Object device(String node) {
        return hasDaemon(node)
                ? Map.of(
                        "Algorithm", config.qdevice.equals("lms") ? "LMS" : "Fifty-Fifty split",
                        "State", config.qdeviceUnreachable ? "Connect failed" : "Connected",
                        "Last poll call", "2026-03-14T10:00:00" + (getsDevice(node, up()) ? " (cast vote)" : ""))
                : Map.of();
    }

    private String status(String asked) {
        StringBuilder text = new StringBuilder("Expected votes:   " + expected() + "\n\n");
        List<String> up = up();
        for (String node : up) {
            String flags = hasDaemon(node) ? getsDevice(node, up) ? "A,V,NMW" : "A,NV,NMW" : "NR";
            text.append("0x%08x %10d %s %s\n"
                    .formatted(up.indexOf(node) + 1, votes(node), hasDaemon(asked) ? "   " + flags : "", node));
        }
        return text + (hasDaemon(asked) ? "0x00000000 %10d            Qdevice\n".formatted(deviceVotes()) : "");
    }

    private String configuration() {
        return "quorum {\n"
                + (config.qdevice.isEmpty()
                        ? ""
                        : "  device {\n    model: net\n    net {\n      algorithm: %s\n      host: 192.0.2.250\n      tls: on\n    }\n%s  }\n"
                                .formatted(config.qdevice, config.qdevice.equals("lms") ? "" : "    votes: 1\n"))
                + "  provider: corosync_votequorum\n  " + config.quorumOptions + "\n}\n\ntotem {\n  version: 2\n}\n";
    }

    /** A system report around the output of 'pvecm status' and corosync.conf. A guest's notes in it look like more of that. */
    public static String report(String status, String configuration) {
        return """

                ==== info about virtual guests ====

                # cat /etc/pve/qemu-server/100.conf
                # pvecm status
                #Expected votes:   1
                cores: 4

                ==== info about cluster ====

                # pvecm status
                %s
                # cat /etc/pve/corosync.conf 2>/dev/null
                %s
                # ha-manager status
                quorum OK

                ==== info about jobs ====
                """.formatted(status, configuration);
    }
}
