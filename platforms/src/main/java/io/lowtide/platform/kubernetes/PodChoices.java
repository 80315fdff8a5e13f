package io.lowtide.platform.kubernetes;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.config.text.InputException;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * What the operator has said about pods.
 *
 * @param evict the entries of the section of that name
 * @param storagePods the pods of stores that Lowtide does not know by itself
 */
record PodChoices(List<Entry> evict, List<PodSelector> storagePods) {
    static final PodChoices NONE = new PodChoices(List.of(), List.of());

    record Entry(PodSelector pods, Set<Allowance> allowed) {
        String yaml() {
            return "{" + pods.yaml() + ", allow: ["
                    + allowed.stream().sorted().map(each -> each.key).collect(Collectors.joining(", ")) + "]}";
        }
    }

    /** Throws {@link InputException}. */
    static PodChoices read(List<JsonNode> evict, List<JsonNode> storagePods) {
        return new PodChoices(
                IntStream.range(0, evict.size())
                        .mapToObj(i -> entry("entry " + (i + 1) + " of --evict", evict.get(i)))
                        .toList(),
                IntStream.range(0, storagePods.size())
                        .mapToObj(i -> PodSelector.read(
                                "entry " + (i + 1) + " of --storage-pods", storagePods.get(i), List.of()))
                        .toList());
    }

    private static Entry entry(String place, JsonNode json) {
        PodSelector pods = PodSelector.read(place, json, List.of("allow"));
        String known = Stream.of(Allowance.values()).map(each -> each.key).collect(Collectors.joining(", "));
        JsonNode allow = json.path("allow");
        Set<Allowance> allowed = (allow.isValueNode() ? Stream.of(allow) : allow.valueStream())
                .map(name -> Stream.of(Allowance.values())
                        .filter(each -> each.key.equalsIgnoreCase(name.asText()))
                        .findFirst()
                        .orElseThrow(() -> new InputException(place + " allows " + InputException.quote(name.asText())
                                + ", which is none of " + known)))
                .collect(Collectors.toSet());
        InputException.require(!allowed.isEmpty(), place + " allows nothing; list under allow some of " + known);
        return new Entry(pods, allowed);
    }

    PodChoices with(List<Entry> more) {
        return new PodChoices(Stream.concat(evict.stream(), more.stream()).toList(), storagePods);
    }

    /** The pod with these choices added to what it says of itself. */
    PodFacts applyTo(PodFacts pod) {
        PodTies ties = pod.ties();
        for (Entry entry : evict) {
            if (entry.pods().matches(pod)) {
                ties = ties.allowing(entry.allowed());
            }
        }
        return pod.with(
                storagePods.stream().anyMatch(store -> store.matches(pod))
                        ? ties.ofStore("a store under storagePods")
                        : ties);
    }
}
