package io.lowtide.leader.state.app;

import io.lowtide.avro.GroupRules;
import io.lowtide.avro.PlacementRules;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Where an application may run: what it reports, and what the settings add.
 *
 * @param affinityGroup null also if the group is only a preference
 * @param antiAffinityGroups without those that are only preferences
 */
public record AppRules(
        boolean pinned,
        @Nullable String affinityGroup,
        List<String> antiAffinityGroups,
        List<String> requiredLabels,
        boolean portable,
        List<ConfiguredGroup> configuredGroups) {
    public static final AppRules NONE = new AppRules(false, null, List.of(), List.of(), false, List.of());

    public AppRules and(@Nullable PlacementRules more) {
        return more == null
                ? this
                : new AppRules(
                        pinned || more.getPinned(),
                        more.getAffinityGroup() == null ? affinityGroup : more.getAffinityGroup(),
                        union(antiAffinityGroups, more.getAntiAffinityGroups()),
                        union(requiredLabels, more.getRequiredLabels()),
                        portable || Boolean.TRUE.equals(more.getPortable()),
                        configuredGroups);
    }

    /** With what the setting {@code groups} says of its groups, or else its platform. This must come last. */
    public AppRules under(@Nullable Map<String, GroupRules> configured, @Nullable Map<String, GroupRules> reported) {
        if ((configured == null && reported == null) || !restrictsPlace()) {
            return this;
        }
        Function<String, Optional<GroupRules>> settings = name -> Stream.of(configured, reported)
                .flatMap(groups -> Stream.ofNullable(groups == null ? null : groups.get(name)))
                .findFirst();
        Optional<ConfiguredGroup> together = Optional.ofNullable(affinityGroup)
                .flatMap(name -> ConfiguredGroup.of(name, true, settings.apply(name)));
        List<ConfiguredGroup> apart = antiAffinityGroups.stream()
                .flatMap(name -> ConfiguredGroup.of(name, false, settings.apply(name)).stream())
                .toList();
        return new AppRules(
                pinned,
                together.isPresent() ? null : affinityGroup,
                antiAffinityGroups.stream()
                        .filter(name -> apart.stream()
                                .noneMatch(
                                        group -> !group.strict() && group.name().equals(name)))
                        .toList(),
                requiredLabels,
                portable,
                Stream.concat(together.stream(), apart.stream()).toList());
    }

    /** Its affinity group, whether that is strict or a preference. */
    public @Nullable String anyAffinityGroup() {
        return configuredGroups.isEmpty() || !configuredGroups.get(0).together()
                ? affinityGroup
                : configuredGroups.get(0).name();
    }

    public boolean hasPreferences() {
        return !configuredGroups.isEmpty() && configuredGroups.stream().anyMatch(group -> !group.strict());
    }

    /** Whether a strict group binds it to the domains that the group's other members leave free. */
    public boolean keepsToDomains() {
        return !configuredGroups.isEmpty() && configuredGroups.stream().anyMatch(ConfiguredGroup::strict);
    }

    /** With all its groups, for a cluster that has settings of its own. */
    public PlacementRules toRecord() {
        List<String> apart = configuredGroups.stream()
                .filter(group -> !group.together())
                .map(ConfiguredGroup::name)
                .toList();
        return new PlacementRules(
                pinned, anyAffinityGroup(), union(antiAffinityGroups, apart), requiredLabels, portable);
    }

    public boolean restrictsPlace() {
        return affinityGroup != null
                || !antiAffinityGroups.isEmpty()
                || !requiredLabels.isEmpty()
                || !configuredGroups.isEmpty();
    }

    private static List<String> union(List<String> some, List<String> others) {
        return Stream.concat(some.stream(), others.stream()).distinct().toList();
    }
}
