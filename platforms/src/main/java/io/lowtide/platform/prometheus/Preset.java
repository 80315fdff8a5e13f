package io.lowtide.platform.prometheus;

import java.util.Arrays;
import java.util.Map;
import java.util.Optional;

/** PromQL for the usual exporters. {@code $window} stands for the span of a rate. */
public enum Preset {
    LIBVIRT("libvirt_domain_info_cpu_time_seconds_total"),
    PROXMOX("pve_cpu_usage_ratio"),
    CADVISOR("container_cpu_usage_seconds_total");

    private final String telltale;

    Preset(String telltale) {
        this.telltale = telltale;
    }

    /** The first whose exporter Prometheus knows. */
    public static Optional<Preset> detect(Prometheus prometheus) {
        long nowMs = prometheus.nowMs();
        return Arrays.stream(values())
                .filter(preset -> !prometheus
                        .instant("count(" + preset.telltale + ")", nowMs)
                        .isEmpty())
                .findFirst();
    }

    public Map<Query, String> queries() {
        return switch (this) {
            case LIBVIRT ->
                Map.of(
                        Query.APP_CPU,
                        domains("rate(" + telltale + "[$window])"),
                        Query.APP_CORES,
                        domains("libvirt_domain_info_virtual_cpus"),
                        Query.APP_MEMORY,
                        domains("libvirt_domain_info_maximum_memory_bytes"),
                        Query.SERVER_UP,
                        "min by (server) (" + byTarget(fresh("libvirt_up")) + ")",
                        Query.SERVER_CORES,
                        "max by (server) (" + byTarget("count by (instance) (node_cpu_seconds_total{mode=\"idle\"})")
                                + ")",
                        Query.SERVER_MEMORY,
                        "max by (server) (" + byTarget("node_memory_MemTotal_bytes") + ")");
            case PROXMOX ->
                Map.of(
                        Query.APP_CPU,
                                guests(
                                        "max by (id) (avg_over_time(pve_cpu_usage_ratio[$window])) * max by (id) (pve_cpu_usage_limit)"),
                        Query.APP_CORES, guests("max by (id) (pve_cpu_usage_limit)"),
                        Query.APP_MEMORY, guests("max by (id) (pve_memory_size_bytes)"),
                        Query.SERVER_UP, nodes(fresh("pve_up{id=~\"node/.+\"}")),
                        Query.SERVER_CORES, nodes("pve_cpu_usage_limit{id=~\"node/.+\"}"),
                        Query.SERVER_MEMORY, nodes("pve_memory_size_bytes{id=~\"node/.+\"}"));
            case CADVISOR ->
                Map.of(
                        Query.APP_CPU, containers("rate(" + telltale + "{image!=\"\",container!=\"POD\"}[$window])"),
                        Query.APP_MEMORY,
                                containers("container_memory_working_set_bytes{image!=\"\",container!=\"POD\"}"),
                        Query.SERVER_UP, "max by (server) (" + byNode(fresh("machine_cpu_cores")) + ")",
                        Query.SERVER_CORES, "max by (server) (" + byNode("machine_cpu_cores") + ")",
                        Query.SERVER_MEMORY, "max by (server) (" + byNode("machine_memory_bytes") + ")");
        };
    }

    /** Prometheus may serve a series' last value for minutes after its scrapes have stopped. */
    private static String fresh(String selector) {
        return selector + " and (time() - timestamp(" + selector + ") < $windowSeconds)";
    }

    private static String relabel(String expression, String to, String from, String pattern) {
        return "label_replace(" + expression + ", \"" + to + "\", \"$1\", \"" + from + "\", `" + pattern + "`)";
    }

    private static String byTarget(String expression) {
        return relabel(expression, "server", "instance", "(.+?)(?::\\d+)?");
    }

    private static String byNode(String expression) {
        return relabel(byTarget(expression), "server", "node", "(.+)");
    }

    /** State 5 is libvirt's "shut off". */
    private static String domains(String expression) {
        return "max by (server, app) ("
                + relabel(
                        byTarget(expression
                                + " unless on (instance, domain) ({__name__=~\"libvirt_domain_info_v?state\"} == 5)"),
                        "app",
                        "domain",
                        "(.+)")
                + ")";
    }

    /** The number of a guest is its name, as Proxmox's commands take it. */
    private static String guests(String expression) {
        String placed = "(" + expression
                + ") * on (id) group_right () max by (id, node) (pve_guest_info) unless on (id) (pve_up == 0)";
        return "max by (server, app) (" + relabel(relabel(placed, "server", "node", "(.+)"), "app", "id", "\\w+/(.+)")
                + ")";
    }

    private static String nodes(String expression) {
        return "max by (server) (" + relabel(expression, "server", "id", "node/(.+)") + ")";
    }

    /** A pod is one application, and so is a container outside any pod. */
    private static String containers(String expression) {
        String joined = "label_join(" + byNode(expression) + ", \"lowtide_pod\", \"/\", \"namespace\", \"pod\")";
        return "sum by (server, app) ("
                + relabel(relabel(joined, "app", "name", "(.+)"), "app", "lowtide_pod", "(.+/.+)") + ")";
    }
}
