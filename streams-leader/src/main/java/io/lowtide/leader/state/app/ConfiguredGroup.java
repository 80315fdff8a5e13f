package io.lowtide.leader.state.app;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.GroupRules;
import io.lowtide.avro.Spread;
import java.util.Optional;

/**
 * An application's group that the setting {@code groups} or its platform makes a preference, or spreads over domains.
 *
 * @param together it is an affinity group, and not an anti-affinity group
 */
public record ConfiguredGroup(String name, boolean together, boolean acrossDomains, boolean strict) {
    /** Empty if the group is left as it is. */
    static Optional<ConfiguredGroup> of(String name, boolean together, Optional<GroupRules> said) {
        return said.map(rules -> new ConfiguredGroup(
                        name,
                        together,
                        !together && rules.getAcross() == Spread.DOMAINS,
                        requireNonNullElse(rules.getStrict(), true)))
                .filter(group -> group.acrossDomains || !group.strict);
    }

    /** For a person. It also tells apart two groups of one name. */
    public String describe() {
        return (together ? "affinity group " : "anti-affinity group ") + name;
    }
}
