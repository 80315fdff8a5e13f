package io.lowtide.platform.kubernetes;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.config.SettingsFile;
import io.lowtide.config.text.InputException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One entry of the operator's lists of pods. A pod must match all that it gives. */
record PodSelector(
        @Nullable String namespace,
        @Nullable String workload,
        @Nullable String ownerKind,
        Map<String, String> labels) {
    private static final List<String> KEYS = List.of("namespace", "workload", "ownerKind", "labels");

    /** Throws {@link InputException}, whose message starts with the place. The caller reads the other keys. */
    static PodSelector read(String place, JsonNode entry, List<String> otherKeys) {
        List<String> keys = Stream.concat(KEYS.stream(), otherKeys.stream()).toList();
        InputException.require(entry.isObject(), place + " must hold keys and values, as in {namespace: shop}");
        entry.properties()
                .forEach(field -> InputException.require(
                        keys.contains(field.getKey()),
                        place + " has the unknown key " + InputException.quote(field.getKey()) + "; the keys are "
                                + String.join(", ", keys)));
        InputException.require(
                !entry.has("labels") || entry.get("labels").isObject(),
                place + " must give its labels as in {app: shop}");
        Map<String, String> labels = new TreeMap<>();
        entry.path("labels")
                .properties()
                .forEach(label ->
                        labels.put(label.getKey(), requireNonNull(text(place, entry.get("labels"), label.getKey()))));
        PodSelector selector = new PodSelector(
                text(place, entry, "namespace"),
                text(place, entry, "workload"),
                text(place, entry, "ownerKind"),
                labels);
        // Left out by mistake, the selector would take in the whole cluster.
        InputException.require(
                !selector.equals(new PodSelector(null, null, null, Map.of())),
                place + " selects no pods; give one of " + String.join(", ", KEYS) + ", or namespace: '*' for all");
        return selector;
    }

    private static @Nullable String text(String place, JsonNode object, String key) {
        JsonNode value = object.get(key);
        InputException.require(
                value == null
                        || (value.isValueNode()
                                && !value.isNull()
                                && !value.asText().isBlank()),
                place + " must give one value for " + InputException.quote(key));
        return value == null ? null : value.asText();
    }

    boolean matches(PodFacts pod) {
        return (namespace == null || namespace.equals("*") || namespace.equals(pod.namespace()))
                && (workload == null || workload.equals(pod.workload()))
                && (ownerKind == null || ownerKind.equalsIgnoreCase(pod.ownerKind()))
                && Selectors.hasAll(pod.labels(), labels);
    }

    /** Its keys and values as YAML on one line, without the braces around them. */
    String yaml() {
        Map<String, @Nullable String> given = new LinkedHashMap<>();
        given.put("namespace", namespace);
        given.put("ownerKind", ownerKind);
        given.put("workload", workload);
        return Stream.concat(
                        pairs(given),
                        labels.isEmpty()
                                ? Stream.empty()
                                : Stream.of(pairs(labels).collect(Collectors.joining(", ", "labels: {", "}"))))
                .collect(Collectors.joining(", "));
    }

    private static Stream<String> pairs(Map<String, ? extends @Nullable String> values) {
        return values.entrySet().stream()
                .filter(entry -> entry.getValue() != null)
                .map(entry -> SettingsFile.quoted(entry.getKey()) + ": "
                        + SettingsFile.quoted(String.valueOf(entry.getValue())));
    }
}
