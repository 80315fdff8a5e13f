package io.lowtide.platform.prometheus;

import java.util.Arrays;
import java.util.EnumMap;
import java.util.Map;
import java.util.Optional;

/** PromQL for the usual exporters. {@code $window} stands for the span of a rate. */
public enum Preset {
    LIBVIRT("libvirt_domain_info_cpu_time_seconds_total"),
    PROXMOX("pve_cpu_usage_ratio"),
    CADVISOR("container_cpu_usage_seconds_total");

    // In libvirt, state 3 is paused and state 5 is shut off.
    private static final String PAUSED_DOMAINS = "({__name__=~\"libvirt_domain_info_v?state\"} == 3)";
    private static final String STOPPED_DOMAINS = "({__name__=~\"libvirt_domain_info_v?state\"} == 5)";

    /** A metric that only this exporter has. */
    private final String markerMetric;

    Preset(String markerMetric) {
        this.markerMetric = markerMetric;
    }

    /** The first whose exporter Prometheus knows. */
    public static Optional<Preset> detect(Prometheus prometheus) {
        long nowMs = prometheus.nowMs();
        return Arrays.stream(values())
                .filter(preset -> !prometheus
                        .instant("count(" + preset.markerMetric + ")", nowMs)
                        .isEmpty())
                .findFirst();
    }

    public Map<Query, String> queries() {
        return switch (this) {
            case LIBVIRT -> libvirt();
            case PROXMOX -> proxmox();
            case CADVISOR -> cadvisor();
        };
    }

    private Map<Query, String> libvirt() {
        Map<Query, String> queries = new EnumMap<>(Query.class);
        queries.put(Query.APP_CPU, activeDomains("rate(" + markerMetric + "[$window])"));
        queries.put(
                Query.APP_WAIT,
                activeDomains("sum by (instance, domain) (rate(libvirt_domain_vcpu_delay_seconds_total[$window]))"));
        queries.put(Query.APP_CORES, activeDomains("libvirt_domain_info_virtual_cpus"));
        queries.put(Query.APP_MEMORY, activeDomains("libvirt_domain_info_maximum_memory_bytes"));
        queries.put(Query.APP_MEMORY_USED, activeDomains("libvirt_domain_memory_stats_rss_bytes"));
        queries.put(Query.APP_PAUSED, domains(PAUSED_DOMAINS));
        queries.put(
                Query.APP_STOPPED,
                domains("(libvirt_domain_info_maximum_memory_bytes and on (instance, domain) " + STOPPED_DOMAINS
                        + ") or on (instance, domain) (0 * " + STOPPED_DOMAINS + ")"));
        queries.put(Query.SERVER_UP, "min by (server) (" + byTarget(fresh("libvirt_up")) + ")");
        queries.put(Query.SERVER_APPS, servers("libvirt_domains"));
        // An exporter that counts its domains leaves the count out when it could not list them, and is up all the same.
        queries.put(
                Query.SERVER_DOUBT,
                servers(
                        "(libvirt_up unless on (instance) (libvirt_domains or libvirt_domain_info_virtual_cpus)) and on () count_over_time(libvirt_domains[1d])"));
        queries.put(
                Query.SERVER_CPU,
                servers("sum by (instance) (rate(node_cpu_seconds_total{mode!~\"idle|iowait|steal\"}[$window]))"));
        queries.put(Query.SERVER_CORES, servers("count by (instance) (node_cpu_seconds_total{mode=\"idle\"})"));
        queries.put(Query.SERVER_MEMORY, servers("node_memory_MemTotal_bytes"));
        queries.put(Query.SERVER_MEMORY_FREE, servers("node_memory_MemAvailable_bytes"));
        queries.put(Query.SERVER_DOWN, servers(downTargets("libvirt_up")));
        queries.put(Query.SERVER_IDENTITY, byTarget("node_dmi_info"));
        return queries;
    }

