package io.lowtide.replay.trace;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A series that is named by Prometheus' labels. Those that say where it runs are no part of its name, since they change when it moves. */
record LabelledSeries(String name, String server) {
    private static final List<String> SERVER_LABELS = List.of("server", "node", "host", "hostname");
    private static final Pattern LEGEND = Pattern.compile("([\\w:]*)\\s*\\{(.*)}");
    private static final Pattern LABEL = Pattern.compile("(\\w+)=\"([^\"]*)\"");

    /** The labels of a legend such as Grafana's {id="qemu/100", node="pve1"}, or none. */
    static Map<String, String> labelsIn(String legend) {
        Map<String, String> labels = new TreeMap<>();
        Matcher braces = LEGEND.matcher(legend);
        if (braces.matches()) {
            LABEL.matcher(braces.group(2)).results().forEach(label -> labels.put(label.group(1), label.group(2)));
        }
        return labels;
    }

    /** Empty unless some labels name a server, and others what runs there.  */
    static Optional<LabelledSeries> of(Map<String, String> labels) {
        Map<String, String> own = new TreeMap<>(labels);
        own.keySet()
                .removeIf(label -> SERVER_LABELS.contains(label)
                        || Set.of("__name__", "job", "instance").contains(label));
        return serverIn(labels)
                .filter(server -> !own.isEmpty())
                .map(server -> new LabelledSeries(String.join("/", own.values()), server));
    }

    /** Without a better label, the address of libvirt's exporter names the server. */
    static Optional<String> serverIn(Map<String, String> labels) {
        return first(labels, SERVER_LABELS)
                .or(() -> Optional.ofNullable(labels.get("instance"))
                        .filter(unused -> labels.containsKey("domain"))
                        .map(address -> address.replaceFirst(":\\d+$", "")));
    }

    /** The value of the first of these labels that is there. */
    static Optional<String> first(Map<String, String> labels, List<String> names) {
        return names.stream()
                .flatMap(name -> Stream.ofNullable(labels.get(name)))
                .findFirst();
    }
}
