package io.lowtide.platform;

import io.lowtide.event.Require;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a platform demands of one server, off or on.
 *
 * @param quorums the groups that it is in, by name
 * @param freeStorageMib by name, how much more each of its own storages can take, where that is known
 * @param allocatable what it has for guests, or null if the platform keeps no such account
 * @param domain its rack, room or site, or null if the platform names none
 */
public record HostRules(
        List<Duty> duties,
        Map<String, Quorum> quorums,
        Map<String, Double> freeStorageMib,
        @Nullable Allocatable allocatable,
        @Nullable String domain) {
    public static final HostRules NONE = new HostRules(List.of(), Map.of(), Map.of(), null, null);

    /**
     * How many members of a group must stay awake, and what would lower that.
     *
     * @param bareMinimum the minimum without a spare member, which is enough while one is restarted
     */
    public record Quorum(int minAwake, int bareMinimum, Remedy remedy) {}

    /** What is left once the server's own needs are taken off. The resources are those that guests claim, by name. */
    public record Allocatable(double cores, double memoryMib, Map<String, Double> resources) {}

    /** The first duty that forbids its shutdown now. */
    public Optional<Problem> firstDuty() {
        return duties.stream().findFirst().map(Duty::problem);
    }

    /** The cause of the first duty whose term is chosen, short enough for an event. */
    public Optional<String> cause(Predicate<Duty.Term> chosen) {
        return duties.stream()
                .filter(duty -> chosen.test(duty.term()))
                .findFirst()
                .map(duty -> Require.oneLine(duty.problem().cause()));
    }

    public Map<String, Integer> minAwakeByQuorum() {
        Map<String, Integer> counts = new TreeMap<>();
        quorums.forEach((name, quorum) -> counts.put(name, quorum.minAwake()));
        return counts;
    }

    /** The bare minimum of each quorum that includes a spare member. */
    public Map<String, Integer> bareMinimumByQuorum() {
        Map<String, Integer> counts = new TreeMap<>();
        quorums.forEach((name, quorum) -> {
            if (quorum.bareMinimum() < quorum.minAwake()) {
                counts.put(name, quorum.bareMinimum());
            }
        });
        return counts;
    }

    /** A copy with one more duty, unless these rules have that duty already. */
    public HostRules with(Duty duty) {
        return duties.contains(duty)
                ? this
                : new HostRules(
                        Stream.concat(Stream.of(duty), duties.stream()).toList(),
                        quorums,
                        freeStorageMib,
                        allocatable,
                        domain);
    }
}