    private static Map<Query, String> proxmox() {
        String used = "max by (id) (avg_over_time(pve_cpu_usage_ratio[$window])) * max by (id) (pve_cpu_usage_limit)";
        String upNodes = "pve_up{id=~\"node/.+\"}";
        Map<Query, String> queries = new EnumMap<>(Query.class);
        queries.put(Query.APP_CPU, guests(used, "unless"));
        queries.put(Query.APP_CORES, guests("max by (id) (pve_cpu_usage_limit)", "unless"));
        queries.put(Query.APP_MEMORY, guests("max by (id) (pve_memory_size_bytes)", "unless"));
        queries.put(Query.APP_MEMORY_USED, guests("max by (id) (pve_memory_usage_bytes)", "unless"));
        queries.put(
                Query.APP_STOPPED, guests("max by (id) (pve_memory_size_bytes) or max by (id) (0 * pve_up)", "and"));
        queries.put(Query.SERVER_UP, nodes(fresh(upNodes)));
        // When a node's statistics stall, its guests show as down while they run on, and the node loses this series.
        queries.put(Query.SERVER_DOUBT, nodes(upNodes + " unless on (id) pve_cpu_usage_ratio"));
        queries.put(Query.SERVER_CPU, nodes("(" + used + ") and on (id) " + upNodes));
        queries.put(Query.SERVER_CORES, nodes("pve_cpu_usage_limit{id=~\"node/.+\"}"));
        queries.put(Query.SERVER_MEMORY, nodes("pve_memory_size_bytes{id=~\"node/.+\"}"));
        queries.put(
                Query.SERVER_MEMORY_FREE, nodes("(pve_memory_size_bytes{id=~\"node/.+\"} - pve_memory_usage_bytes)"));
        return queries;
    }

    private Map<Query, String> cadvisor() {
        String real = "{image!=\"\",container!=\"POD\"}";
        String memory = containers("container_memory_working_set_bytes" + real);
        Map<Query, String> queries = new EnumMap<>(Query.class);
        queries.put(Query.APP_CPU, containers("rate(" + markerMetric + real + "[$window])"));
        queries.put(
                Query.APP_WAIT, containers("rate(container_pressure_cpu_waiting_seconds_total" + real + "[$window])"));
        queries.put(Query.APP_MEMORY, memory);
        queries.put(Query.APP_MEMORY_USED, memory);
        // Standalone cAdvisor renews the timestamps of its machine series only every five minutes.
        String cores = "last_over_time(machine_cpu_cores[15m])";
        queries.put(
                Query.SERVER_UP,
                serversByNode("(" + cores + " and on (job, instance) ((" + fresh("up") + ") == 1)) or ("
                        + fresh("machine_cpu_cores") + ")"));
        // Containers often end together, and leave no series behind. So a list is believed unless it is empty.
        queries.put(Query.SERVER_APPS, "0 * count by (server) (" + memory + ")");
        queries.put(Query.SERVER_CPU, serversByNode("rate(" + markerMetric + "{id=\"/\"}[$window])"));
        queries.put(Query.SERVER_CORES, serversByNode(cores));
        queries.put(Query.SERVER_MEMORY, serversByNode("last_over_time(machine_memory_bytes[15m])"));
        queries.put(
                Query.SERVER_MEMORY_FREE,
                queries.get(Query.SERVER_MEMORY) + " - "
                        + serversByNode("container_memory_working_set_bytes{id=\"/\"}"));
        // The series of a kubelet name its node, and those of its failed scrapes may not.
        queries.put(
                Query.SERVER_DOWN,
                serversByNode("last_over_time(machine_cpu_cores[7d]) and on (job, instance) (up == 0)"));
        return queries;
    }

    /** The failing targets that once had the exporter's metric, or never answered and are scraped like targets that have it. */
    private static String downTargets(String metric) {
        String pattern = ".*:(\\d+)";
        return "((up == 0) and on (job, instance) last_over_time(" + metric + "[7d])) or ("
                + relabel("(up == 0) and (max_over_time(up[7d]) == 0)", "port", "instance", pattern)
                + " and on (job, port) " + relabel(metric, "port", "instance", pattern) + ")";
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

    private static String servers(String expression) {
        return "max by (server) (" + byTarget(expression) + ")";
    }

    private static String serversByNode(String expression) {
        return "max by (server) (" + byNode(expression) + ")";
    }

    private static String domains(String expression) {
        return "max by (server, app) (" + relabel(byTarget(expression), "app", "domain", "(.+)") + ")";
    }

    private static String activeDomains(String expression) {
        return domains(expression + " unless on (instance, domain) " + STOPPED_DOMAINS);
    }

    /** The number of a guest is its name, as Proxmox's commands take it. "and" keeps those that are down, "unless" the rest. */
    private static String guests(String expression, String operator) {
        String placed = "(" + expression + ") * on (id) group_right () max by (id, node) (pve_guest_info) " + operator
                + " on (id) (pve_up == 0)";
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
